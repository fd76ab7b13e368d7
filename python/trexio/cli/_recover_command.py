"""trexio recover: a file in order again after its writer was killed."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from .. import _binding
from .._remote import Remote, require_uploadable, upload
from .._support import Location, local_path, locate
from ._printing import say
from ._shared_arguments import add_command


def add_commands(commands: Any) -> None:
    add_command(commands, recover, "file")


def _recover(location: Location) -> bool:
    copy = local_path(location)
    was_interrupted = _binding.recover(copy)
    if was_interrupted and isinstance(location, Remote):
        require_uploadable(location, is_folder=copy.is_dir())
        upload(copy, location)
    return was_interrupted


def recover(options: Namespace) -> None:
    """finish or drop, in place, the commit of a writer that was killed"""
    if _recover(locate(options.file)):
        say(f"{options.file}: recovered; it is as of its last commit")
    else:
        say(f"{options.file}: nothing to recover")
