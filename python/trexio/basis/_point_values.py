"""Atomic orbitals, molecular orbitals and densities at points in space."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._model import Wavefunction
from .._support import Array, DataError, track
from ._atomic_orbitals import Basis, molecular_basis, require_molecule
from ._lattice_values import lattice_sum

# From points with axes (point, xyz) to values whose last axis is the point.
PointFunction = Callable[[Array], Array]

# Points times AOs in one step. It bounds the memory, and the wait for Ctrl-C.
VALUES_IN_STEP = 4_000_000
# With more orbitals than this, BLAS sums over the AOs faster than the kernel does.
MOST_ORBITALS_FOR_KERNEL = 128
NEGLIGIBLE_OCCUPATION = 1e-14


def _orbitals_at(basis: Basis, coefficients: Array, points: Array) -> Array:
    """sum_a coefficients[i, a] AO_a(point), with axes (orbital, point)."""
    if np.iscomplexobj(coefficients):
        parts = _orbitals_at(basis, np.vstack([coefficients.real, coefficients.imag]), points)
        real, imaginary = np.split(parts, 2)
        return np.asarray(real + 1j * imaginary)
    if basis.is_plain_gaussian and len(coefficients) <= MOST_ORBITALS_FOR_KERNEL:
        return basis.kernels.values(points, coefficients)
    values = basis.values(points)
    is_near = np.any(values, axis=1)
    return np.asarray(coefficients[:, is_near] @ values[is_near])


def _combinations(basis: Basis, coefficients: Array) -> PointFunction:
    """Of the AOs, or in a crystal of their Bloch sums at the gamma point."""
    of_one_cell = partial(_orbitals_at, basis, coefficients)
    if basis.source.is_periodic:
        return lattice_sum(of_one_cell, basis, basis.source.lattice)
    return of_one_cell


def _in_steps(basis: Basis, function: PointFunction, label: str | None) -> PointFunction:
    """The same function, for any number of points. With a label, it shows its progress."""
    step = max(VALUES_IN_STEP // basis.size, 1)

    def stepwise(points: Array) -> Array:
        starts = range(0, max(len(points), 1), step)
        steps = starts if label is None else track(starts, label, len(starts))
        return np.concatenate([function(points[start : start + step]) for start in steps], axis=-1)

    return stepwise


def _coefficients(wavefunction: Wavefunction, basis: Basis) -> Array:
    coefficients = wavefunction.complex_array("mo.coefficient")
    if coefficients.ndim != 2 or coefficients.shape[1] != basis.size:
        raise DataError(f"mo.coefficient does not have {basis.size} AOs for each orbital")
    if not np.all(np.isfinite(coefficients)):
        raise DataError("mo.coefficient is not finite")
    return coefficients


def orbital_function(
    wavefunction: Wavefunction, orbitals: ArrayLike | None, label: str | None = None
) -> PointFunction:
    """Gives MO_i(r) = sum_a mo.coefficient[i, a] AO_a(r), with axes (orbital, point).

    In a crystal, the caller sees to it that the orbitals are at the gamma point.
    """
    basis = Basis(wavefunction)
    coefficients = _coefficients(wavefunction, basis)
    if orbitals is not None:
        numbers = np.asarray(orbitals)
        count = len(coefficients)
        is_whole = numbers.dtype.kind in "iu" or numbers.size == 0
        if numbers.ndim != 1 or not is_whole or np.any((numbers < 0) | (numbers >= count)):
            raise DataError(f"the orbitals must be a list of numbers from 0 to {count - 1}")
        coefficients = coefficients[numbers.astype(int)]
    return _in_steps(basis, _combinations(basis, coefficients), label)


def _diagonal_form(matrix: Array, coefficients: Array) -> tuple[Array, Array]:
    """Weights w and orbitals f, with axes (orbital, AO), that give the density as sum w |f|^2."""
    is_used = np.any(matrix, axis=0) | np.any(matrix, axis=1)
    matrix, coefficients = matrix[np.ix_(is_used, is_used)], coefficients[is_used]
    weights = matrix.diagonal().real
    if np.any(matrix != np.diag(weights)):
        weights, vectors = np.linalg.eigh((matrix + matrix.conj().T) / 2)
        coefficients = vectors.conj().T @ coefficients
    is_kept = np.abs(weights) > NEGLIGIBLE_OCCUPATION
    return weights[is_kept], coefficients[is_kept]


def density_function(
    wavefunction: Wavefunction, matrix: ArrayLike, label: str | None = None
) -> PointFunction:
    """Gives sum_ij matrix[i, j] MO_i(r)* MO_j(r), for each point. The MOs are orbital_function's."""
    basis = Basis(wavefunction)
    coefficients = _coefficients(wavefunction, basis)
    count = len(coefficients)
    gamma = np.asarray(matrix)
    if gamma.shape != (count, count) or not np.all(np.isfinite(gamma)):
        raise DataError(f"the density matrix must be finite, and over the {count} MOs")
    weights, orbitals = _diagonal_form(gamma, coefficients)
    orbitals_at = _combinations(basis, orbitals)

    def density_at(points: Array) -> Array:
        values = orbitals_at(points)
        return np.asarray(weights @ (values.conj() * values).real)

    return _in_steps(basis, density_at, label)


def _on_any_shape(function: PointFunction, points: ArrayLike) -> Array:
    places = np.asarray(points, float)
    if places.shape[-1:] != (3,) or not np.all(np.isfinite(places)):
        raise DataError("the points must be finite, with x, y and z along their last axis")
    values = function(places.reshape(-1, 3))
    return values.reshape(values.shape[:-1] + places.shape[:-1])


def ao_values(wavefunction: Wavefunction, points: ArrayLike) -> Array:
    """The AOs of a molecule, with axes (AO, ...), at points with axes (..., xyz), in bohr."""
    basis = molecular_basis(wavefunction)
    return _on_any_shape(_in_steps(basis, basis.values, "AOs"), points)


def mo_values(
    wavefunction: Wavefunction, points: ArrayLike, orbitals: ArrayLike | None = None
) -> Array:
    """The MOs of a molecule, with axes (MO, ...), at points with axes (..., xyz), in bohr.

    `orbitals` lists their numbers, from 0; by default all are taken.
    """
    require_molecule(wavefunction)
    return _on_any_shape(orbital_function(wavefunction, orbitals, "MOs"), points)


def density_values(wavefunction: Wavefunction, points: ArrayLike, matrix: ArrayLike) -> Array:
    """sum_ij matrix[i, j] MO_i(r)* MO_j(r), at points with axes (..., xyz), in bohr.

    The matrix has axes (MO, MO). That of trexio.wavefunction.one_body_density gives the electron
    density, as cubes and plots show it.
    """
    require_molecule(wavefunction)
    return _on_any_shape(density_function(wavefunction, matrix, "density"), points)
