import numpy as np
import pytest
from pyscf import cc, gto, mcscf, scf
from pyscf.pbc import gto as periodic_gto
from pyscf.pbc import scf as periodic_scf
from support.molecules import WATER, error_in, water
from trexio.checks import check
from trexio.formats import from_pyscf, read, to_pyscf
from trexio.wavefunction import DataError, energies

EVERYTHING = {"integrals": True, "determinants": True, "rdms": True}


def passed(path):
    results = check(path, 1e-7)
    assert not [result for result in results if result.status == "failed"]
    return {result.name for result in results if result.status == "passed"}


@pytest.mark.parametrize(
    "options",
    [{"momentum": 2, "cart": True}, {"ecp": True}, {"spin": 1}, {"spin": 1, "method": "ROHF"}],
    ids=str,
)
def test_scf_there_and_back(options, stored):
    calculation = water(**options)
    result = from_pyscf(calculation, **EVERYTHING)
    assert {"RDM traces", "two-electron integrals"} <= passed(stored(result))
    assert [energy.hartree for energy in energies(result)] == pytest.approx(
        [calculation.e_tot] * 2, abs=1e-9
    )
    mole, orbitals, occupations, _ = to_pyscf(result)
    again = type(calculation)(mole)
    assert again.energy_tot(again.make_rdm1(orbitals, occupations)) == pytest.approx(
        calculation.e_tot, abs=1e-9
    )


def test_general_contractions_and_ghosts():
    calculation = scf.RHF(gto.M(atom=WATER + "; ghost-He 0 0 2", basis="cc-pvdz", verbose=0)).run()
    result = from_pyscf(calculation)
    assert (result["nucleus.charge"][3], result["nucleus.label"][3]) == (0, "He")
    assert energies(result)[0].hartree == pytest.approx(calculation.e_tot, abs=1e-9)
    assert error_in(*to_pyscf(result)[:2]) < 1e-10


def test_casscf_live_and_from_its_checkpoint(tmp_path, stored):
    calculation = mcscf.CASSCF(water(), 4, 4).run(
        chkfile=str(tmp_path / "chk"), chk_ci=True, conv_tol=1e-11
    )
    result = from_pyscf(calculation, **EVERYTHING)
    assert "determinant norm" in passed(stored(result))
    found = {energy.of: energy.hartree for energy in energies(result)}
    assert [found["density matrices"], found["determinant expansion"]] == pytest.approx(
        [calculation.e_tot] * 2, abs=1e-8
    )
    assert energies(read(tmp_path / "chk"))[-1].hartree == pytest.approx(
        calculation.e_tot, abs=1e-7
    )


@pytest.mark.parametrize("spin", [0, 1])
def test_ccsd(spin):
    calculation = cc.CCSD(water(spin=spin), frozen=1).run(conv_tol=1e-10, conv_tol_normt=1e-8)
    result = from_pyscf(calculation, integrals=True, rdms=True, amplitudes=True)
    assert energies(result)[0].hartree == pytest.approx(calculation.e_tot, abs=1e-7)
    indices, values = result["amplitude.single_exp"].whole()
    t1 = calculation.t1[1] if spin else calculation.t1
    assert (indices[-1].tolist(), values[-1]) == (
        ([10, 13], t1[-1, -1]) if spin else ([3, 6], t1[-2, -1])
    )
    assert np.all(
        result["mo.occupation"][result["amplitude.double_exp"].whole()[0]].astype(bool)
        == [True, True, False, False]
    )


def test_k_points_live_and_from_a_checkpoint(tmp_path, stored):
    lattice = [[3, 0.3, 0], [0, 3.2, 0], [0.2, 0, 3.4]]
    basis = [[0, [0.2, 1]], [1, [0.3, 1]]]
    cell = periodic_gto.M(
        atom="H 0 0 0; H 0.2 0.3 0.75", a=lattice, basis=basis, mesh=[9] * 3, verbose=0
    )
    calculation = periodic_scf.KRHF(cell, cell.make_kpts([3, 1, 1])).run(
        chkfile=str(tmp_path / "chk"), max_cycle=2
    )
    for result in (from_pyscf(calculation), read(tmp_path / "chk")):
        assert "MO orthonormality" in passed(stored(result))
        assert result["pbc.k_point"][:, 0] == pytest.approx([0, 1 / 3, 2 / 3])
        assert np.abs(result["mo.coefficient_im"]).max() > 0.01
        assert to_pyscf(result).mol.lattice_vectors() == pytest.approx(cell.lattice_vectors())


def test_what_cannot_be_held_is_refused():
    with pytest.raises(DataError, match="has not been run"):
        from_pyscf(scf.RHF(water().mol))
    with pytest.raises(DataError, match="generalized"):
        from_pyscf(water().to_ghf())
