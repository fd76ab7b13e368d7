"""trexio check --fix, from file to file."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pyscf.tools import molden
from support import contents, fingerprint
from support.mistakes import adding, interleaved, sound
from support.molecules import water
from trexio import checks, formats
from trexio.cli import main
from trexio.wavefunction import load, spin_square

C = "determinant.coefficient"


@pytest.fixture
def fix(command):
    return lambda source, out, *more, status=0: command(source, "--fix", out, *more, status=status)


@pytest.fixture
def planted(stored):
    return lambda plant: stored(sound("determinants").changed(plant(sound("determinants"))))


@pytest.mark.parametrize("name", ["out", pytest.param("out.h5", marks=pytest.mark.hdf5)])
def test_the_copy_is_the_original_and_says_what_was_undone(fix, planted, tmp_path, name):
    source = planted(interleaved)
    before = fingerprint(source)
    assert f"undone in {C}: {C} has the phases" in fix(source, tmp_path / name).out
    fixed = contents(tmp_path / name)
    assert abs(fixed[C] @ sound("determinants")[C].whole()) == pytest.approx(1, abs=1e-12)
    assert f"Repaired {C}" in fixed["metadata.description"]
    assert fixed.keys() == contents(source).keys() | {"metadata.description"}
    assert fingerprint(source) == before
    assert "--force" in fix(source, tmp_path / name, status=2).err
    report = json.loads(fix(source, tmp_path / name, "--force", "--json").out)
    assert (report["ok"], report["fix"]["undone"][0]["fields"]) == (True, [C])


def test_nothing_is_written_without_a_repair(fix, planted, tmp_path):
    sources = [planted(lambda data: {}), planted(adding("state.energy", (), -20))]
    assert "nothing to undo" in fix(sources[0], tmp_path / "out").out
    assert (
        "no known repair makes the check 'energy'"
        in fix(sources[1], tmp_path / "out", status=1).err
    )
    assert "TREXIO file" in fix(sources[1], tmp_path / "out.molden", status=2).err
    assert main(["check", *map(str, sources), "--fix", str(tmp_path / "out")]) == 2
    assert sorted(tmp_path.iterdir()) == sources


@pytest.fixture
def two_states(tmp_path):
    """Both have the phases of interleaved spins."""
    data = sound("states")
    (other,) = data.other_states
    other = other.changed(interleaved(data.changed({C: other[C]})))
    formats.write(replace(data.changed(interleaved(data)), other_states=[other]), tmp_path / "in")
    return tmp_path / "in"


@pytest.mark.parametrize(
    ("source", "names"), [("in", ["out", "out_state_1"]), ("in_state_1", ["out_state_0", "out"])]
)
def test_linked_states_are_repaired_and_link_to_each_other(
    fix, two_states, tmp_path, source, names
):
    fix(tmp_path / source, tmp_path / "out")
    for name, state in zip(names, [sound("states"), *sound("states").other_states], strict=True):
        fixed = contents(tmp_path / name)
        assert fixed["state.file_name"] == names
        assert abs(fixed[C] @ state[C].whole()) == pytest.approx(1, abs=1e-12)
    assert "mo.coefficient" not in fixed


def test_no_state_is_written_unless_all_are(fix, two_states, tmp_path):
    (tmp_path / "out_state_1").write_text("mine")
    fix(two_states, tmp_path / "out", status=2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in", "in_state_1", "out_state_1"]


def test_a_foreign_file_is_repaired_into_a_trexio_one(fix, tmp_path):
    calculation = water()
    molden.from_mo(
        calculation.mol, tmp_path / "right", calculation.mo_coeff, occ=calculation.mo_occ
    )
    right = formats.read(tmp_path / "right")
    formats.write(
        right.changed({"mo.coefficient": right["mo.coefficient"].T}), tmp_path / "in", "molden"
    )
    fix(tmp_path / "in", tmp_path / "out")
    found = contents(tmp_path / "out")["mo.coefficient"]
    np.testing.assert_allclose(found, right["mo.coefficient"], atol=1e-9)


@pytest.mark.hdf5
@pytest.mark.slow
def test_real_files(corpus, tmp_path):
    outcomes = {}
    for source in sorted((corpus / "trexio").glob("[vt]*")):
        try:
            outcomes[source.name] = len(formats.fix(source, tmp_path / source.name))
        except checks.NoRepair:
            outcomes[source.name] = None
    methane, hno = "v251_pyscf_methane_sph.h5", "v220_gamess_hno_cas.h5"
    assert {name: count for name, count in outcomes.items() if count != 0} == {
        methane: 2,
        hno: 1,
        "v100_gamess_butadiene.h5": 1,
        "v220_gamess_butadiene_3250dets.h5": 2,
        "text_gamess_butadiene_dets": 2,
        "text_qmckl_be2_2021_10": None,  # it has a density matrix for its core Hamiltonian
    }
    assert {path.name for path in tmp_path.iterdir()} == {n for n in outcomes if outcomes[n]}
    for singlet in (hno, "v220_gamess_butadiene_3250dets.h5", "text_gamess_butadiene_dets"):
        assert spin_square(load(tmp_path / singlet)) == pytest.approx(0, abs=1e-4)

    fixed = load(tmp_path / methane)
    calculation = formats.to_pyscf(fixed)
    exact = calculation.mol.ao2mo(calculation.mo_coeff, compact=False).reshape((10,) * 4)
    indices, values = fixed["mo_2e_int.eri"].whole()
    assert len(values) == 55 * 56 // 2
    np.testing.assert_allclose(values, exact[tuple(indices[:, [0, 2, 1, 3]].T)], atol=1e-10)
