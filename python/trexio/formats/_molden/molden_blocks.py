"""The sections of a Molden file, and the blocks that programs append to each other."""

from __future__ import annotations

import re

from .._source import Source

Sections = dict[str, range]  # by name in lower case: the rows after the heading

BASES = ("gto", "sto")
MAIN = ("atoms", *BASES, "mo")
SYSTEM = ("atoms", *BASES, "cell", "core", "pseudo", "nval")
UNDERSTOOD = (*SYSTEM, "mo", "molden format", "title", "n_atoms", "molpro variables")
MOST_NAMED = 12  # sections in one note


def _headings(source: Source) -> list[tuple[str, range]]:
    found = source.find_worded(r"^\[([^\]\n]*)\]")
    ends = [heading.row for heading in found[1:]] + [len(source)]
    return [
        (match[1].strip().lower(), range(row + 1, end)) for (row, match), end in zip(found, ends)
    ]


def _split(source: Source) -> list[Sections]:
    """A block ends where a main section comes again, or at the [Molden Format] before that."""
    blocks: list[Sections] = [{}]
    preamble: Sections = {}  # from a [Molden Format] up to a main section
    for name, rows in _headings(source):
        if name in MAIN:
            if name in blocks[-1]:
                blocks.append({})
            blocks[-1] |= preamble | {name: rows}
            preamble = {}
            continue
        target = preamble if preamble or name == "molden format" else blocks[-1]
        if name in SYSTEM and _text(source, target.get(name, rows)) != _text(source, rows):
            source.fail(rows.start - 1, "this section contradicts an earlier one of its name")
        target[name] = rows
    blocks[-1] = preamble | blocks[-1]
    return blocks


def _text(source: Source, rows: range) -> list[str]:
    """With the heading, which may hold the unit."""
    return [source[row].lower() for row in range(rows.start - 1, rows.stop)]


def _completed(block: Sections, earlier: Sections) -> Sections:
    """A block that lacks atoms or a basis has those of the one before, but not its energy."""
    if "atoms" in block and any(name in block for name in BASES):
        return block
    own = ("mo", "molpro variables")
    return {name: rows for name, rows in earlier.items() if name not in own} | block


def find_blocks(source: Source, notes: list[str]) -> list[Sections]:
    """Those that have orbitals."""
    blocks: list[Sections] = []
    for block in _split(source):
        blocks.append(_completed(block, blocks[-1] if blocks else {}))
    whole = [block for block in blocks if block.get("mo")]
    for block in whole or blocks:
        if not block.get("atoms"):
            source.fail(len(source), "the file ends without a [Atoms] section")
        if not any(block.get(name) for name in BASES):
            source.fail(len(source), "the file ends without a [GTO] section")
        if all(block.get(name) for name in BASES):
            source.fail(block["sto"].start - 1, "[GTO] and [STO] cannot both be the basis")
    if not whole:
        source.fail(len(source), "the file ends without a [MO] section")
    if len(whole) < len(blocks):
        notes.append("a block of the file has no orbitals, and is left out")
    return whole


def have_one_system(source: Source, first: Sections, second: Sections) -> bool:
    """Whether the atoms and the basis are the same."""
    for name in SYSTEM:
        if first.get(name) == second.get(name):
            continue
        if name not in first or name not in second:
            return False
        if _text(source, first[name]) != _text(source, second[name]):
            return False
    return True


def is_flag(name: str) -> bool:
    return re.fullmatch(r"(\d+[dfghi])+", name) is not None


def unread_notes(source: Source) -> list[str]:
    """A flag such as [5D] is understood only if no rows follow it."""
    headings = dict.fromkeys(
        source[rows.start - 1].partition("]")[0][:30] + "]"
        for name, rows in _headings(source)
        if name not in UNDERSTOOD and (rows or not is_flag(name))
    )
    if not headings:
        return []
    names = ", ".join(list(headings)[:MOST_NAMED])
    if len(headings) > MOST_NAMED:
        names += f" and {len(headings) - MOST_NAMED} more"
    return [f"sections that were not understood are left out: {names}"]
