"""A program written against a release keeps working: all that surface/ records still holds.

Never edit or remove a line there. A release adds its own: PYTHONPATH=tests python -m support.surface
"""

import collections
import re

import pytest
from support.surface import PARTS, RECORDS, broken, read_record
from support.surface.command_line import trexio_parser
from trexio.cli._main import LATER_OPTIONS


@pytest.mark.parametrize("part", PARTS)
def test_released_surface_holds(part):
    released = read_record(RECORDS / f"{part}.txt")
    assert released
    lost = broken(released, PARTS[part]())
    assert not lost, "\n".join(["Released, and now gone or changed:", *lost])


def test_every_record_is_checked():
    assert {path.stem for path in RECORDS.glob("*.txt")} == set(PARTS)


def test_a_released_abbreviation_keeps_its_meaning():
    released = collections.defaultdict(set)
    for fact in read_record(RECORDS / "commands.txt"):
        if found := re.match(r"trexio (\S+) (--\S+):", fact):
            released[found[1]].add(found[2])
    (commands,) = trexio_parser()._subparsers._group_actions
    for command, options in released.items():
        for short in {option[:n] for option in options for n in range(3, len(option))} - options:
            # Those of LATER_OPTIONS never took an abbreviation from another.
            meant = {option for option in options if option.startswith(short)}
            meant = meant - set(LATER_OPTIONS) or meant
            if len(meant) == 1:
                found = commands.choices[command]._get_option_tuples(short)
                assert {match[1] for match in found} == meant, f"trexio {command} {short}"
