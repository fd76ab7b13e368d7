"""PySCF's own TREXIO module runs unchanged on our package."""

import numpy as np
import pytest
import trexio
from pyscf import gto, mcscf, scf
from pyscf.pbc import gto as periodic_gto
from pyscf.pbc import scf as periodic_scf
from pyscf.tools import trexio as pyscf_trexio
from support import assert_same, contents
from trexio import checks, wavefunction

WATER = "O 0 0 0.1173; H 0 0.7572 -0.4692; H 0 -0.7572 -0.4692"


@pytest.fixture
def export(on_disk, tmp_path):
    def to_file(calculation, **options):
        path = str(tmp_path / "export")
        pyscf_trexio.to_trexio(
            calculation, path, backend="text" if on_disk == trexio.TREXIO_TEXT else "h5", **options
        )
        return path

    return to_file


def test_rhf_there_and_back(export):
    calculation = scf.RHF(gto.M(atom=WATER, basis="6-31g*", verbose=0)).run()
    path = export(
        calculation, write_ao_eri=True, write_mo_eri=True, write_mo_rdm=True, eri_sym="s4"
    )
    assert_same(contents(path)["mo.energy"], calculation.mo_energy)
    restored = pyscf_trexio.from_trexio(path)
    molecule = getattr(restored, "mol", restored)
    assert scf.RHF(molecule).run(verbose=0).e_tot == pytest.approx(calculation.e_tot, abs=1e-8)


def test_uhf(export):
    calculation = scf.UHF(gto.M(atom=WATER, basis="sto-3g", charge=1, spin=1, verbose=0)).run()
    stored = contents(export(calculation, write_mo_eri=True))
    assert_same(stored["mo.spin"], np.repeat([0, 1], 7))
    assert_same(stored["mo.energy"], np.ravel(calculation.mo_energy))


def test_uhf_density_matrices_go_to_the_orbitals_of_their_spin(export):
    calculation = scf.UHF(gto.M(atom=WATER, basis="sto-3g", charge=1, spin=1, verbose=0)).run()
    stored = contents(export(calculation, write_mo_rdm=True))
    up, down = calculation.mo_occ
    assert np.allclose(stored["rdm.1e_up"], np.diag([*up, *0 * down]))
    assert np.allclose(stored["rdm.1e_dn"], np.diag([*0 * up, *down]))


@pytest.mark.parametrize(
    ("atoms", "misnumbered"),
    [
        ("O 0 0 0; H 0.1 0.2 0.95", ["rdm.2e_dndn", "rdm.2e_updn"]),
        ("H 0 0 0; H 0 0 1; H 0.2 0 2.3", ["rdm.2e_updn"]),  # whose partial trace is right
    ],
)
def test_uhf_pair_densities_give_the_energy_only_once_renumbered(export, atoms, misnumbered):
    calculation = scf.UHF(gto.M(atom=atoms, basis="sto-3g", spin=1, verbose=0)).run()
    exported = wavefunction.load(export(calculation, write_mo_rdm=True))
    assert [energy.of for energy in wavefunction.energies(exported)] == ["occupied orbitals"]
    assert "orbitals of the other spin" in exported.notes[-1]
    (failure,) = [result for result in checks.check(exported) if result.status == "failed"]
    assert "counts the orbitals of each spin from 0" in failure.detail

    repaired, undone = checks.repair(exported)
    assert sorted(name for step in undone for name in step.fields) == misnumbered
    energies = {energy.of: energy.hartree for energy in wavefunction.energies(repaired)}
    assert energies["density matrices"] == pytest.approx(calculation.e_tot, abs=1e-9)


def test_a_down_density_in_the_rows_of_up_orbitals_is_passed_over_and_repaired(export):
    calculation = scf.UHF(gto.M(atom=WATER, basis="sto-3g", charge=1, spin=1, verbose=0)).run()
    up, down = calculation.mo_occ
    blocks = {"rdm.1e_up": np.diag([*up, *0 * down]), "rdm.1e_dn": np.diag([*down, *0 * up])}
    faulty = wavefunction.load(export(calculation, write_mo_rdm=False)).changed(blocks)
    gamma, source = wavefunction.one_body_density(faulty)
    assert source == "mo.occupation"
    assert_same(gamma, np.diag([*up, *down]))
    assert faulty.notes == ["rdm.1e_dn has electrons in orbitals of the other spin"]
    repaired, _ = checks.repair(faulty)
    assert_same(repaired["rdm.1e_dn"], np.diag([*0 * up, *down]))


def test_casscf(export):
    calculation = mcscf.CASSCF(
        scf.RHF(gto.M(atom=WATER, basis="sto-3g", verbose=0)).run(), 4, 4
    ).run()
    stored = contents(export(calculation))
    assert np.linalg.norm(stored["determinant.coefficient"]) == pytest.approx(1)
    assert abs(stored["determinant.coefficient"]).max() == pytest.approx(abs(calculation.ci).max())
    assert stored["determinant.num"] == len(stored["determinant.list"])


def test_k_points(export):
    cell = periodic_gto.M(
        atom="H 0 0 0; H 0 0 0.75", a=3 * np.eye(3), basis="sto-3g", mesh=[9] * 3, verbose=0
    )
    calculation = periodic_scf.KRHF(cell, cell.make_kpts([2, 1, 1])).run()
    stored = contents(export(calculation))
    assert stored["pbc.k_point"].shape == (2, 3)
    assert_same(stored["mo.k_point"], [0, 0, 1, 1])
    assert_same(stored["mo.energy"], np.ravel(calculation.mo_energy))
