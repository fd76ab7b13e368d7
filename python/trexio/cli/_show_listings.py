"""The tables of trexio show: orbitals, and determinants as occupations."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from .. import _reports
from .._binding import Error
from .._reports import Listing, StoredState
from .._support import DataError, NotApplicable, printable
from ._printing import say, say_json, say_json_list

LONGEST_CELL = 24


def rows(text: str) -> slice:
    """The type of --orbitals and --determinants. argparse puts this name in its message."""
    match = re.fullmatch(r"(\d+)|(-?\d+)?:(-?\d+)?", text)
    if match is None:
        raise ArgumentTypeError(f"'{text}' is neither a count N nor a range START:STOP")
    count, start, stop = (None if part is None else int(part) for part in match.groups())
    return slice(start, stop) if count is None else slice(count)


def add_listing_options(parser: ArgumentParser) -> None:
    either = parser.add_mutually_exclusive_group()
    subjects = {
        "--orbitals": "energy, occupation and symmetry",
        "--determinants": "coefficients and occupations",
    }
    for flag, subject in subjects.items():
        either.add_argument(
            flag,
            nargs="?",
            const=slice(None),
            type=rows,
            metavar="ROWS",
            help=f"list {subject}: of all, of the first N, or of START:STOP",
        )


def _say_listing(listing: Listing) -> None:
    table = [listing.header, *listing.rows]
    cells = [[printable(cell[:LONGEST_CELL]) for cell in row] for row in table]
    widths = [max(map(len, column)) for column in zip(*cells)]
    say(f"{listing.caption}:")
    for row in cells:
        say("  ".join(cell.rjust(width) for cell, width in zip(row, widths)))
    if listing.remark:
        say(listing.remark)


def _chosen(count: int, wanted: slice, things: str) -> range:
    numbers = range(count)[wanted]
    if not numbers:
        raise DataError(f"the range has none of the {count} {things}")
    return numbers


def _list_orbitals(state: StoredState, wanted: slice, as_json: bool) -> None:
    data = state.orbitals()
    numbers = _chosen(data.orbital_count, wanted, "orbitals")
    if as_json:
        say_json(_reports.orbital_rows(data, numbers))
    else:
        _say_listing(_reports.orbital_listing(data, numbers))


def _list_determinants(state: StoredState, wanted: slice, as_json: bool) -> None:
    count = state.determinant_count()
    data = state.meaning_of_bits()
    blocks = state.determinants(_chosen(count, wanted, "determinants"))
    if as_json:
        say_json_list(row for block in blocks for row in _reports.determinant_rows(data, block))
        return
    for number, block in enumerate(blocks):
        if number > 0:
            say("")
        _say_listing(_reports.determinant_listing(data, block, count))


def show_listing(options: Namespace, path: str) -> None:
    """The one that an option asks for."""
    with _reports.stored_state(path) as state:
        if options.orbitals is not None:
            _list_orbitals(state, options.orbitals, options.json)
        else:
            _list_determinants(state, options.determinants, options.json)


def _frontier_orbitals(state: StoredState) -> Listing:
    return _reports.orbital_listing(state.orbitals())


def _largest_determinants(state: StoredState) -> Listing:
    block = state.largest_determinants()
    return _reports.determinant_listing(state.meaning_of_bits(), block, state.determinant_count())


def show_short_listings(path: str) -> None:
    """Those that end a summary, which a damaged file has too."""
    makers = {"orbitals": _frontier_orbitals, "determinants": _largest_determinants}
    with _reports.stored_state(path, needs_main_file=False) as state:
        for things, make in makers.items():
            try:
                listing = make(state)
            except NotApplicable:
                continue
            except Error as error:
                say("", f"The {things} cannot be listed: {error}")
            else:
                say("")
                _say_listing(listing)
