"""What trexio.basis promises, against PySCF, IOData and formulas."""

import numpy as np
import pytest
import trexio
from iodata.formats import fchk, molden
from pyscf import gto, scf
from support.molecules import POINTS, WATER, exported, water
from trexio import basis
from trexio._core import ffi, lib
from trexio.formats import from_pyscf, write
from trexio.wavefunction import DataError, Wavefunction


def without_a_calculation(**options):
    mole = gto.M(verbose=0, **options)
    result = scf.RHF(mole)
    result.mo_coeff = np.linalg.inv(np.linalg.cholesky(mole.intor("int1e_ovlp"))).T
    return result, from_pyscf(result)


def one_shell(momentum, is_cartesian, **more):
    """Its x^l is normalized."""
    norm = gto.gto_norm(momentum, 1.0) * np.sqrt((2 * momentum + 1) / (4 * np.pi))
    fields = {
        "nucleus.coord": np.zeros((1, 3)),
        "basis.type": "Gaussian",
        "basis.nucleus_index": [0],
        "basis.shell_ang_mom": [momentum],
        "basis.shell_index": [0],
        "basis.exponent": [1.0],
        "basis.coefficient": [norm],
        "ao.cartesian": int(is_cartesian),
    }
    return Wavefunction(fields | more)


@pytest.mark.parametrize("cart", [False, True])
def test_integrals_and_values_up_to_k_shells(cart):
    shells = [[n, [2.1, 0.4], [0.6, 0.7]] for n in range(8)]
    result, data = without_a_calculation(
        atom=WATER, basis={"O": shells, "H": shells[:3]}, cart=cart
    )
    mole = result.mol
    index, factor = basis.ao_map(data, "PySCF")

    def ours(name):
        return mole.intor(name)[..., index, :][..., index] / np.outer(factor, factor)

    assert np.abs(basis.overlap(data) - ours("int1e_ovlp")).max() < 1e-12
    assert np.abs(basis.kinetic(data) - ours("int1e_kin")).max() < 1e-11
    assert np.abs(basis.dipoles(data) + ours("int1e_r")).max() < 1e-12
    values = mole.eval_gto("GTOval", POINTS)
    assert np.abs(basis.ao_values(data, POINTS).T - values[:, index] / factor).max() < 1e-12


