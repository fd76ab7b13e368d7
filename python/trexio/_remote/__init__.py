"""Files that are not on this machine's disks: behind a URL, or an open file object."""

from .addresses import StorageOptions, is_url, options_for, without_secrets
from .places import Remote, Url, UrlName, remote_or_none
from .remote_handles import open_remote
from .uploads import require_uploadable, upload, with_draft

__all__ = [
    "Remote",
    "StorageOptions",
    "Url",
    "UrlName",
    "is_url",
    "open_remote",
    "options_for",
    "remote_or_none",
    "require_uploadable",
    "upload",
    "with_draft",
    "without_secrets",
]
