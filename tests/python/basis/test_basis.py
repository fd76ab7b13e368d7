import numpy as np
import pytest
import trexio
from pyscf import gto
from support.molecules import POINTS, exported, orbital_values, water
from trexio.basis import (
    Basis,
    analytic_overlap,
    harmonics,
    orthonormality_errors,
    quadrature_overlap,
)
from trexio.wavefunction import Wavefunction


def orthonormality_error(wavefunction):
    overlap = analytic_overlap(Basis(wavefunction))
    errors = orthonormality_errors(wavefunction["mo.coefficient"], overlap, wavefunction.spins)
    return np.abs(errors).max()


def test_harmonics_are_the_published_ones():
    root = np.sqrt(3)
    assert harmonics(1).tolist() == [[0, 0, 1], [1, 0, 0], [0, 1, 0]]
    expected = [
        [-0.5, 0, 0, -0.5, 0, 1],
        [0, 0, root, 0, 0, 0],
        [0, 0, 0, 0, root, 0],
        [root / 2, 0, 0, -root / 2, 0, 0],
        [0, root, 0, 0, 0, 0],
    ]
    assert harmonics(2) == pytest.approx(np.array(expected))
    for momentum in range(2, 8):
        order = np.argsort(
            np.argsort([0, *(s * m for m in range(1, momentum + 1) for s in (1, -1))])
        )
        assert harmonics(momentum) == pytest.approx(
            gto.cart2sph(momentum).T[order] * np.sqrt(4 * np.pi / (2 * momentum + 1))
        )


@pytest.mark.parametrize("cart", [False, True])
def test_values_and_overlap_agree_with_pyscf(cart):
    calculation = water(4, cart)
    wavefunction = exported(calculation)
    assert orbital_values(wavefunction) == pytest.approx(
        (calculation.mol.eval_gto("GTOval", POINTS) @ calculation.mo_coeff).T, abs=1e-10
    )
    assert orthonormality_error(wavefunction) < 1e-10


def test_quadrature_of_gaussians():
    basis = Basis(exported(water(3)))
    assert np.abs(quadrature_overlap(basis) - analytic_overlap(basis)).max() < 1e-5


def two_centres(kind, fields):
    common = {
        "nucleus.coord": np.array([[0, 0, 0], [0, 0, 1.4]]),
        "basis.nucleus_index": [0, 1],
        "basis.shell_ang_mom": [0, 0],
    }
    return Basis(Wavefunction(common | {"basis.type": kind, "ao.cartesian": 0} | fields))


def test_quadrature_of_slater_and_numerical_orbitals():
    exact = np.exp(-1.4) * (1 + 1.4 + 1.4**2 / 3)  # of two hydrogen 1s orbitals
    factors = {"basis.shell_factor": [np.pi**-0.5] * 2}
    slater = two_centres(
        "Slater",
        factors
        | {"basis.shell_index": [0, 1], "basis.exponent": [1, 1], "basis.coefficient": [1, 1]},
    )
    radii, steps = 1e-4 * 1.03 ** np.arange(430), np.linspace(0, 1, 4)
    samples = radii[:, None] * 1.03**steps
    cubics = np.linalg.solve(np.vander(steps, increasing=True), (samples * np.exp(-samples)).T).T
    grids = {
        "basis.nao_grid_start": [0, 0],
        "basis.nao_grid_size": [430] * 2,
        "basis.nao_grid_radius": radii,
        "basis.interpolator_phi": cubics,
    }
    numerical = two_centres("Numerical", factors | grids)
    for basis in (slater, numerical):
        assert quadrature_overlap(basis) == pytest.approx(
            np.array([[1, exact], [exact, 1]]), abs=1e-5
        )
    in_c = [
        trexio.evaluate_nao_radial_all(
            [0, 1], numerical.centres, *grids.values(), *factors.values(), point
        )
        for point in POINTS
    ]
    assert pytest.approx(np.array(in_c)) == numerical.values(POINTS).T