@pytest.mark.parametrize("threads", ["1", "3"])
def test_screening_slices_and_threads_lose_nothing(threads, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", threads)
    monkeypatch.setattr("trexio.basis._gaussian_matrices.SHELL_PAIRS_IN_CALL", 1500)
    monkeypatch.setattr("trexio.basis._point_values.VALUES_IN_STEP", 200_000)
    chain = [("Ne", (0.3 * i, 0, 2.5 * i)) for i in range(10)]
    result, data = without_a_calculation(atom=chain, basis="aug-cc-pvdz")
    assert basis.mo_orthonormality(data) < 1e-11
    points = np.linspace((-3, -2, -25), (9, 2, 70), 2001)
    expected = (result.mol.eval_gto("GTOval", points) @ result.mo_coeff).T
    assert np.abs(basis.mo_values(data, points) - expected).max() < 1e-11
    assert np.abs(basis.mo_values(data, points, [200, 3]) - expected[[200, 3]]).max() < 1e-11


@pytest.mark.parametrize("name", ["ao.normalization", "basis.shell_factor"])
def test_screening_does_not_depend_on_where_the_norm_is_put(name):
    result, data = without_a_calculation(atom="Ne 0 0 0", basis="aug-cc-pvdz")
    scaled = {name: data[name] * 1e-10, "mo.coefficient": data["mo.coefficient"] * 1e10}
    points = np.linspace((0.1, 0, 0), (9, 2, 12), 2001)
    expected = (result.mol.eval_gto("GTOval", points) @ result.mo_coeff).T
    assert np.abs(basis.mo_values(data.changed(scaled), points) - expected).max() < 1e-11


def test_the_highest_momentum_has_the_norm_and_kinetic_energy_of_the_formula():
    data = one_shell(10, is_cartesian=False)
    assert basis.overlap(data) == pytest.approx(np.eye(21), abs=1e-11)
    assert basis.kinetic(data) == pytest.approx(11.5 * np.eye(21), abs=1e-10)


@pytest.mark.parametrize(("program", "module"), [("Molden", molden), ("gaussian", fchk)])
@pytest.mark.parametrize("momentum", [1, 2, 3, 4])
def test_cartesian_maps_are_those_of_iodata(program, module, momentum):
    data = one_shell(momentum, is_cartesian=True)
    index, factor = basis.ao_map(data, program)
    theirs = ["".join(sorted(name)) for name in module.CONVENTIONS[momentum, "c"]]
    assert [theirs[k] for k in index] == sorted(theirs)
    assert factor**2 * basis.overlap(data).diagonal() == pytest.approx(1)


def test_orcas_signs_and_what_a_program_does_not_have():
    index, factor = basis.ao_map(one_shell(3, is_cartesian=False), "ORCA")
    assert index.tolist() == list(range(7))
    assert factor == pytest.approx([1, 1, 1, 1, 1, -1, -1])
    for program, momentum, is_cartesian in [("ORCA", 2, 1), ("GAMESS", 2, 0), ("Molden", 5, 1)]:
        with pytest.raises(DataError, match=f"{program} has no order"):
            basis.ao_map(one_shell(momentum, is_cartesian), program)
    with pytest.raises(DataError, match="must be GAMESS"):
        basis.ao_map(one_shell(0, True), "other")


def test_the_cartesian_to_spherical_matrix_belongs_to_the_caller():
    basis.cartesian_to_spherical(2)[:] = 0
    assert basis.cartesian_to_spherical(2)[0].tolist() == [-0.5, 0, 0, -0.5, 0, 1]
    with pytest.raises(DataError, match="0 to 10"):
        basis.cartesian_to_spherical(11)


def test_a_power_of_r():
    data = one_shell(1, is_cartesian=True)
    powered = data.changed({"basis.r_power": [2], "mo.coefficient": np.eye(3)})
    expected = basis.ao_values(data, POINTS) * np.sum(POINTS**2, axis=1)
    assert basis.mo_values(powered, POINTS) == pytest.approx(expected)
    with pytest.raises(DataError, match="plain Gaussians"):
        basis.overlap(powered)


def test_complex_orbitals_and_any_shape_of_points():
    rng = np.random.default_rng(1)
    unitary, _ = np.linalg.qr(rng.normal(size=(7, 7)) + 1j * rng.normal(size=(7, 7)))
    real = exported(water())
    rotated = unitary @ real["mo.coefficient"]
    data = real.changed({"mo.coefficient": rotated.real, "mo.coefficient_im": rotated.imag})
    assert basis.mo_orthonormality(data) < 1e-12
    values = (water().mol.eval_gto("GTOval", POINTS) @ water().mo_coeff).T
    assert basis.mo_values(data, POINTS) == pytest.approx(unitary @ values)
    gamma = unitary @ np.diag(water().mo_occ) @ unitary.conj().T
    assert basis.density_values(data, POINTS.reshape(5, 6, 3), gamma) == pytest.approx(
        (water().mo_occ @ values**2).reshape(5, 6)
    )
    assert basis.mo_values(real, np.empty((0, 3))).shape == (7, 0)
    assert basis.density_values(real, [0, 0, 0], np.zeros((7, 7))) == 0


def test_orthonormality_goes_by_spin_and_the_trace_by_what_is_stored():
    data = exported(water(spin=1))
    assert basis.mo_orthonormality(data) < 1e-10
    assert basis.mo_orthonormality(data.changed({"mo.spin": None})) > 0.9
    parts = Wavefunction({"rdm.1e_up": np.eye(3), "rdm.1e_dn": np.eye(3) / 3})
    assert basis.rdm_1e_trace(parts) == pytest.approx(4)
    assert basis.rdm_1e_trace(parts.changed({"rdm.1e": np.eye(3)})) == 3


@pytest.mark.parametrize(
    ("fault", "arguments", "message"),
    [
        ({"pbc.periodic": 1}, [POINTS], "periodic"),
        ({"basis.coefficient": [np.nan]}, [POINTS], "basis.coefficient"),
        ({"nucleus.coord": np.full((1, 3), np.nan)}, [POINTS], "nucleus.coord"),
        ({"ao.normalization": [1, 1]}, [POINTS], "ao.normalization"),
        ({"mo.coefficient": np.eye(2)}, [POINTS], "mo.coefficient"),
        ({}, [POINTS.T], "last axis"),
        ({}, [[0, 0, np.nan]], "finite"),
        ({}, [POINTS, [-1]], "from 0 to 0"),
    ],
)
def test_bad_input(fault, arguments, message):
    data = one_shell(0, True).changed({"mo.coefficient": np.eye(1)} | fault)
    with pytest.raises(DataError, match=message):
        basis.mo_values(data, *arguments)


@pytest.mark.parametrize("cart", [False, True])
def test_the_c_functions_on_a_file_from_pyscf(cart, tmp_path):
    """Unrestricted, with more orbitals than go through the overlap at once."""
    calculation = water(3, cart, spin=1)
    data = exported(calculation)
    spoiled = data["mo.coefficient"].copy()
    spoiled[-1] += 0.25 * spoiled[-11]
    write(data.changed({"mo.coefficient": spoiled}), tmp_path / "file", "text")
    inverse = np.linalg.inv(data["mo.coefficient"][data.spins == 0])  # C S C^T = 1 gives S
    overlap, deviation = np.empty(inverse.shape), ffi.new("double*")
    file = lib.trexio_open(bytes(tmp_path / "file"), b"r", trexio.TREXIO_TEXT, ffi.NULL)
    assert lib.trexio_compute_ao_overlap(file, ffi.from_buffer("double[]", overlap)) == 0
    assert lib.trexio_check_mo_orthonormality(file, deviation) == 0
    assert lib.trexio_close(file) == 0
    assert overlap == pytest.approx(inverse @ inverse.T, abs=1e-12)
    assert deviation[0] == pytest.approx(0.25, abs=1e-10)
