"""How a command is declared, and the arguments that several commands have."""

from __future__ import annotations

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import Any

from ._urls import add_storage_option

ORBITAL_HELP = (
    "homo, lumo, homo-1, lumo+2 and so on, a number from 0, or spin for the spin density "
    "(default: the density)"
)


def add_command(
    commands: Any, run: Callable[[Namespace], int | None], *positionals: str
) -> ArgumentParser:
    """The function `run` gives the command its name, its help, and its exit status (None is 0)."""
    name = run.__name__.rstrip("_").replace("_", "-")
    parser: ArgumentParser = commands.add_parser(name, help=run.__doc__, description=run.__doc__)
    parser.set_defaults(run=run)
    for positional in positionals:
        parser.add_argument(positional, metavar=positional.upper())
    add_storage_option(parser)
    return parser


def add_json_option(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def add_force_option(parser: ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="replace the output if it exists")


def tolerance(text: str) -> float:
    """The type of --tolerance. argparse puts this function's name in its message."""
    value = float(text)
    if math.isnan(value):
        raise ArgumentTypeError(f"a tolerance must be a number, and '{text}' is none")
    if value < 0:
        raise ArgumentTypeError("a tolerance cannot be negative")
    return value
