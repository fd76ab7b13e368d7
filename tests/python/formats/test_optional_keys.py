"""ORCA's JSON and PySCF's checkpoints, without the keys that not every version writes."""

import json
import shutil

import h5py
import numpy as np
import pytest
from pyscf import dft, gto, mcscf, scf
from support import foreign
from support.molecules import water
from trexio.formats import from_pyscf, read
from trexio.wavefunction import DataError, energies


def from_orca(path, calculation, change):
    document = json.loads(foreign.orca_json(calculation))
    change(document["Molecule"])
    path.write_text(json.dumps(document))
    return read(path)


@pytest.mark.parametrize("key", ["HFTyp", "Charge", "Multiplicity", "OrbitalEnergy", "Occupancy"])
@pytest.mark.parametrize("spin", [0, 1])
def test_orca_without_a_key(path, key, spin):
    def remove(molecule):
        for table in (molecule, *molecule["MolecularOrbitals"]["MOs"]):
            table.pop(key, None)

    result = from_orca(path, water(spin=spin), remove)
    assert result.electrons == water(spin=spin).mol.nelec
    assert energies(result)[0].hartree == pytest.approx(water(spin=spin).e_tot, abs=1e-7)
    assert ("mo.type" in result) == (key != "HFTyp")


def test_orca_keeps_the_name_of_a_method_that_is_no_scf(path):
    result = from_orca(path, water(), lambda molecule: molecule.update(HFTyp="CASSCF"))
    assert result["mo.type"] == "CASSCF"


@pytest.mark.parametrize("share", [1, 0.9])
def test_the_density_of_orca_is_compared(path, share):
    (orbitals,) = foreign.reordered(water(), p_as_xyz=False)
    densities = {"scfp": (share * 2 * orbitals[:5].T @ orbitals[:5]).tolist()}
    result = from_orca(path, water(), lambda molecule: molecule.update(Densities=densities))
    assert ("mo.occupation" in result) == (share == 1)


@pytest.mark.parametrize(("spin", "kind"), [(0, "R"), (1, "U")])
def test_kohn_sham_orbitals_of_orca_are_not_called_hartree_fock(path, spin, kind):
    assert from_orca(path, water(spin=spin), dict)["mo.type"] == f"{kind}HF"
    kohn_sham = dft.KS(water(spin=spin).mol, xc="pbe0")
    kohn_sham.grids.level = 0
    result = from_orca(path, kohn_sham.run(chkfile=None), dict)
    assert result["mo.type"] == "SCF"
    assert any("--functional" in note for note in result.notes)
    assert read(path, functional="pbe0")["mo.type"] == f"{kind}KS pbe0"


def test_the_ecp_of_orca_is_only_on_atoms_with_a_reduced_charge(path):
    channels = {"s": [[10.4, 3], [50.7, 1], [2, 1]], "p": [[1.5], [-0.5], [2]]}
    ecp = "O nelec 2\nO ul\n2 1.5 -0.5\nO S\n2 10.4 50.7\n1 3 1"
    mole = gto.M(atom="O 0 0 0; H 0 0 1; H 1 0 0", ecp={"O": gto.basis.parse_ecp(ecp)}, verbose=0)
    calculation = scf.RHF(mole).run(chkfile=None)

    def add_ecp(molecule):
        molecule["Atoms"][0]["ElementNumber"] = 8
        potential = [{"Shell": shell, "ecp": lists} for shell, lists in channels.items()]
        for atom in molecule["Atoms"]:
            atom["ECPs"] = {"N_core": 2, "lmax": "p", "potential": potential}

    result = from_orca(path, calculation, add_ecp)
    assert result["nucleus.charge"].tolist() == [6, 1, 1]
    assert energies(result)[0].hartree == pytest.approx(calculation.e_tot, abs=1e-7)


def test_a_fractional_nucleus_is_not_rounded(path):
    with pytest.raises(DataError, match=r"nuclear charge 7\.7"):
        from_orca(path, water(), lambda molecule: molecule["Atoms"][0].update(NuclearCharge=7.7))


def saved_casscf(path, molecule_spin, state_spin):
    mole = gto.M(atom="H 0 0 0; H 0 0 1.2", basis="6-31g", spin=molecule_spin, verbose=0)
    cas = mcscf.CASSCF(scf.RHF(mole).run(chkfile=str(path)), 2, 2)
    cas.fcisolver.spin = state_spin
    if molecule_spin > state_spin:
        cas.fix_spin_(ss=0)
    return cas.run(chkfile=str(path))


