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


def _functions(subject: Subject, name: str) -> tuple[Any, Array]:
    """PySCF's molecule, and the functions that a field is over in terms of its AOs."""
    subject.data.require_real_molecule()
    coefficients = subject.data["mo.coefficient"] if name.startswith("mo") else None
    mole, matrix = subject.pyscf
    return mole, matrix if coefficients is None else coefficients @ matrix


def _worst(errors: dict[str, float]) -> Finding:
    name = max(errors, key=errors.__getitem__)
    return Finding(
        errors[name], name if len(errors) == 1 else f"the worst of {len(errors)} fields is {name}"
    )


def _same_spin(subject: Subject, name: str, first: Array, second: Array) -> Array:
    """Between orbitals of opposite spin, some programs store the spatial integral and some store 0."""
    spins = subject.data.spins if name.startswith("mo") else np.zeros(subject.basis.size)
    return np.asarray(spins[first] == spins[second])


def one_electron(subject: Subject) -> Finding:
    data, errors = subject.data, {}
    names = [
        n
        for n in format_names()
        if n in data and "_1e_int." in n and not n.endswith("_im") and n != "ao_1e_int.overlap"
    ]
    if not names:
        raise NotApplicable("none are stored but the overlap")
    for name in names:
        mole, functions = _functions(subject, name)
        operator = name.split(".")[1]
        computed = functions @ one_electron_integrals(data, mole, operator) @ functions.T
        is_compared = _same_spin(subject, name, *np.indices(computed.shape))
        # Relative for large integrals, which carry the rounding of the basis and orbitals.
        errors[name] = largest(
            is_compared * (data[name] - computed) / max(1, largest(computed) / 10)
        )
    return _worst(errors)


def _stored_integrals(subject: Subject, name: str, size: int) -> Iterator[Chunk]:
    if name.endswith("cholesky"):
        return integrals_of_vectors(cholesky_vectors(subject.data, name, size))
    return distinct_integrals(subject.data, name, size)


def _repulsion_error(
    subject: Subject, name: str, computed: Array, size: int, *, is_swapped: bool = False
) -> float:
    error = 0.0
    for indices, values in _stored_integrals(subject, name, size):
        p, q, r, s = indices.T[OTHER_ORDER] if is_swapped else indices.T
        is_compared = _same_spin(subject, name, p, q) & _same_spin(subject, name, r, s)
        differences = values - computed[pair_number(p, q), pair_number(r, s)]
        error = max(error, largest(differences[is_compared]))
    return error


def two_electron(subject: Subject) -> Finding:
    """Integrals that are not stored are not missed, since programs leave out small or unused ones."""
    errors = {}
    names = [
        name
        for level in ("ao", "mo")
        for form in ("eri", "eri_cholesky")
        if (name := f"{level}_2e_int.{form}") in subject.data
    ]
    if not names:
        raise NotApplicable("none are stored")
    for name in names:
        mole, functions = _functions(subject, name)
        if len(functions) > MOST_ORBITALS:
            raise NotApplicable(f"they are computed for up to {MOST_ORBITALS} orbitals")
        computed = extra("pyscf.ao2mo").full(mole, functions.T)
        error = _repulsion_error(subject, name, computed, len(functions))
        if (
            error
            > subject.tolerance
            >= _repulsion_error(subject, name, computed, len(functions), is_swapped=True)
        ):
            name += ", which is in chemists' order and not physicists'"
        errors[name] = error
    return _worst(errors)
