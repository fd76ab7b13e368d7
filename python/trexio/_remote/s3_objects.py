"""What a writer asks S3 about a key: whether it is taken, and what its object has besides bytes."""

from __future__ import annotations

import asyncio
import warnings
from concurrent.futures import Future
from typing import Any
from urllib.parse import quote, urlencode

from .failures import s3_code_of, status_of

# HeadObject gives these under the names by which an upload takes them.
PROPERTIES = (
    "CacheControl",
    "ContentDisposition",
    "ContentLanguage",
    "ContentType",
    "Expires",
    "StorageClass",
    "WebsiteRedirectLocation",
)
ENCRYPTION = ("ServerSideEncryption", "SSEKMSKeyId", "BucketKeyEnabled")
# Metadata in which rclone and s3cmd describe the old bytes.
OUTDATED = ("md5chksum", "mtime", "s3cmd-attrs")
GRANTS = {
    "FULL_CONTROL": "GrantFullControl",
    "READ": "GrantRead",
    "READ_ACP": "GrantReadACP",
    "WRITE_ACP": "GrantWriteACP",
}


class S3Object:
    def __init__(self, filesystem: Any, path: str) -> None:
        self.filesystem = filesystem
        self._bucket, self._key, _ = filesystem.split_path(path)

    def start(self, method: str, **request: Any) -> Future[Any]:
        """s3fs adds the user's options, and leaves out what the method does not take."""
        call = self.filesystem._call_s3(method, Bucket=self._bucket, Key=self._key, **request)
        return asyncio.run_coroutine_threadsafe(call, self.filesystem.loop)

    def call(self, method: str, **request: Any) -> Any:
        started = self.start(method, **request)
        try:
            return started.result()
        finally:
            started.cancel()  # after Ctrl-C it would go on

    def exists(self) -> bool | None:
        """None if S3 does not tell: to those who may not list, an absent key is a forbidden one."""
        try:
            return bool(self.call("head_object"))
        except FileNotFoundError:
            return False
        except PermissionError:
            pass
        try:
            listing = self.call("list_objects_v2", Prefix=self._key, MaxKeys=1)
        except PermissionError as error:
            if s3_code_of(error) != "AccessDenied":  # the credentials are wrong
                raise
            return None
        return any(entry["Key"] == self._key for entry in listing.get("Contents", []))

    def settings(self, label: str) -> dict[str, Any]:
        """As the arguments of an upload. Encryption or rights in the options replace all of theirs."""
        given = self.filesystem.s3_additional_kwargs
        head = self.call("head_object")
        is_encryption_given = any(name.startswith(("SSE", "ServerSide")) for name in given)
        names = PROPERTIES if is_encryption_given else PROPERTIES + ENCRYPTION
        settings = {name: head[name] for name in names if head.get(name)}
        metadata = head.get("Metadata", {}).items()
        settings["Metadata"] = {key: text for key, text in metadata if key.lower() not in OUTDATED}
        if "Tagging" not in given:
            tags = self._ask("get_object_tagging", f"{label}: its tags").get("TagSet")
            if tags:
                pairs = [(tag["Key"], tag["Value"]) for tag in tags]
                settings["Tagging"] = urlencode(pairs, quote_via=quote)
        if not any(name.startswith(("ACL", "Grant")) for name in given):
            settings |= _grants_in(self._ask("get_object_acl", f"{label}: its access rights"))
        return settings

    def _ask(self, method: str, subject: str) -> Any:
        """Each has a right of its own, and not every server knows them."""
        try:
            return self.call(method)
        except PermissionError:
            message = f"{subject} may not be read, so any that it has are not kept"
            warnings.warn(message, RuntimeWarning, 2)
        except OSError as error:
            if status_of(error) not in (400, 404, 405, 501):
                raise
        return {}


def _grants_in(rights: dict[str, Any]) -> dict[str, str]:
    """None if only the owner has any, as in a bucket that takes no grants."""
    grants = [grant for grant in rights.get("Grants", []) if grant["Permission"] in GRANTS]
    owner = rights.get("Owner", {}).get("ID")
    if all("URI" not in g["Grantee"] and g["Grantee"].get("ID", owner) == owner for g in grants):
        return {}
    holders: dict[str, list[str]] = {}
    for grant in grants:
        kind = "URI" if "URI" in grant["Grantee"] else "ID"
        holder = f'{kind.lower()}="{grant["Grantee"].get(kind, owner)}"'
        holders.setdefault(GRANTS[grant["Permission"]], []).append(holder)
    return {name: ", ".join(each) for name, each in holders.items()}
