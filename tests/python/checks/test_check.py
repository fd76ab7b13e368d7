import csv
import sys

import numpy as np
import pytest
import trexio
from support.molecules import exported, water
from support.planted import IN_ORBITALS
from trexio.checks import check
from trexio.wavefunction import Stream


def failures(path, **options):
    return {
        result.name: result.detail for result in check(path, **options) if result.status == "failed"
    }


def test_a_sound_file_passes_and_what_does_not_apply_is_skipped(stored):
    path = stored(
        exported(water(2), write_ao_eri=True, write_mo_eri=True, write_mo_rdm=True, eri_sym="s4")
    )
    statuses = {result.name: result.status for result in check(path, 1e-5, quadrature=True)}
    skipped = {name for name, status in statuses.items() if status != "passed"}
    assert skipped == {
        "determinant counts",
        "determinant repeats",
        "determinant norm",
        "CSF projection",
        "linked states",
        "ECP",
        "cell",
        "k-points",
        "spin",
        "RDMs of determinants",
        "long-range integrals",
        "energy",
        "leading determinant",
        "orbital energies",
    }
    assert "failed" not in statuses.values()


def test_a_missing_extra_is_a_skip_that_says_what_to_install(stored, monkeypatch):
    path = stored(exported(water(), write_mo_eri=True))
    for module in ("pyscf.gto", "numgrid"):
        monkeypatch.setitem(sys.modules, module, None)
    results = {result.name: result for result in check(path, quadrature=True)}
    assert results["MO orthonormality"].status == "passed"
    for name, package in (
        ("two-electron integrals", "pyscf"),
        ("overlap by quadrature", "numgrid"),
    ):
        assert results[name].status == "skipped"
        assert f"pip install {package}" in results[name].detail


@pytest.mark.parametrize(("cart", "plant", "words"), IN_ORBITALS)
def test_a_planted_mistake_is_caught_and_named(stored, cart, plant, words):
    sound = exported(water(3, cart))
    assert words in failures(stored(sound.changed(plant(sound))))["MO orthonormality"]


def expansion(words, weights):
    return {
        "determinant.list": Stream.of(np.array(words)),
        "determinant.coefficient": Stream.of(np.array(weights)),
    }


CSF = expansion([[31, 47], [47, 31]], [0.5**0.5] * 2) | {
    "csf.num": 1,
    "csf.coefficient": Stream.of(np.ones(1)),
}


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("shapes", {"mo.energy": np.full(7, np.nan)}),
        ("index ranges", {"mo.spin": np.full(7, 2)}),
        ("index ranges", {"basis.nucleus_index": np.array([1, 1, 1, 2, 3])}),
        ("AO count", {"basis.shell_ang_mom": np.array([0, 0, 2, 0, 0])}),
        ("electron counts", {"mo.occupation": np.ones(7)}),
        ("nuclear repulsion", {"nucleus.repulsion": 9.0}),
        ("AO overlap", {"ao_1e_int.overlap": np.eye(7)}),
        ("determinant repeats", expansion([[31, 31]] * 2, [1, 1e-9])),
        ("determinant norm", expansion([[31, 31]], [1.1])),
        (
            "CSF projection",
            CSF | {"csf.det_coefficient": Stream.of(([[0, 0], [0, 1]], [0.5**0.5, -(0.5**0.5)]))},
        ),
        ("RDM traces", {"rdm.1e": np.eye(7)}),
        ("RDM traces", {"rdm.2e": Stream.of(([[0, 1, 0, 1]], [1.0]))}),
        ("linked states", {"state.file_name": ["this", "missing"]}),
        ("one-electron integrals", {"mo_1e_int.dipole_z": np.zeros((7, 7))}),
        ("two-electron integrals", {"ao_2e_int.eri": Stream.of(([[0, 0, 0, 0]], [1.0]))}),
    ],
)
def test_each_check_can_fail(stored, name, changes):
    assert name in failures(stored(exported(water()).changed(changes)))


def test_integrals_in_chemists_order_are_named(stored):
    data = exported(water(), write_mo_eri=True)
    indices, values = data["mo_2e_int.eri"].whole()
    path = stored(data.changed({"mo_2e_int.eri": Stream.of((indices[:, [0, 2, 1, 3]], values))}))
    assert "chemists' order" in failures(path)["two-electron integrals"]


def test_changed_counts_fail_and_do_not_stop_the_check(stored):
    path = stored(exported(water()).changed(expansion([[31, 31]], [1.0])))
    with trexio.File(path, "u") as f:
        f.update({"electron.up_num": 4, "nucleus.num": 2})
    assert {"shapes", "determinant counts"} <= set(failures(path))


# Faults of real files that their index does not list. The first holds AO integrals as MO ones, and
# the second has a density matrix for its core Hamiltonian.
FAULTS = {
    "v251_pyscf_methane_sph.h5": {"two-electron integrals", "integral repeats"},
    "text_qmckl_be2_2021_10": {"one-electron integrals", "one-electron matrices"},
    # The orbitals of these are not orthonormal, and the determinants have interleaved phases.
    "v100_gamess_butadiene.h5": {"MO orthonormality"},
    "v220_gamess_butadiene_3250dets.h5": {"MO orthonormality", "spin"},
    "text_gamess_butadiene_dets": {"MO orthonormality", "spin"},
}


@pytest.mark.hdf5
def test_verdicts_on_real_files(corpus):
    with open(corpus / "trexio" / "INDEX.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    for row in rows:
        results = {result.name: result for result in check(corpus / "trexio" / row["name"])}
        expected = FAULTS.get(row["name"], set())
        assert {
            name for name, result in results.items() if result.status == "failed"
        } == expected, row["name"]
        assert results["MO orthonormality"].status != "skipped"
        if row["mo_orthonormality_error"][0].isdigit():
            assert results["MO orthonormality"].error == pytest.approx(
                float(row["mo_orthonormality_error"]), rel=0.5, abs=1e-12
            )
