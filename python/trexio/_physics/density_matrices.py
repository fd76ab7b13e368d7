"""The one-body density matrix gamma[i, j] and the two-body one Gamma[i, j, k, l], over the MOs.

Gamma has the physicists' order. It is stored as a sparse field, or as Cholesky vectors G with
Gamma[i, j, k, l] = sum_a G[a, i, j] G[a, k, l].
"""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._support import Array
from .cholesky_factors import cholesky_vectors
from .determinant_tables import single_determinant
from .repulsion import chunks_among, in_range

# Transpositions that leave a real Gamma as it is. The second needs electrons of like spin, or a
# sum over spins.
SWAP_BRA_AND_KET = (2, 3, 0, 1)
SWAP_ELECTRONS = (1, 0, 3, 2)


def one_body_density(wavefunction: Wavefunction) -> tuple[Array, str]:
    """gamma, with axes (MO, MO) and summed over spin, and where it comes from."""
    if "rdm.1e" in wavefunction:
        return np.asarray(wavefunction["rdm.1e"]), "rdm.1e"
    if "rdm.1e_up" in wavefunction and "rdm.1e_dn" in wavefunction:
        both_spins = wavefunction["rdm.1e_up"] + wavefunction["rdm.1e_dn"]
        return np.asarray(both_spins), "rdm.1e_up and rdm.1e_dn"
    if "mo.occupation" in wavefunction:
        return np.diag(wavefunction["mo.occupation"]), "mo.occupation"
    determinant, origin = single_determinant(wavefunction)
    occupations = np.count_nonzero(determinant, axis=0).astype(float)
    return np.diag(occupations), f"the {origin}"


def has_two_body(wavefunction: Wavefunction, name: str) -> bool:
    return name in wavefunction or f"{name}_cholesky" in wavefunction


def _is_of_opposite_spins(name: str) -> bool:
    return name.endswith(("updn", "dnup"))


def _vectors(wavefunction: Wavefunction, name: str, size: int) -> Array:
    """G, with axes (vector, MO, MO)."""
    return cholesky_vectors(wavefunction, f"{name}_cholesky", size, is_symmetric=False)


def _completed(matrix: Array, symmetry: tuple[int, ...]) -> Array:
    """A file may hold one element of each symmetric set. NaN marks those that it did not give."""
    return np.where(np.isnan(matrix), matrix.transpose(symmetry), matrix)


def two_body_trace(wavefunction: Wavefunction, name: str) -> float:
    """sum_ij Gamma[i, j, i, j], which for the whole matrix of N electrons is N (N - 1)."""
    size = wavefunction.orbital_count
    if name not in wavefunction:
        return float(np.sum(_vectors(wavefunction, name, size) ** 2))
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
        vectors = _vectors(wavefunction, name, size)[:, active][:, :, active]
        return np.tensordot(vectors, vectors, axes=(0, 0))
    dense = np.full((len(active),) * 4, np.nan)
    chunks = in_range(wavefunction[name], name, size)
    for indices, values in chunks_among(chunks, active, size):
        dense[tuple(indices.T)] = values
    dense = _completed(dense, SWAP_BRA_AND_KET)
    if not _is_of_opposite_spins(name):
        dense = _completed(dense, SWAP_ELECTRONS)
    return np.asarray(np.nan_to_num(dense))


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
    names = ("rdm.2e_upup", "rdm.2e_dndn", "rdm.2e_updn", "rdm.2e_dnup")
    parts = {name: 1 for name in names if has_two_body(wavefunction, name)}
    if "rdm.2e_updn" in parts and "rdm.2e_dnup" not in parts:
        parts["rdm.2e_updn"] = opposite_spin_weight(wavefunction)
    return parts
