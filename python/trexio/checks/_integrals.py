"""Stored integrals against those that PySCF computes from the basis."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._binding import format_names
from .._physics import (
    OTHER_ORDER,
    Chunk,
    cholesky_vectors,
    distinct_integrals,
    integrals_of_vectors,
    one_electron_integrals,
    pair_number,
)
from .._support import Array, NotApplicable, extra, largest
from ._result import Finding, Subject

# The integrals of this many orbitals take about two gigabytes.
MOST_ORBITALS = 180

TWO_ELECTRON_FIELDS = [
    "ao_2e_int.eri",
    "ao_2e_int.eri_cholesky",
    "mo_2e_int.eri",
    "mo_2e_int.eri_cholesky",
]


def _functions(subject: Subject, name: str) -> tuple[Any, Array]:
    """PySCF's molecule, and the functions that a field is over: our MOs or our AOs.

    The functions have the axes (function, PySCF's AO).
    """
    subject.data.require_real_molecule()
    if not name.startswith("mo"):
        return subject.pyscf
    coefficients = subject.data["mo.coefficient"]
    mole, to_our_aos = subject.pyscf
    return mole, coefficients @ to_our_aos


def _worst(errors: dict[str, float]) -> Finding:
    name = max(errors, key=lambda name: errors[name])
    if len(errors) == 1:
        return Finding(errors[name], name)
    return Finding(errors[name], f"the worst of {len(errors)} fields is {name}")


def _same_spin(subject: Subject, name: str, first: Array, second: Array) -> Array:
    """Between orbitals of opposite spin, some programs store the spatial integral and some store 0."""
    spins = subject.data.spins if name.startswith("mo") else np.zeros(subject.basis.size)
    return np.asarray(spins[first] == spins[second])


def _is_real_operator(name: str) -> bool:
    """The AO overlap has a check of its own."""
    return "_1e_int." in name and not name.endswith("_im") and name != "ao_1e_int.overlap"


def _one_electron_error(subject: Subject, name: str) -> float:
    """The largest error of ⟨i|O|j⟩ = (F O Fᵀ)ᵢⱼ, with the functions F and O over PySCF's AOs."""
    mole, functions = _functions(subject, name)
    operator = name.split(".")[1]
    computed = functions @ one_electron_integrals(subject.data, mole, operator) @ functions.T
    rows, columns = np.indices(computed.shape)
    has_same_spin = _same_spin(subject, name, rows, columns)
    # Relative for large integrals, which carry the rounding of the basis and orbitals.
    scale = max(1, largest(computed) / 10)
    errors = (subject.data[name] - computed) / scale
    is_compared = has_same_spin | ~np.isfinite(errors)  # a NaN is wrong for any spins
    return largest(errors[is_compared])


def one_electron(subject: Subject) -> Finding:
    names = [name for name in format_names() if name in subject.data and _is_real_operator(name)]
    if not names:
        raise NotApplicable("none are stored but the overlap")
    return _worst({name: _one_electron_error(subject, name) for name in names})


def _stored_integrals(subject: Subject, name: str, size: int) -> Iterator[Chunk]:
    """One of each symmetric set, in chemists' order: the indices p, q, r, s of (pq|rs) = ⟨pr|qs⟩."""
    if name.endswith("cholesky"):
        return integrals_of_vectors(cholesky_vectors(subject.data, name, size))
    return distinct_integrals(subject.data, name, size)


def _repulsion_error(
    subject: Subject, name: str, computed: Array, size: int, *, is_swapped: bool = False
) -> float:
    """The largest error of a stored (pq|rs). `computed` has the axes (pair pq, pair rs).

    With `is_swapped`, the file is taken to be in chemists' order.
    """
    error = 0.0
    for indices, values in _stored_integrals(subject, name, size):
        p, q, r, s = indices.T[OTHER_ORDER] if is_swapped else indices.T
        is_compared = _same_spin(subject, name, p, q) & _same_spin(subject, name, r, s)
        differences = values - computed[pair_number(p, q), pair_number(r, s)]
        error = max(error, largest(differences[is_compared]))
    return error


def two_electron(subject: Subject) -> Finding:
    """Integrals that are not stored are not missed, since programs leave out small or unused ones."""
    names = [name for name in TWO_ELECTRON_FIELDS if name in subject.data]
    if not names:
        raise NotApplicable("none are stored")
    errors = {}
    for name in names:
        mole, functions = _functions(subject, name)
        size = len(functions)
        if size > MOST_ORBITALS:
            raise NotApplicable(f"they are computed for up to {MOST_ORBITALS} orbitals")
        computed = extra("pyscf.ao2mo").full(mole, functions.T)
        error = _repulsion_error(subject, name, computed, size)
        label = name
        if error > subject.tolerance:
            error_if_swapped = _repulsion_error(subject, name, computed, size, is_swapped=True)
            if error_if_swapped <= subject.tolerance:
                label = f"{name}, which is in chemists' order and not physicists'"
        errors[label] = error
    return _worst(errors)
