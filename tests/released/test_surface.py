"""A program written against a release keeps working: all that surface/ records still holds.

Never edit or remove a line there. A release adds its own: PYTHONPATH=tests python -m support.surface
"""

import pytest
from support.surface import PARTS, RECORDS, broken, read_record


@pytest.mark.parametrize("part", PARTS)
def test_released_surface_holds(part):
    released = read_record(RECORDS / f"{part}.txt")
    assert released
    lost = broken(released, PARTS[part]())
    assert not lost, "\n".join(["Released, and now gone or changed:", *lost])


def test_every_record_is_checked():
    assert {path.stem for path in RECORDS.glob("*.txt")} == set(PARTS)
