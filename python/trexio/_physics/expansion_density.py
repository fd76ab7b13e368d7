"""The density matrices of a sum of determinants, as TREXIO's fields."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._model import Stream, Wavefunction
from .._support import Array
from .expansion import DOWN_DOWN, UP_DOWN, UP_UP, Expansion
from .pair_integrals import TERMS_IN_BATCH, summed_by_key
from .repulsion import Chunk

# In the order of DeterminantKernels.pair_occupations.
TWO_BODY_FIELDS = {"rdm.2e_upup": UP_UP, "rdm.2e_dndn": DOWN_DOWN, "rdm.2e_updn": UP_DOWN}


def expansion_densities(wavefunction: Wavefunction, two_body: bool = False) -> dict[str, Any]:
    """The density matrices of the normalized determinant expansion, whatever ones are stored.

    They are fields for `Wavefunction.changed`, over all MOs and with the core electrons. The arrays
    rdm.1e_up and rdm.1e_dn have gamma[i, j] = <a+_i a_j>, and rdm.1e is their sum. With `two_body`,
    the streams rdm.2e_upup, rdm.2e_dndn and rdm.2e_updn have each element

        Gamma[i, j, k, l] = <a+_i a+_j a_l a_k>

    that is not zero, once. In rdm.2e_updn, i and k are up, so its trace is N_up N_down.
    """
    expansion = Expansion.of(wavefunction)
    gamma = expansion.one_body()
    fields: dict[str, Any] = {
        "rdm.1e": gamma[0] + gamma[1],
        "rdm.1e_up": gamma[0],
        "rdm.1e_dn": gamma[1],
    }
    if two_body:
        diagonals = expansion.kernels.pair_occupations()
        for (name, taken), diagonal in zip(TWO_BODY_FIELDS.items(), diagonals):
            terms = itertools.chain(
                _active_terms(expansion, taken, diagonal), _frozen_terms(expansion, taken, gamma)
            )
            if taken != UP_DOWN:
                terms = itertools.chain.from_iterable(map(_antisymmetrized, terms))
            fields[name] = Stream.of(_added_up(terms, expansion.size))
    return fields


def _active_terms(expansion: Expansion, taken: tuple[int, int], diagonal: Array) -> Iterator[Chunk]:
    """Those of two electrons that are not frozen. Like spins have i < j and k < l."""
    active = expansion.active
    p, q = np.nonzero(diagonal)
    yield active[np.column_stack([p, q, p, q])], diagonal[p, q]
    for indices, values in expansion.kernels.density(taken):
        yield active[indices], values
        yield active[indices[:, [2, 3, 0, 1]]], values


def _frozen_terms(expansion: Expansion, taken: tuple[int, int], gamma: Array) -> Iterator[Chunk]:
    """Gamma[c, j, c, l] = gamma[j, l] for a frozen electron in c, and Gamma[j, c, l, c] likewise.

    A pair of frozen electrons is met from both sides, so each side has half of it.
    """
    first_spin, second_spin = {UP_UP: (0, 0), DOWN_DOWN: (1, 1), UP_DOWN: (0, 1)}[taken]
    yield from _with_frozen(expansion.frozen, first_spin, second_spin, gamma)
    if taken == UP_DOWN:  # for like spins, _antisymmetrized adds the other side
        for indices, values in _with_frozen(expansion.frozen, second_spin, first_spin, gamma):
            yield indices[:, [1, 0, 3, 2]], values


def _with_frozen(frozen: Array, spin: int, other_spin: int, gamma: Array) -> Iterator[Chunk]:
    others = gamma[other_spin] - np.diag(frozen[other_spin].astype(float)) / 2
    rows, columns = np.nonzero(others)
    for orbital in np.flatnonzero(frozen[spin]):
        own = np.full(len(rows), orbital)
        yield np.column_stack([own, rows, own, columns]), others[rows, columns]


def _antisymmetrized(chunk: Chunk) -> Iterator[Chunk]:
    """For like spins, Gamma[i, j, k, l] changes its sign when i and j, or k and l, are swapped."""
    indices, values = chunk
    yield indices, values
    yield indices[:, [1, 0, 2, 3]], -values
    yield indices[:, [0, 1, 3, 2]], -values
    yield indices[:, [1, 0, 3, 2]], values


def _added_up(terms: Iterable[Chunk], size: int) -> Chunk:
    """Each tuple once, in rising order, with the sum of its values unless that is 0."""
    shape = (size,) * 4
    keys, values = [np.zeros(0, np.int64)], [np.zeros(0)]
    for indices, chunk_values in terms:
        keys.append(np.ravel_multi_index(tuple(indices.T), shape))
        values.append(chunk_values)
        if sum(map(len, keys[1:])) > max(TERMS_IN_BATCH, len(keys[0])):
            distinct, sums = summed_by_key(np.concatenate(keys), np.concatenate(values))
            keys, values = [distinct], [sums]
    distinct, sums = summed_by_key(np.concatenate(keys), np.concatenate(values))
    tuples = np.column_stack(np.unravel_index(distinct[sums != 0], shape))
    return tuples.astype(np.int32), sums[sums != 0]
