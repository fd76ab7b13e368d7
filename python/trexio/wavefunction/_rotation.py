"""The same state and the same Hamiltonian over the natural orbitals.

A `rotation` U has the axes (old MO, new MO): new orbital k is sum_p U[p, k] MO_p.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from .._model import Stream, Wavefunction
from .._physics import (
    OTHER_ORDER,
    Chunk,
    SparsePairs,
    cholesky_vectors,
    correlated_density,
    dense_two_body,
    eigenvectors_in_place,
    has_expansion,
    require_eightfold,
    transformed,
)
from .._support import Array, NotApplicable, largest
from ._draft import Draft, Fields
from ._folding import repulsion_stream
from ._roles import Role
from ._selection import keep_orbitals
from ._string_rotation import rotated_expansion
from ._subsets import orbital_records, orbitals_in, showing_last_vector

# A density that couples two symmetries by less is taken not to. Else degenerate orbitals would mix.
SYMMETRY_NOISE = 1e-7
# Occupations that agree to this many decimals keep their order.
DECIMALS = 10
# The dense two-body density matrix of this many orbitals takes 330 MB.
MOST_ORBITALS_FOR_PAIRS = 80
NEGLIGIBLE_ELEMENT = 1e-14


def _blocks(data: Wavefunction, gamma: Array) -> list[Array]:
    """The sets of orbitals that may mix: those of one spin, and if the density allows, symmetry."""
    spins = data.spins
    _, symmetries = np.unique(data.get("mo.symmetry", [""] * len(spins)), return_inverse=True)
    is_between = np.equal.outer(spins, spins) & np.not_equal.outer(symmetries, symmetries)
    kinds = spins if largest(gamma[is_between]) > SYMMETRY_NOISE else spins + 2 * symmetries
    return [np.flatnonzero(kinds == kind) for kind in np.unique(kinds)]


def _natural_rotation(data: Wavefunction, gamma: Array) -> tuple[Array, Array]:
    """The occupations and U, unsorted. The largest part of each new orbital is positive."""
    occupations = np.zeros(len(gamma))
    rotation = np.zeros_like(gamma)
    for own in _blocks(data, gamma):
        block = np.ix_(own, own)
        occupations[own], rotation[block] = eigenvectors_in_place(gamma[block])
    leading = rotation[np.argmax(np.abs(rotation), axis=0), np.arange(len(gamma))]
    return occupations, rotation * np.sign(leading)


def _labels(labels: Any, rotation: Array) -> list[Any]:
    _, kinds = np.unique(labels, return_inverse=True)
    parents = np.argmax(np.abs(rotation), axis=0)
    if np.any(rotation[np.not_equal.outer(kinds, kinds[parents])]):
        raise NotApplicable("the natural orbitals mix orbitals with different labels")
    return [labels[parent] for parent in parents]


def _require_covered(is_covered: Array, rotation: Array) -> None:
    """A field over an active space alone has zeros that are no values, and must not be mixed in."""
    draws_on_covered = np.any(rotation[is_covered], axis=0)
    draws_on_others = np.any(rotation[~is_covered], axis=0)
    if np.any(draws_on_covered & draws_on_others):
        raise NotApplicable("they leave out some of the orbitals that the natural ones mix")


def _vector_chunks(vectors: Array, rotation: Array) -> Iterator[Chunk]:
    for number, vector in enumerate(vectors):
        new = rotation.T @ vector @ rotation
        i, j = np.nonzero(np.abs(new) > NEGLIGIBLE_ELEMENT)
        yield np.column_stack([i, j, np.full(len(i), number)]), new[i, j]


def _cholesky(data: Wavefunction, name: str, rotation: Array) -> Stream:
    vectors = cholesky_vectors(data, name, len(rotation), is_symmetric=name.startswith("mo_"))
    return Stream(lambda: showing_last_vector(_vector_chunks(vectors, rotation), len(vectors)))


def _in_chemists_order(data: Wavefunction, name: str) -> Iterator[Chunk]:
    return ((indices[:, OTHER_ORDER], values) for indices, values in orbital_records(data, name))


def _repulsion(data: Wavefunction, name: str, rotation: Array) -> Stream:
    _require_covered(require_eightfold(data, name, len(rotation)), rotation)
    integrals = SparsePairs(len(rotation), partial(_in_chemists_order, data, name))
    return repulsion_stream(integrals.transformed(rotation.T))


def _pair_density(data: Wavefunction, name: str, rotation: Array) -> Stream:
    old = np.flatnonzero(orbitals_in(data, name))
    new = np.flatnonzero(np.any(rotation[old], axis=0))
    if len(new) > MOST_ORBITALS_FOR_PAIRS:
        raise NotApplicable(f"they are rotated for up to {MOST_ORBITALS_FOR_PAIRS} orbitals in use")
    dense = dense_two_body(data, name, old, len(rotation))
    dense = transformed(dense, rotation[np.ix_(old, new)].T)

    def chunks() -> Iterator[Chunk]:
        for orbital, part in zip(new, dense):
            is_kept = np.abs(part) > NEGLIGIBLE_ELEMENT
            others = new[np.argwhere(is_kept)]
            if len(others) > 0:
                yield np.insert(others, 0, orbital, axis=1).astype(np.int32), part[is_kept]

    return Stream(chunks)


def _rotated(data: Wavefunction, name: str, role: Role, rotation: Array) -> Any:
    value = data[name]
    if role is Role.ORBITAL_ROWS:
        return rotation.T @ value
    if role is Role.ORBITAL_LABELS:
        labels = _labels(value, rotation)
        return labels if isinstance(labels[0], str) else np.array(labels)
    if name.endswith("_cholesky_num"):
        return value
    if name.endswith("_cholesky"):
        if role is Role.REPULSION:
            _require_covered(orbitals_in(data, name), rotation)
        return _cholesky(data, name, rotation)
    if role is Role.REPULSION:
        return _repulsion(data, name, rotation)
    if isinstance(value, Stream):
        return _pair_density(data, name, rotation)
    if role is Role.OPERATOR and "mo.coefficient" in data and "dipole" not in name:
        _require_covered(orbitals_in(data, name), rotation)  # a model or a dipole may have zeros
    return rotation.T @ value @ rotation


def _rotate(draft: Draft, rotation: Array, needs_expansion: bool) -> None:
    data = draft.data
    data.require_real_molecule()
    fields: Fields = {}
    if has_expansion(data):
        is_mixed = np.any(rotation != np.eye(len(rotation)), axis=0)
        try:
            fields = rotated_expansion(data, rotation, is_mixed)
        except NotApplicable as reason:
            if needs_expansion:
                raise
            draft.lose(draft.named(Role.EXPANSION), str(reason))
    roles = (Role.ORBITAL_ROWS, Role.ORBITAL_LABELS, Role.OPERATOR, Role.REPULSION, Role.DENSITY)
    for role in roles:
        for name in draft.named(role):
            try:
                fields[name] = _rotated(data, name, role, rotation)
            except NotApplicable as reason:
                draft.lose([name], str(reason))
    for name in draft.named(Role.REPULSION, Role.DENSITY):
        if name.endswith("_num") and name.removesuffix("_num") not in fields:
            fields[name] = None
    # The method stays named, since it tells what kind of density this is.
    fields["mo.type"] = f"Natural, from {data['mo.type']}" if "mo.type" in data else "Natural"
    keeping = {Role.ABOUT, Role.SYSTEM, Role.ELECTRONS, Role.ORBITAL_SET, Role.OF_STATE}
    draft.apply(fields, keeping, "they refer to the old orbitals")


def make_natural(draft: Draft, needs_expansion: bool) -> None:
    """The orbitals are fullest first within each spin. An expansion that is too large to follow
    is lost, or an error if it is needed."""
    correlated = correlated_density(draft.data)
    if correlated is None:
        draft.note("without a density matrix or determinants, the orbitals are left as they are")
        return
    gamma, origin = correlated
    occupations, rotation = _natural_rotation(draft.data, (gamma + gamma.T) / 2)
    draft.did(f"took the natural orbitals of the density from {origin}")
    if not np.array_equal(rotation, np.eye(len(rotation))):
        _rotate(draft, rotation, needs_expansion)
    draft.put({"mo.occupation": occupations})
    order = np.arange(len(occupations))
    for spin in (0, 1):
        own = np.flatnonzero(draft.data.spins == spin)
        order[own] = own[np.argsort(-occupations[own].round(DECIMALS), kind="stable")]
    keep_orbitals(draft, order)
