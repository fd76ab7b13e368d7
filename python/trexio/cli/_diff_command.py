"""trexio diff: how two files differ."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from .. import checks, formats
from ._any_format import stored_copy
from ._printing import say, say_json
from ._shared_arguments import add_command, add_json_option, tolerance


def add_commands(commands: Any) -> None:
    parser = add_command(commands, diff, "a", "b")
    parser.add_argument("--tolerance", type=tolerance, default=0, help="absolute (default: 0)")
    add_json_option(parser)


def _differences(a: str, b: str, tolerance: float) -> dict[str, str]:
    """Two TREXIO files are compared as stored. Against a foreign file, a state is completed."""
    if formats.format_of(a) == formats.format_of(b) == "trexio":
        return checks.diff(a, b, tolerance)
    with stored_copy(a) as first, stored_copy(b) as second:
        differences = checks.diff(first, second, tolerance)
    return {name: how.replace(first, a).replace(second, b) for name, how in differences.items()}


def diff(options: Namespace) -> int:
    """list the fields in which two files differ; exit 1 if any does"""
    differences = _differences(options.a, options.b, options.tolerance)
    if options.json:
        say_json(differences)
    else:
        for name, how in differences.items():
            say(f"{name}: {how}")
    return 1 if differences else 0
