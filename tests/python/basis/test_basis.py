import numpy as np
import pytest
import trexio
from pyscf import gto
from support.molecules import exported, water
from trexio.basis import (
    Basis,
    analytic_overlap,
    harmonics,
    orthonormality_errors,
    quadrature_overlap,
)
from trexio.wavefunction import (
    DataError,
    Stream,
    Wavefunction,
    energies,
    to_cartesian,
    to_spherical,
)

POINTS = np.random.default_rng(0).normal(size=(30, 3))


def orthonormality_error(wavefunction):
    overlap = analytic_overlap(Basis(wavefunction))
    errors = orthonormality_errors(wavefunction["mo.coefficient"], overlap, wavefunction.spins)
    return np.abs(errors).max()


def orbital_values(wavefunction):
    return wavefunction["mo.coefficient"] @ Basis(wavefunction).values(POINTS)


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


def test_to_cartesian_and_back_keeps_the_orbitals():
    spherical = exported(water(5))
    spherical.fields |= {
        "ao_1e_int.overlap": analytic_overlap(Basis(spherical)),
        "ao_1e_int.kinetic": np.eye(spherical["ao.num"]),
    }
    cartesian = to_cartesian(spherical)
    assert "ao_1e_int.kinetic" not in cartesian
    assert "ao_1e_int.kinetic" in cartesian.notes[0]
    for form in (cartesian, to_spherical(cartesian)):
        assert orbital_values(form) == pytest.approx(orbital_values(spherical), abs=1e-10)
        orbitals = form["mo.coefficient"]
        assert orbitals @ form["ao_1e_int.overlap"] @ orbitals.T == pytest.approx(
            np.eye(len(orbitals)), abs=1e-10
        )


def test_to_spherical_refuses_to_drop_weight():
    with pytest.raises(DataError, match="need a Cartesian basis"):
        to_spherical(exported(water(2, cart=True)))


@pytest.mark.parametrize("as_vectors", [False, True])
def test_to_spherical_transforms_every_integral(as_vectors):
    source = exported(water(2, cart=True), write_ao_eri=True).changed(
        {"mo.coefficient": None, "mo.num": None}
    )
    if as_vectors:
        size, (indices, values) = source["ao.num"], source["ao_2e_int.eri"].whole()
        matrix = np.zeros((size,) * 4)
        matrix[tuple(indices.T[[0, 2, 1, 3]])] = values
        weights, vectors = np.linalg.eigh(matrix.reshape(size**2, -1))
        vectors = (vectors[:, weights > 1e-11] * np.sqrt(weights[weights > 1e-11])).reshape(
            size, size, -1
        )
        cholesky = {
            "ao_2e_int.eri_cholesky": Stream.of((np.argwhere(vectors), vectors[vectors != 0]))
        }
        source = source.changed(
            cholesky | {"ao_2e_int.eri": None, "ao_2e_int.eri_cholesky_num": vectors.shape[2]}
        )
    result, target = to_spherical(source), exported(water(2))
    orbitals = target["mo.coefficient"] * target["ao.normalization"] / result["ao.normalization"]
    ((_, energy, origin),) = energies(
        result.changed({"mo.coefficient": orbitals, "mo.occupation": None, "mo.spin": None})
    )
    assert origin.startswith("stored AO")
    assert energy == pytest.approx(water(2).e_tot, abs=1e-8)
