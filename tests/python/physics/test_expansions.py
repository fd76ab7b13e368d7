"""The kernels over determinants, against PySCF's FCI on the padded vector."""

import numpy as np
import pytest
from pyscf import fci
from support.expansions import Model, dense, sparse, symmetric
from trexio import _physics
from trexio._binding import DeterminantKernels
from trexio._physics import density_matrices, determinant_fields, expansion_energy, pair_integrals
from trexio.wavefunction import (
    DataError,
    Stream,
    Wavefunction,
    energies,
    expansion_densities,
    spin_square,
)


def with_frozen_electrons(table):
    """Orbital 2 is full, 4 always has an up electron, 1 a down one, and 5 no down one."""
    return table[:, 0, 2] & table[:, 1, 2] & table[:, 0, 4] & table[:, 1, 1] & ~table[:, 1, 5]


MODELS = {
    "complete": (5, (3, 2)),
    "selected": (8, (4, 4), 300),
    "hardly connected": (9, (4, 3), 12),
    "more down": (6, (1, 4), 50),
    "no down": (7, (3, 0), 20),
    "no up": (5, (0, 2)),
    "one electron": (4, (1, 0)),
    "two electrons": (6, (1, 1)),
    "one determinant": (5, (3, 2), 1),
    "frozen between active": (8, (4, 4), 80, 0, with_frozen_electrons),
}


def energy(wavefunction):
    return _physics.energy_of_expansion(wavefunction).hartree


def assert_agrees(wavefunction, model):
    assert energy(wavefunction) == pytest.approx(model.energy, abs=1e-10)
    assert spin_square(wavefunction) == pytest.approx(model.spin_square, abs=1e-11)
    fields = expansion_densities(wavefunction, two_body=True)
    for name, expected in model.densities.items():
        found = dense(fields[name], model.size) if "2e" in name else fields[name]
        assert np.abs(found - expected).max() < 1e-12, name
    of_densities = _physics.energy_of_densities(wavefunction.changed(fields))
    assert of_densities.hartree == pytest.approx(model.energy, abs=1e-10)


@pytest.fixture(params=[0, 1e9], ids=["term by term", "by windows"])
def little_memory(monkeypatch, request):
    """Small systems then take the paths of the largest."""
    monkeypatch.setattr(DeterminantKernels, "BATCH", 16)
    monkeypatch.setattr(DeterminantKernels, "MOST_HELD", 0)
    monkeypatch.setattr(expansion_energy, "COST_OF_A_TERM", request.param)
    monkeypatch.setattr(pair_integrals, "TERMS_IN_BATCH", 500)
    monkeypatch.setattr(pair_integrals, "ELEMENTS_IN_BLOCK", 100)
    monkeypatch.setattr(pair_integrals, "MOST_ELEMENTS_IN_MEMORY", 100)
    monkeypatch.setattr(pair_integrals, "GAIN_OF_A_PRODUCT", 1.5)
    monkeypatch.setattr(density_matrices, "MOST_RECORDS_AT_ONCE", 1000)


@pytest.mark.parametrize("name", MODELS)
def test_all_quantities(name):
    model = Model(*MODELS[name])
    assert_agrees(model.wavefunction(), model)


@pytest.mark.parametrize("form", ["sparse", "Cholesky", "sparse AO", "Cholesky AO"])
@pytest.mark.parametrize("name", ["selected", "frozen between active"])
def test_integrals_that_do_not_fit(little_memory, name, form):
    model = Model(*MODELS[name])
    wavefunction = model.wavefunction(cholesky="Cholesky" in form)
    if "AO" in form:
        fields = {name.replace("mo_", "ao_"): value for name, value in wavefunction.fields.items()}
        orbitals = np.linalg.qr(np.random.default_rng(1).normal(size=(8, 8)))[0]
        wavefunction = Wavefunction(fields | {"mo.coefficient": orbitals})
        model.core = orbitals @ model.core @ orbitals.T
        vectors = orbitals @ model.vectors @ orbitals.T
        model.repulsion = np.tensordot(vectors, vectors, axes=(0, 0))
    assert_agrees(wavefunction, model)


@pytest.mark.parametrize("threads", ["1", "2", "7"])
def test_any_number_of_threads(monkeypatch, threads):
    monkeypatch.setenv("OMP_NUM_THREADS", threads)
    model = Model(9, (4, 4), 9000)
    assert_agrees(model.wavefunction(), model)


def test_repeated_and_unnormalized_determinants():
    model = Model(7, (3, 3), 100)
    parts = np.random.default_rng(1).normal(size=100)
    table = np.concatenate([model.table, model.table[::-1]])
    coefficients = np.concatenate([model.coefficients - parts, parts[::-1]])
    wavefunction = model.wavefunction().changed(determinant_fields(table, 1e-170 * coefficients, 7))
    assert_agrees(wavefunction, model)

    leader = np.abs(model.vector).argmax()
    diagonal = fci.direct_spin1.make_hdiag(model.core, model.repulsion, 7, (3, 3))
    leading = _physics.energy_of_leading_determinant(wavefunction)
    assert leading.hartree == pytest.approx(0.5 + diagonal[leader], abs=1e-10)


