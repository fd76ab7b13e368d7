"""trexio recover: a file in order again after its writer was killed."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from .. import _binding
from ._printing import say
from ._shared_arguments import add_command


def add_commands(commands: Any) -> None:
    add_command(commands, recover, "file")


def recover(options: Namespace) -> None:
    """finish or drop, in place, the commit of a writer that was killed"""
    if _binding.recover(options.file):
        say(f"{options.file}: recovered; it is as of its last commit")
    else:
        say(f"{options.file}: nothing to recover")
