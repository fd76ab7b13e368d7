"""What cubes, plots and Molden files show of a state, against PySCF."""

from functools import cache

import iodata
import numpy as np
import pytest
from pyscf import dft, gto, mcscf, scf
from pyscf.tools import molden
from support.molecules import POINTS, exported, water
from trexio import basis
from trexio._physics import scalar_field
from trexio.formats import from_pyscf, plot, write
from trexio.wavefunction import DataError, load_state, one_body_density


def title_of(data, orbital):
    return scalar_field(data, orbital)[1]


def test_frontier_orbitals_go_by_energy_over_both_spins():
    """There are 5 up electrons in orbitals 0 to 6, and 4 down ones in 7 to 13."""
    calculation = water(spin=1)
    up = [-20, -2, -0.5, -1.2, -1.1, 0.4, 0.1]
    down = [-20, -2, -1.0, -0.3, -0.2, 0.2, 0.5]
    data = exported(calculation).changed({"mo.energy": np.array(up + down)})
    expected = {"homo": 10, "HOMO-1": 2, "homo-2": 9, "lumo": 11, "lumo+1": 6, "lumo+2": 12}
    values = calculation.mol.eval_gto("GTOval", POINTS) @ np.hstack(calculation.mo_coeff)
    for name, number in expected.items():
        assert scalar_field(data, name)[0](POINTS) == pytest.approx(values[:, number])
    assert title_of(data, "homo") == "Orbital 10 (HOMO, down)"
    assert title_of(data, "homo-5") == "Orbital 1 (HOMO-5, up)"
    for energies in (None, np.zeros(14)):
        unordered = data.changed({"mo.energy": energies})
        assert title_of(unordered, "lumo") == "Orbital 5 (LUMO by stored order, up)"


def test_a_singly_occupied_orbital_is_occupied():
    data = exported(water(spin=1, method="ROHF"))
    assert title_of(data, "homo") == "Orbital 4 (HOMO)"
    assert title_of(data, "lumo") == "Orbital 5 (LUMO)"


@pytest.mark.parametrize("spin_is_known", [True, False])
@pytest.mark.parametrize("energies", [None, np.array([0.0, 0.3, 0.1, 0.5, 0.4, 0.6, 0.2])])
def test_natural_orbitals_go_by_occupation(energies, spin_is_known):
    occupations = np.array([0.001, 1.97, 0.04, 2, 1.999, 1.992, 1.998])
    changes = {"mo.type": "Natural", "mo.occupation": occupations, "mo.energy": energies}
    if not spin_is_known:
        changes |= {"electron.up_num": None, "electron.dn_num": None}
    data = exported(water()).changed(changes)
    for name, number in {"homo": 1, "homo-1": 5, "lumo": 2, "lumo+1": 0}.items():
        assert title_of(data, name) == f"Orbital {number} ({name.upper()} by occupation)"


def test_active_orbitals_are_at_the_frontier():
    classes = ["Core", "Core", "Active", "Core", "Core", "Virtual", "Active"]
    data = exported(water()).changed({"mo.class": classes})
    assert title_of(data, "homo") == "Orbital 2 (HOMO)"
    assert title_of(data, "lumo") == "Orbital 6 (LUMO)"


@pytest.mark.parametrize("orbital", ["homo-5", "lumo+2", "homo+1", "lumo-1", "7", -1, ""])
def test_an_orbital_that_is_not_there(orbital, tmp_path):
    with pytest.raises(DataError, match=r"there is no|must be homo"):
        write(exported(water()), tmp_path / "a.cube", orbital=orbital)
    assert not list(tmp_path.iterdir())


@cache
def lithium_hydride(spin, root):
    """Stretched, so that the density is far from that of one determinant."""
    mole = gto.M(atom="Li 0 0 0; H 0.3 0.2 3.2", basis="6-31g", spin=spin, charge=spin, verbose=0)
    start = scf.RHF(mole).run(chkfile=None)
    if root == 0 and spin == 0:
        return mcscf.CASSCF(start, 2, 2).run(chkfile=None)
    result = mcscf.CASCI(start, 4, mole.nelec)
    return result.state_specific_(root).run() if root else result.run()