def test_coefficients_that_only_csfs_give():
    model = Model(5, (2, 2), 6)
    terms = np.random.default_rng(1).normal(size=(6, 6))
    fields = {
        "determinant.coefficient": None,
        "csf.coefficient": Stream.of(np.linalg.solve(terms.T, model.coefficients)),
        "csf.det_coefficient": sparse(terms),
    }
    assert_agrees(model.wavefunction().changed(fields), model)


@pytest.mark.parametrize("size", [100, pytest.param(300, marks=pytest.mark.slow)])
def test_many_words(size):
    """The model's orbitals are spread out, and determinants of weight 0 make all others active."""
    model = Model(7, (3, 2), 200)
    random = np.random.default_rng(1)
    places = np.linspace(1, size - 1, 7).astype(int)
    table = np.zeros((200 + size, 2, size), bool)
    table[:200, :, places] = model.table
    for n in range(size):
        table[200 + n, 0, [n, n - 1, n - 2]] = table[200 + n, 1, [n, n - 1]] = True
    core, vectors = symmetric(random, size, size), symmetric(random, 5, size, size)
    core[np.ix_(places, places)] = model.core
    vectors[np.ix_(range(5), places, places)] = model.vectors
    fields = {
        "mo.num": size,
        "mo_1e_int.core_hamiltonian": core,
        "mo_2e_int.eri_cholesky": sparse(vectors.transpose(1, 2, 0)),
    }
    fields |= determinant_fields(table, np.append(model.coefficients, np.zeros(size)), size)
    wavefunction = model.wavefunction(cholesky=True).changed(fields)
    assert energy(wavefunction) == pytest.approx(model.energy, abs=1e-10)
    assert spin_square(wavefunction) == pytest.approx(model.spin_square, abs=1e-11)
    up = expansion_densities(wavefunction)["rdm.1e_up"]
    assert np.allclose(up[np.ix_(places, places)], model.densities["rdm.1e_up"], 0, 1e-12)


def separate_systems(models):
    """The product of the models' states, with no integrals between them, so that energies add up.

    Moving the down electrons of one model past the up ones of another gives all terms one sign.
    """
    table, coefficients = models[0].table, models[0].coefficients
    for model in models[1:]:
        old, new = np.indices((len(table), len(model.table))).reshape(2, -1)
        table = np.concatenate([table[old], model.table[new]], axis=2)
        coefficients = coefficients[old] * model.coefficients[new]
    size, each = table.shape[2], models[0].size
    core, vectors = np.zeros((size, size)), np.zeros((size, size, 5 * len(models)))
    for n, model in enumerate(models):
        own = slice(n * each, (n + 1) * each)
        core[own, own] = model.core
        vectors[own, own, 5 * n : 5 * n + 5] = model.vectors.transpose(1, 2, 0)
    up, down = table[0].sum(axis=1)
    fields = {
        "mo.num": size,
        "electron.up_num": up,
        "electron.dn_num": down,
        "nucleus.repulsion": 0.5 * len(models),
        "mo_1e_int.core_hamiltonian": core,
        "mo_2e_int.eri_cholesky_num": vectors.shape[2],
        "mo_2e_int.eri_cholesky": sparse(vectors),
    }
    return Wavefunction(fields | determinant_fields(table, coefficients, size))


@pytest.mark.parametrize(
    ("size", "count"),
    [
        (7, 9),
        pytest.param(8, 16, marks=pytest.mark.slow),
        pytest.param(30, 12, marks=pytest.mark.slow),
    ],
)
def test_thirty_electrons_in_up_to_a_million_determinants(size, count):
    electrons = (3, 3) if size < 10 else (2, 1)
    models = [Model(size, electrons, count, seed) for seed in range(5)]
    expected = sum(model.energy for model in models)
    assert energy(separate_systems(models)) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("numbering", ["over all orbitals", "within each spin"])
