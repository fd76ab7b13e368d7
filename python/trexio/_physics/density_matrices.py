"""The two-body density matrix Gamma[i, j, k, l] that a file holds, over the MOs.

Gamma has the physicists' order. It is stored as a sparse field, or as Cholesky vectors G with
Gamma[i, j, k, l] = sum_a G[a, i, j] G[a, k, l].
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._model import Wavefunction
from .._support import Array, NotApplicable
from ..basis import TOLERANCE
from .cholesky_factors import cholesky_vectors
from .repulsion import Chunk, chunks_among, in_range

# Transpositions that leave a real Gamma as it is. The second needs electrons of like spin, or a
# sum over spins.
SWAP_BRA_AND_KET = (2, 3, 0, 1)
SWAP_ELECTRONS = (1, 0, 3, 2)
SWAP_BOTH = (3, 2, 1, 0)

# A longer stream is gone through several times, for a share of its symmetric sets each time.
MOST_RECORDS_AT_ONCE = 2**23

# The spins of the first and the second electron, as in mo.spin.
PAIR_SPINS = {
    "rdm.2e_upup": (0, 0),
    "rdm.2e_dndn": (1, 1),
    "rdm.2e_updn": (0, 1),
    "rdm.2e_dnup": (1, 0),
}


def has_two_body(wavefunction: Wavefunction, name: str) -> bool:
    return name in wavefunction or f"{name}_cholesky" in wavefunction


def _is_of_opposite_spins(name: str) -> bool:
    return name.endswith(("updn", "dnup"))


def has_wrong_spins(wavefunction: Wavefunction, name: str, indices: Array) -> Array:
    """For each tuple, whether it names unrestricted orbitals that these electrons cannot be in.

    A matrix of opposite spins may have its pairs in both orders.
    """
    if name not in PAIR_SPINS or not wavefunction.is_unrestricted:
        return np.zeros(len(indices), bool)
    spins = wavefunction.spins[indices]
    down_electrons = spins[:, [0, 2]] + spins[:, [1, 3]]  # in the bra, and in the ket
    return np.asarray(np.any(down_electrons != sum(PAIR_SPINS[name]), axis=1))


def _meaningful_chunks(wavefunction: Wavefunction, name: str, size: int) -> Iterator[Chunk]:
    for indices, values in in_range(wavefunction[name], name, size):
        if np.any(has_wrong_spins(wavefunction, name, indices[np.abs(values) > TOLERANCE])):
            raise NotApplicable(f"{name} has electrons in orbitals of the other spin")
        yield indices, values


def two_body_vectors(wavefunction: Wavefunction, name: str, size: int) -> Array:
    """G, with axes (vector, MO, MO)."""
    return cholesky_vectors(wavefunction, f"{name}_cholesky", size, is_symmetric=False)


def _completed(matrix: Array, symmetry: tuple[int, ...]) -> Array:
    """A file may hold one element of each symmetric set. NaN marks those that it did not give."""
    return np.where(np.isnan(matrix), matrix.transpose(symmetry), matrix)


def two_body_trace(wavefunction: Wavefunction, name: str) -> float:
    """sum_ij Gamma[i, j, i, j], which for the whole matrix of N electrons is N (N - 1)."""
    size = wavefunction.orbital_count
    if name not in wavefunction:
        return float(np.sum(two_body_vectors(wavefunction, name, size) ** 2))
    diagonal = np.full((size, size), np.nan)
    for indices, values in in_range(wavefunction[name], name, size):
        on_diagonal = np.all(indices[:, :2] == indices[:, 2:], axis=1)
        diagonal[indices[on_diagonal, 0], indices[on_diagonal, 1]] = values[on_diagonal]
    if not _is_of_opposite_spins(name):  # there (i, j) and (j, i) need not be equal
        diagonal = _completed(diagonal, (1, 0))
    return float(np.nansum(diagonal))


def dense_two_body(wavefunction: Wavefunction, name: str, active: Array, size: int) -> Array:
    """Gamma with four axes of the active orbitals, which are given by number among `size` MOs."""
    if name not in wavefunction:
        vectors = two_body_vectors(wavefunction, name, size)[:, active][:, :, active]
        return np.tensordot(vectors, vectors, axes=(0, 0))
    dense = np.full((len(active),) * 4, np.nan)
    chunks = _meaningful_chunks(wavefunction, name, size)
    for indices, values in chunks_among(chunks, active, size):
        dense[tuple(indices.T)] = values
    dense = _completed(dense, SWAP_BRA_AND_KET)
    if not _is_of_opposite_spins(name):
        dense = _completed(dense, SWAP_ELECTRONS)
    return np.asarray(np.nan_to_num(dense))


def two_body_terms(wavefunction: Wavefunction, name: str) -> Iterator[Chunk]:
    """One tuple of each symmetric set of a sparse Gamma, with the sum over the set.

    A file may hold some elements of a set, all, or some twice. Those left out equal the others.
    """
    size = wavefunction.orbital_count
    shape = (size,) * 4
    symmetries = [(0, 1, 2, 3), SWAP_BRA_AND_KET]
    if not _is_of_opposite_spins(name):
        symmetries += [SWAP_ELECTRONS, SWAP_BOTH]

    def keys_of_sets(indices: Array) -> Array:
        """The axes are (symmetry, record)."""
        orders = (tuple(indices.T[list(order)]) for order in symmetries)
        return np.array([np.ravel_multi_index(columns, shape) for columns in orders])

    records = sum(len(values) for _, values in wavefunction[name])
    shares = 1 + records // MOST_RECORDS_AT_ONCE
    for share in range(shares):
        tuples, elements = [np.zeros((0, 4), np.int32)], [np.zeros(0)]
        for indices, values in _meaningful_chunks(wavefunction, name, size):
            is_kept = indices.sum(axis=1) % shares == share  # a set has one sum of indices
            tuples.append(indices[is_kept])
            elements.append(values[is_kept])
        indices, values = np.concatenate(tuples), np.concatenate(elements)
        keys = keys_of_sets(indices)
        _, distinct = np.unique(keys[0], return_index=True)
        _, first, sets, given = np.unique(
            keys.min(axis=0)[distinct], return_index=True, return_inverse=True, return_counts=True
        )
        means = np.bincount(sets, values[distinct], len(given)) / given
        chosen = distinct[first]
        set_sizes = len(symmetries) / np.count_nonzero(keys[:, chosen] == keys[0, chosen], axis=0)
        yield indices[chosen], means * set_sizes


def opposite_spin_weight(wavefunction: Wavefunction) -> int:
    """2 if rdm.2e_updn holds up-down pairs alone, and 1 if it has the down-up ones too.

    Its trace tells: that is N_up N_down in the first case, and twice as much in the second.
    """
    up, down = wavefunction.electrons
    trace = two_body_trace(wavefunction, "rdm.2e_updn")
    return 2 if abs(trace) < 1.5 * up * down else 1


def two_body_parts(wavefunction: Wavefunction) -> dict[str, int]:
    """The stored matrices that add up to the whole Gamma, each with its weight."""
    if has_two_body(wavefunction, "rdm.2e"):
        return {"rdm.2e": 1}
    parts = {name: 1 for name in PAIR_SPINS if has_two_body(wavefunction, name)}
    if "rdm.2e_updn" in parts and "rdm.2e_dnup" not in parts:
        parts["rdm.2e_updn"] = opposite_spin_weight(wavefunction)
    return parts
