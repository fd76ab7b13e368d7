"""The checks notice each planted mistake, and name its field."""

import pytest
from support.mistakes import (
    BUILDERS,
    adding,
    sound,
)
from support.molecules import water
from support.planted import CONTRADICTIONS, DOUBTS, V
from trexio.checks import check, examine
from trexio.formats import from_pyscf, read

# One explanation cannot undo these: the signs are lost, or two fields are wrong.
NOT_UNDONE = {"weights for coefficients", "axes of dipoles"}


def outcome_of(data, name):
    return examine(data, only=[name])[0]


@pytest.mark.parametrize("name", [name for name in BUILDERS if name != "short range"])
def test_the_results_are_sound_before_they_are_spoilt(name):
    assert [each for each in check(sound(name)) if each.status in ("warning", "failed")] == []


@pytest.mark.parametrize("mistake", [*CONTRADICTIONS, *DOUBTS])
def test_a_mistake_is_caught_and_its_field_named(mistake):
    base, plant, name, *words = (CONTRADICTIONS | DOUBTS)[mistake]
    spoilt = sound(base).changed(plant(sound(base)))
    result, explanation, _ = outcome_of(spoilt, name)
    assert result.status == ("warning" if mistake in DOUBTS else "failed"), result
    for word in words:
        assert word in result.detail
    if explanation and mistake not in NOT_UNDONE:
        assert outcome_of(spoilt.changed(explanation.fields), name).result.status == "passed"


@pytest.mark.slow
@pytest.mark.parametrize("mistake", [*CONTRADICTIONS, *DOUBTS])
def test_no_mistake_stops_the_other_checks(mistake):
    base, plant, name, *_ = (CONTRADICTIONS | DOUBTS)[mistake]
    statuses = {each.name: each.status for each in check(sound(base).changed(plant(sound(base))))}
    assert statuses[name] in ("warning", "failed")


@pytest.mark.parametrize(
    ("plant", "name", "deviation"),
    [
        (adding(V, (0, 0), 0.25), "one-electron integrals", 0.25),
        (adding("mo.occupation", 5, 0.5), "electron counts", 0.5),
        (adding("state.energy", (), 20), "energy", 20),
        (adding("nucleus.repulsion", (), 500), "nuclear repulsion", 500),
    ],
)
def test_the_error_is_the_true_deviation(plant, name, deviation):
    spoilt = sound("HF").changed(plant(sound("HF")))
    assert outcome_of(spoilt, name).result.error == pytest.approx(deviation, abs=1e-7)


def test_a_mistake_in_an_x2c_hamiltonian_is_named():
    data = from_pyscf(water().mol.RHF().x2c().run(chkfile=None))
    name = "ao_1e_int.core_hamiltonian"
    result = outcome_of(data.changed({name: -data[name]}), "one-electron integrals").result
    assert result.status == "failed"
    assert f"{name} has the wrong sign" in result.detail


def test_a_restricted_type_of_unrestricted_orbitals_is_a_warning():
    result = outcome_of(
        from_pyscf(water(spin=1)).changed({"mo.type": "ROHF"}), "occupations"
    ).result
    assert (result.status, "mo.type is ROHF" in result.detail) == ("warning", True)


def test_unstated_terms_do_not_excuse_any_energy(tmp_path):
    water().mol.RKS().run(chkfile=str(tmp_path / "chk"))
    data = read(tmp_path / "chk")
    assert outcome_of(data, "energy").result.status == "passed"
    spoilt = data.changed({"state.energy": data["state.energy"] - 25})
    assert outcome_of(spoilt, "energy").result.status == "warning"


def test_a_mistake_that_fits_only_roughly_is_told_as_a_guess():
    data = sound("HF")
    electronic = data["state.energy"] - data["nucleus.repulsion"]
    for shift, is_guess in ((0, False), (0.3, True)):
        detail = outcome_of(
            data.changed({"state.energy": electronic + shift}), "energy"
        ).result.detail
        assert "lacks the nuclear repulsion" in detail
        assert ("perhaps" in detail) == is_guess


@pytest.mark.parametrize("method", ["ROHF", "UKS"])
def test_orbital_energies_in_ev_are_caught_beyond_hartree_fock(method):
    data = from_pyscf(getattr(water(spin=1).mol, method)().run(chkfile=None))
    assert outcome_of(data, "orbital energies").result.status == "skipped"
    spoilt = data.changed({"mo.energy": 27.211386 * data["mo.energy"]})
    result = outcome_of(spoilt, "orbital energies").result
    assert (result.status, "mo.energy is in eV" in result.detail) == ("failed", True)