@pytest.mark.parametrize(("molecule_spin", "state_spin"), [(0, 0), (0, 2), (2, 2)])
def test_the_spin_of_a_cas_state_without_its_vector(path, molecule_spin, state_spin):
    saved_casscf(path, molecule_spin, state_spin)
    assert read(path).electrons == (1 + state_spin // 2, 1 - state_spin // 2)


def test_a_spin_that_nothing_tells_is_left_out(path):
    saved_casscf(path, 0, 2)
    with h5py.File(path, "a") as file:
        del file["mcscf/e_tot"]
    result = read(path)
    assert "electron.up_num" not in result and result["electron.num"] == 2
    assert any("--multiplicity" in note for note in result.notes)
    assert read(path, multiplicity=3).electrons == (2, 0)


def test_a_checkpoint_without_any_one_key(path, tmp_path):
    cas = saved_casscf(tmp_path / "whole", 0, 0)
    with h5py.File(tmp_path / "whole") as file:
        keys = [(group, key) for group in ("scf", "mcscf") for key in file[group]]
    for group, key in keys:
        shutil.copy(tmp_path / "whole", path)
        with h5py.File(path, "a") as file:
            del file[group][key]
        if key == "mo_coeff":
            with pytest.raises(DataError, match="no molecule with"):
                read(path, orbital_set=group)
            continue
        expected = cas.mo_coeff if group == "mcscf" else cas._scf.mo_coeff
        result = read(path, orbital_set=group)
        assert result["mo.coefficient"] == pytest.approx(np.transpose(expected), abs=1e-8), key


def test_an_scf_with_other_electrons_than_its_molecule(path):
    calculation = scf.UHF(water().mol)
    calculation.nelec = (6, 4)
    calculation.run(chkfile=str(path))
    result = read(path)
    assert result.electrons == (6, 4)
    assert energies(result)[0].hartree == pytest.approx(calculation.e_tot, abs=1e-8)
    assert from_pyscf(calculation).electrons == (6, 4)


@pytest.mark.parametrize("cycles", [1, 50])
@pytest.mark.parametrize(("method", "spin"), [(scf.RHF, 0), (scf.ROHF, 1), (scf.UHF, 1)])
def test_a_checkpoint_that_did_not_converge(path, method, spin, cycles):
    calculation = method(water(spin=spin).mol).run(chkfile=str(path), max_cycle=cycles)
    assert any("did not converge" in note for note in read(path).notes) != calculation.converged


def test_a_checkpoint_that_cannot_be_tested_names_no_method(path, monkeypatch):
    scf.RHF(water().mol).run(chkfile=str(path))
    for module in ("_hartree_fock", "_pyscf.saved_hamiltonian"):
        monkeypatch.setattr(f"trexio.formats.{module}.MOST_AOS", 6)
    assert read(path)["mo.type"] == "SCF"
    assert read(path, functional="HF")["mo.type"] == "RHF"


def test_the_gate_only_notes_its_doubts_of_a_live_object():
    calculation = water().copy()
    assert from_pyscf(calculation).notes[-1].startswith("read as H2O, charge 0, multiplicity 1")
    calculation.mo_occ = np.array([2.0, 2, 2, 2, 1.5, 0, 0])
    result = from_pyscf(calculation)
    assert result["mo.occupation"][4] == 1.5
    assert any(note.startswith("NOT SOUND") for note in result.notes)


@pytest.mark.parametrize("method", [scf.RHF, scf.UHF])
def test_a_live_object_with_smearing_keeps_its_electrons(method):
    smeared = scf.addons.smearing(method(water(spin=int(method is scf.UHF)).mol), sigma=0.1)
    result = from_pyscf(smeared.run(chkfile=None), integrals=True)
    assert result.electrons == smeared.mol.nelec


def test_a_singlet_with_a_half_filled_level_is_no_triplet(path):
    mole = gto.M(atom="O 0 0 0; O 0 0 1.2", verbose=0)
    scf.addons.frac_occ(scf.RHF(mole)).run(chkfile=str(path))
    result = read(path)
    assert "electron.up_num" not in result
    assert "16 electrons, multiplicity unknown" in result.notes[-1]
    assert read(path, multiplicity=1).electrons == (8, 8)
