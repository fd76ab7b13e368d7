"""trexio extract: a state, some orbitals, an active space, or the largest determinants."""

from __future__ import annotations

from argparse import ArgumentTypeError, Namespace
from typing import Any

from .. import formats
from ._convert_command import add_file_options, file_choices
from ._printing import tell_notes
from ._shared_arguments import add_command


def _active_space(text: str) -> tuple[int, int]:
    try:
        electrons, orbitals = map(int, text.split(","))
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not ELECTRONS,ORBITALS, such as 6,8") from None
    return electrons, orbitals


def add_commands(commands: Any) -> None:
    parser = add_command(commands, extract, "input", "output")
    edits = parser.add_argument_group("edits, in the order in which they are made")
    edits.add_argument("--state", type=int, metavar="N", help="take this state, from 0")
    edits.add_argument(
        "--natural", action="store_true", help="rotate to natural orbitals, fullest first"
    )
    edits.add_argument(
        "--orbitals",
        action="append",
        metavar="LIST",
        help="keep these, in this order: numbers from 0, names and ranges, as in 0-4,7,lumo+3",
    )
    edits.add_argument(
        "--active",
        type=_active_space,
        metavar="ELECTRONS,ORBITALS",
        help="keep this active space, with the core folded into its integrals",
    )
    edits.add_argument(
        "--determinants",
        type=int,
        metavar="N",
        help="keep at most N, the largest, with spin partners and CSFs whole",
    )
    edits.add_argument(
        "--weight",
        type=float,
        metavar="W",
        help="keep enough determinants for this share of the squared norm, such as 0.99",
    )
    edits.add_argument(
        "--drop",
        action="append",
        default=[],
        metavar="FIELD_OR_GROUP",
        help="leave this out; may be repeated, or be a list with commas",
    )
    add_file_options(parser)


def extract(options: Namespace) -> None:
    """write a part of a wave function: a state, orbitals, an active space or determinants"""
    notes = formats.extract(
        options.input,
        options.output,
        state=options.state,
        natural=options.natural,
        orbitals=",".join(options.orbitals) if options.orbitals else None,
        active=options.active,
        determinants=options.determinants,
        weight=options.weight,
        drop=[word.strip() for words in options.drop for word in words.split(",")],
        **file_choices(options),
    )
    tell_notes(notes)
