"""ao.cartesian_shell, in each computation and export."""

import numpy as np
import pytest
from pyscf.tools import molden
from support.gaussians import mixed
from support.molecules import POINTS
from trexio import basis
from trexio.formats import to_pyscf, write
from trexio.wavefunction import DataError, energies, load, to_cartesian, to_spherical

CARTESIAN_D = [(0, 0), (1, 0), (2, 1), (2, 0), (3, 0)]
CARTESIAN_P = [(0, 1), (1, 1), (1, 0), (2, 0)]


@pytest.fixture(scope="module", params=[CARTESIAN_D, CARTESIAN_P], ids=["d", "p"])
def case(request):
    return mixed(request.param)


def test_integrals_values_and_energy(case):
    data, mole, matrix, energy = case
    assert basis.kinetic(data) == pytest.approx(matrix @ mole.intor("int1e_kin") @ matrix.T)
    assert basis.ao_values(data, POINTS) == pytest.approx(
        matrix @ mole.eval_gto("GTOval", POINTS).T
    )
    assert basis.mo_orthonormality(data) < 1e-10
    assert energies(data)[0].hartree == pytest.approx(energy, abs=1e-8)


def test_exports_keep_the_orbitals(case, tmp_path):
    data, mole, matrix, _ = case
    expected = mole.eval_gto("GTOval", POINTS) @ matrix.T @ data["mo.coefficient"].T
    write(data, tmp_path / "a.molden")
    read, _, coefficients, *_ = molden.load(str(tmp_path / "a.molden"))
    assert read.eval_gto("GTOval", POINTS) @ coefficients == pytest.approx(expected, abs=1e-10)
    other = to_pyscf(data)
    assert other.mol.eval_gto("GTOval", POINTS) @ other.mo_coeff == pytest.approx(expected)
    cartesian = to_cartesian(data)
    assert cartesian["ao.cartesian"] == 1
    assert "ao.cartesian_shell" not in cartesian
    assert pytest.approx(expected) == basis.mo_values(cartesian, POINTS).T


def test_to_spherical_only_if_nothing_is_lost():
    data = mixed(CARTESIAN_P)[0]
    assert basis.mo_values(to_spherical(data), POINTS) == pytest.approx(
        basis.mo_values(data, POINTS)
    )
    with pytest.raises(DataError, match="need a Cartesian basis"):
        to_spherical(mixed([(0, 0), (2, 1)])[0])


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"ao.cartesian": 0}, "ao.cartesian is 0, but ao.cartesian_shell is 1 for shell 1"),
        ({"ao.cartesian_shell": [0, 2, 0, 1]}, "0 or 1 for each shell"),
        ({"ao.cartesian_shell": [0, 1]}, "0 or 1 for each shell"),
    ],
)
def test_forms_that_make_no_sense(fault, message):
    with pytest.raises(DataError, match=message):
        basis.overlap(mixed([(0, 0), (1, 1)])[0].changed(fault))


@pytest.mark.hdf5
def test_the_mixed_file_of_the_corpus(corpus):
    data = load(corpus / "faults" / "mixed_shells.h5")
    assert basis.overlap(data) == pytest.approx(data["ao_1e_int.overlap"], abs=1e-12)
    assert energies(data)[0].hartree == pytest.approx(-1.05218768, abs=1e-8)
    assert np.ptp(data["ao.cartesian_shell"]) == 1
