"""trexio diff: how two files differ."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from .. import checks
from ._printing import say, say_json
from ._shared_arguments import add_command, add_json_option, tolerance


def add_commands(commands: Any) -> None:
    parser = add_command(commands, diff, "a", "b")
    parser.add_argument("--tolerance", type=tolerance, default=0, help="absolute (default: 0)")
    add_json_option(parser)


def diff(options: Namespace) -> int:
    """list the fields in which two files differ; exit 1 if any does"""
    differences = checks.diff(options.a, options.b, options.tolerance)
    if options.json:
        say_json(differences)
    else:
        for name, how in differences.items():
            say(f"{name}: {how}")
    return 1 if differences else 0
