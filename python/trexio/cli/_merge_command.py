"""trexio merge: one file from the parts that several processes wrote."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from .. import formats
from ._shared_arguments import add_command, add_force_option


def add_commands(commands: Any) -> None:
    parser = add_command(commands, merge)
    parser.add_argument("parts", nargs="+", metavar="PART")
    parser.add_argument("output", metavar="OUTPUT")
    parser.add_argument("--to", choices=["hdf5", "text"], help="default: by name")
    parser.add_argument("--compress", action="store_true", help="compress an HDF5 file")
    add_force_option(parser)


def merge(options: Namespace) -> None:
    """join the streams of parts that several processes wrote"""
    formats.merge(
        options.parts,
        options.output,
        to=options.to,
        force=options.force,
        compression=options.compress,
    )