STATES = {
    "RHF": lambda: water(2),
    "UHF": lambda: water(2, spin=1),
    "ROHF": lambda: water(spin=1, method="ROHF"),
    "CASSCF": lambda: lithium_hydride(0, 0),
    "excited": lambda: lithium_hydride(0, 2),
    "doublet CI": lambda: lithium_hydride(1, 0),
}
ONE_BODY = {"rdm.1e": None, "rdm.1e_up": None, "rdm.1e_dn": None}


def pyscfs_density(mole, matrix, points=POINTS):
    return dft.numint.eval_rho(mole, mole.eval_gto("GTOval", points), matrix)


def matrices_by_spin(calculation):
    if hasattr(calculation, "make_rdm1s"):
        return calculation.make_rdm1s()
    matrix = np.asarray(calculation.make_rdm1())
    return matrix if matrix.ndim == 3 else (matrix / 2, matrix / 2)


@pytest.mark.parametrize("left_out", [{}, ONE_BODY], ids=["as imported", "without RDMs"])
@pytest.mark.parametrize("state", STATES)
def test_densities_are_pyscfs(state, left_out, tmp_path):
    calculation = STATES[state]()
    data = from_pyscf(calculation, determinants=True).changed(left_out)
    up, down = (pyscfs_density(calculation.mol, part) for part in matrices_by_spin(calculation))
    assert np.abs(scalar_field(data, None)[0](POINTS) - up - down).max() < 1e-8
    assert np.abs(scalar_field(data, "spin")[0](POINTS) - up + down).max() < 1e-8
    matrix, _ = one_body_density(data)
    assert np.abs(basis.density_values(data, POINTS, matrix) - up - down).max() < 1e-8

    write(data, tmp_path / "a.molden")
    mole, _, coefficients, occupations, _, _ = molden.load(str(tmp_path / "a.molden"))
    columns = np.hstack(coefficients) if isinstance(coefficients, tuple) else coefficients
    in_file = (columns * np.ravel(occupations)) @ columns.T
    assert np.abs(pyscfs_density(mole, in_file) - up - down).max() < 1e-8


def test_the_user_is_told_what_an_export_holds(tmp_path):
    data = from_pyscf(STATES["excited"](), determinants=True).changed(ONE_BODY)
    write(data, tmp_path / "a.molden")
    write(data, tmp_path / "a.cube", spacing=2)
    assert (tmp_path / "a.cube").read_text().startswith("Electron density from the determinants\n")
    assert "the cube holds: Electron density from the determinants" in data.notes
    assert len([note for note in data.notes if "natural" in note]) == 1


def test_occupations_that_miss_electrons_are_exported_with_a_note_and_never_drawn(tmp_path):
    data = exported(water()).changed({"mo.occupation": water().mo_occ / 2})
    write(data, tmp_path / "a.molden")
    assert "5 for 10 electrons" in data.notes[-1]
    with pytest.raises(DataError, match="5 for 10 electrons"):
        write(data, tmp_path / "a.cube")


def test_the_cube_of_a_linked_state(tmp_path):
    calculation = mcscf.CASCI(water(), 4, 4)
    calculation.fcisolver.nroots = 2
    calculation.run()
    write(from_pyscf(calculation), tmp_path / "water", "text")
    (linked,) = set(tmp_path.iterdir()) - {tmp_path / "water"}
    write(load_state(linked), tmp_path / "a.cube", spacing=0.9)
    cube = iodata.load_one(str(tmp_path / "a.cube")).cube
    points = cube.origin + np.indices(cube.data.shape).reshape(3, -1).T @ cube.axes
    expected = pyscfs_density(water().mol, calculation.make_rdm1(ci=calculation.ci[1]), points)
    assert cube.data.ravel() == pytest.approx(expected, rel=1e-5, abs=1e-12)


def test_a_plot_of_the_spin_density(tmp_path):
    plot(exported(water(spin=1)), tmp_path / "a.png", orbital="spin")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
