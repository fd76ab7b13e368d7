"""A flipped bit or a cut never crashes or holds a reader, and never changes a protected value."""

import pytest
from support import damage

KINDS = [pytest.param(kind, marks=[pytest.mark.hdf5] * (kind != "text")) for kind in damage.KINDS]


def assert_harmless(places, kind):
    allowed = {"refused", "unchanged"}
    if kind not in damage.PROTECTED:
        allowed |= {"changed", "refused without the name"}
    assert {outcome: found for outcome, found in places.items() if outcome not in allowed} == {}
    assert any(outcome.startswith("refused") for outcome in places)


@pytest.mark.parametrize("kind", KINDS)
def test_some_flips(kind, tmp_path):
    assert_harmless(damage.campaign(tmp_path, kind, range(len(damage.COMMANDS))), kind)


@pytest.mark.slow
@pytest.mark.parametrize(("cuts", "count"), [(False, 120), (True, 15)], ids=["flips", "cuts"])
@pytest.mark.parametrize("kind", KINDS)
def test_many_through_every_command(kind, cuts, count, tmp_path):
    places = damage.campaign(tmp_path, kind, range(100, 100 + count), cuts, commands_for_each=5)
    assert_harmless(places, kind)