@pytest.mark.parametrize("name", ["complete", "frozen between active"])
def test_unrestricted_orbitals(name, numbering):
    """The down orbitals are rotated, so the same state has other coefficients over the up ones."""
    model = Model(*MODELS[name])
    size = model.size
    rotation = np.linalg.qr(np.random.default_rng(1).normal(size=(size, size)))[0]
    orbitals = np.vstack([np.eye(size), rotation])
    table = np.zeros((len(model.table), 2, 2 * size), bool)
    start = size if numbering == "over all orbitals" else 0
    table[:, 0, :size] = model.table[:, 0]
    table[:, 1, start : start + size] = model.table[:, 1]
    fields = {
        name.replace("mo_", "ao_"): value for name, value in model.wavefunction().fields.items()
    }
    fields |= {"mo.num": 2 * size, "mo.spin": np.repeat([0, 1], size), "mo.coefficient": orbitals}
    fields["ao_1e_int.overlap"] = np.eye(size)
    wavefunction = Wavefunction(fields | determinant_fields(table, model.coefficients, 2 * size))

    down = expansion_densities(wavefunction)["rdm.1e_dn"][size:, size:]
    assert np.allclose(down, model.densities["rdm.1e_dn"], 0, 1e-12)
    model.vector = fci.addons.transform_ci(model.vector, model.electrons, (np.eye(size), rotation))
    assert energy(wavefunction) == pytest.approx(model.energy, abs=1e-10)
    assert spin_square(wavefunction) == pytest.approx(model.spin_square, abs=1e-11)


def test_density_matrices_with_one_of_each_symmetric_set_and_repeats():
    model = Model(5, (3, 2))
    fields = {}
    for name, matrix in model.densities.items():
        fields[name] = matrix
        if "2e" in name:
            indices, values = sparse(matrix).whole()
            is_kept = indices[:, 0] >= indices[:, 2]
            chunks = [(indices[is_kept], values[is_kept])] * 2
            fields[name] = Stream(chunks.copy)
    found = _physics.energy_of_densities(model.wavefunction().changed(fields))
    assert found.hartree == pytest.approx(model.energy, abs=1e-10)


@pytest.mark.parametrize(
    ("words", "coefficients", "message"),
    [
        ([[3, 1], [7, 1]], [1, 1], "does not have the electrons"),
        ([[3, 1], [4, 1]], [1, 1], "does not have the electrons"),
        ([[7, 1], [7, 2]], [1, 1], "does not have the electrons"),
        ([[3, 1], [3, 16]], [1, 1], "beyond the 4 orbitals"),
        ([[3, 1], [5, 1]], [1], "2 determinants, but 1 coefficients"),
        ([[3, 1], [5, 1]], [1, np.nan], "not a finite number"),
        ([[3, 1], [5, 1]], [0, 0], "zero, or cancel"),
        ([[3, 1], [3, 1], [3, 1]], [0.1, 0.2, -0.3], "zero, or cancel"),
    ],
)
def test_bad_expansions_are_refused(words, coefficients, message):
    fields = {
        "determinant.list": Stream.of(np.array(words)),
        "determinant.coefficient": Stream.of(np.array(coefficients, float)),
    }
    with pytest.raises(DataError, match=message):
        expansion_densities(Model(4, (2, 1)).wavefunction().changed(fields))


@pytest.mark.parametrize("chunks", [[], [np.zeros((0, 2), int)]])
def test_an_empty_list_is_no_list(chunks):
    model = Model(4, (2, 1))
    (found,) = energies(model.wavefunction().changed({"determinant.list": Stream(chunks.copy)}))
    diagonal = fci.direct_spin1.make_hdiag(model.core, model.repulsion, 4, (2, 1))
    assert found.hartree == pytest.approx(0.5 + diagonal[0], abs=1e-10)


@pytest.mark.parametrize("chunks", [[], [(np.zeros((0, 3), int), np.zeros(0))]])
def test_empty_cholesky_vectors_are_no_integrals(chunks):
    wavefunction = Model(4, (2, 1)).wavefunction(cholesky=True)
    with pytest.raises(DataError, match="MO Cholesky vectors leave out orbital"):
        energies(wavefunction.changed({"mo_2e_int.eri_cholesky": Stream(chunks.copy)}))


def test_cholesky_vectors_of_a_density_matrix():
    """Gamma[i, j, k, l] is a positive matrix in (i, j) and (k, l), so its eigenvectors give some."""
    model = Model(5, (3, 2))
    fields = model.densities
    for name in ("rdm.2e_upup", "rdm.2e_dndn", "rdm.2e_updn"):
        values, vectors = np.linalg.eigh(fields.pop(name).reshape(25, 25))
        factors = (vectors * np.sqrt(np.abs(values))).reshape(5, 5, 25)
        fields |= {f"{name}_cholesky": sparse(factors), f"{name}_cholesky_num": 25}
    found = _physics.energy_of_densities(model.wavefunction().changed(fields))
    assert found.hartree == pytest.approx(model.energy, abs=1e-10)


def test_estimates_grow_with_the_work():
    small, large = Model(6, (3, 3)).wavefunction(), Model(9, (4, 4)).wavefunction()
    for what in ("one_body", "two_body", "spin_square", "determinant", "expansion"):
        assert 0 < _physics.estimated_seconds(small, what) < _physics.estimated_seconds(large, what)
