"""Cubes of crystals, against PySCF's periodic AOs."""

from functools import cache

import iodata
import numpy as np
import pytest
from pyscf.pbc import gto
from trexio._physics import scalar_field
from trexio.basis import density_values, mo_values
from trexio.formats import from_pyscf, read, write
from trexio.wavefunction import DataError

LATTICE = np.array([[4.6, 0.3, -0.2], [1.5, 4.9, 0.4], [-0.7, 1.1, 5.5]])
SHELLS = [[0, [0.9, 0.5], [0.25, 0.6]], [1, [0.5, 1]], [2, [0.7, 1]]]


@cache
def crystal():
    """Oblique, with an atom cells away. The orbitals are those of the kinetic energy."""
    atoms = "He 0.2 0.1 0.3; He -7.3 12.2 2.9"
    cell = gto.M(atom=atoms, a=LATTICE, unit="bohr", basis={"He": SHELLS}, precision=1e-12)
    calculation = cell.RHF()
    matrices = cell.pbc_intor("int1e_kin", hermi=1), cell.pbc_intor("int1e_ovlp", hermi=1)
    calculation.mo_energy, calculation.mo_coeff = calculation.eig(*matrices)
    calculation.mo_occ = calculation.get_occ()
    calculation.converged = True
    return calculation, from_pyscf(calculation)


def pyscfs_orbitals(points):
    calculation, _ = crystal()
    in_cell = points @ np.linalg.inv(LATTICE) % 1 @ LATTICE
    # PySCF's own choice of cells is too small for an atom that is far outside.
    shifts = (np.indices((17, 17, 17)).reshape(3, -1).T - 8) @ LATTICE
    shifts = shifts[np.argsort(np.linalg.norm(shifts, axis=1))]
    return calculation.cell.pbc_eval_gto("GTOval", in_cell, Ls=shifts) @ calculation.mo_coeff


@pytest.mark.parametrize("orbital", [None, "lumo"])
def test_a_cube_is_on_the_grid_of_the_cell(orbital, tmp_path):
    calculation, data = crystal()
    write(data.changed({}), tmp_path / "a.cube", orbital=orbital, spacing=0.4)
    cube = iodata.load_one(str(tmp_path / "a.cube")).cube
    assert cube.data.shape == (12, 13, 15)
    assert cube.axes * np.array(cube.data.shape)[:, None] == pytest.approx(LATTICE, abs=1e-7)
    values = pyscfs_orbitals(calculation.cell.get_uniform_grids(cube.data.shape, wrap_around=False))
    expected = values[:, 2] if orbital else values**2 @ calculation.mo_occ
    assert cube.data.ravel() == pytest.approx(expected, rel=1e-5, abs=1e-9)
    if orbital is None:
        assert cube.data.sum() * np.linalg.det(cube.axes) == pytest.approx(4, abs=1e-4)


def test_every_orbital_in_any_cell():
    data = crystal()[1].changed({})
    points = np.random.default_rng(0).normal(scale=20, size=(20, 3))
    for number, expected in list(enumerate(pyscfs_orbitals(points).T))[::4]:
        assert np.abs(scalar_field(data, number)[0](points) - expected).max() < 1e-9
    assert not [note for note in data.notes if "orthonormal, so" in note]


def test_a_phase_is_taken_out_and_a_complex_orbital_is_refused():
    data = crystal()[1]
    orbitals = data["mo.coefficient"] * np.exp(0.7j)
    orbitals[:2] = np.array([[1, 1j], [1, -1j]]) @ orbitals[:2] / np.sqrt(2)
    data = data.changed({"mo.coefficient": orbitals.real, "mo.coefficient_im": orbitals.imag})
    values = pyscfs_orbitals(LATTICE / 3)
    assert scalar_field(data, 2)[0](LATTICE / 3) == pytest.approx(values[:, 2])
    assert "phase" in data.notes[-1]
    assert scalar_field(data, None)[0](LATTICE / 3) == pytest.approx(values[:, :2] ** 2 @ [2, 2])
    with pytest.raises(DataError, match="orbital 1 is complex"):
        scalar_field(data, 1)


def test_only_the_orbitals_at_the_gamma_point_are_drawn(tmp_path):
    k_points = {
        "pbc.k_point": np.array([[0, 0, 0], [0.5, 0, 0]]),
        "mo.k_point": np.repeat([0, 1], 9),
    }
    data = crystal()[1].changed(k_points)
    assert scalar_field(data, 3)[0](LATTICE / 3) == pytest.approx(
        pyscfs_orbitals(LATTICE / 3)[:, 3]
    )
    for orbital in (None, "spin", 9):
        with pytest.raises(DataError, match=r"orbital 9 is at the k-point \(0.5, 0, 0\).*gamma"):
            write(data, tmp_path / "a.cube", orbital=orbital)
    energies = np.tile(crystal()[1]["mo.energy"][:9], 2)
    occupations = np.tile(crystal()[1]["mo.occupation"][:9], 2)
    levels = {"mo.energy": energies - np.repeat([0, 1e-3], 9), "mo.occupation": occupations}
    last_occupied = np.count_nonzero(occupations[:9]) - 1
    assert scalar_field(data.changed(levels), "homo")[1] == f"Orbital {last_occupied} (HOMO)"
    for name in k_points:
        with pytest.raises(DataError, match=f"no {name}"):
            write(data.changed({name: None}), tmp_path / "a.cube", orbital=3)
    assert not list(tmp_path.iterdir())


def test_what_is_assumed_or_wrong_is_told():
    data = crystal()[1].changed({"pbc.k_point": None, "cell.a": LATTICE[0] / 2})
    scalar_field(data, None)
    assert "the gamma point is assumed" in data.notes[-2]
    assert "from orthonormal" in data.notes[-1]
    with pytest.raises(DataError, match="no volume"):
        scalar_field(data.changed({"cell.a": LATTICE[1]}), None)


def test_the_public_functions_are_for_molecules():
    with pytest.raises(DataError, match="periodic"):
        mo_values(crystal()[1], LATTICE)
    with pytest.raises(DataError, match="periodic"):
        density_values(crystal()[1], LATTICE, np.eye(18))


@pytest.mark.hdf5
def test_a_real_file_at_another_k_point(corpus, tmp_path):
    with pytest.raises(DataError, match=r"\(0, 0, 0.25\)"):
        write(read(corpus / "trexio" / "v220_wbn_periodic_complex.h5"), tmp_path / "a.cube")
