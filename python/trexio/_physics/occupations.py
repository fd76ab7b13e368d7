"""Which orbitals hold electrons: determinants as tables, occupation numbers and density matrices."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._model import Stream, Wavefunction
from .._support import Array, DataError, NotApplicable
from .repulsion import cholesky_vectors, in_range


def unpack(words: Array, orbitals: int) -> Array:
    """Booleans of shape (determinants, 2, orbitals)."""
    octets = np.ascontiguousarray(words, "<i8").view(np.uint8).reshape(len(words), 2, -1)
    return np.unpackbits(octets, axis=2, count=orbitals, bitorder="little").view(bool)


def determinant_fields(table: Array, coefficients: Array, orbitals: int) -> dict[str, Any]:
    """The inverse of unpack. The table may leave out empty orbitals at the end."""
    octets = np.zeros((len(table), 2, 8 * -(-orbitals // 64)), np.uint8)
    octets[:, :, : -(-table.shape[2] // 8)] = np.packbits(table, axis=2, bitorder="little")
    words = octets.view("<i8").reshape(len(table), -1)
    return {
        "determinant.list": Stream.of(words),
        "determinant.coefficient": Stream.of(np.asarray(coefficients, float)),
    }


def determinant_table(wavefunction: Wavefunction, words: Array) -> Array:
    """Among unrestricted orbitals, some programs number those of each spin from 0."""
    table, spins = unpack(words, wavefunction.orbital_count), wavefunction.spins
    if np.any(table.sum(axis=2) != wavefunction.electrons):
        raise DataError(
            "a determinant does not have the electrons that electron.up_num and dn_num state"
        )
    if wavefunction.is_unrestricted and (
        np.any(table[:, 0, spins == 1]) or np.any(table[:, 1, spins == 0])
    ):
        renumbered = np.zeros_like(table)
        for spin in (0, 1):
            renumbered[:, spin, spins == spin] = table[:, spin, : np.sum(spins == spin)]
        if renumbered.sum() != table.sum():
            raise DataError("a determinant puts an electron in an orbital of the other spin")
        return renumbered
    return table


def single_determinant(wavefunction: Wavefunction) -> tuple[Array, str]:
    """Booleans of shape (2, orbitals), and where they come from."""
    if "determinant.list" in wavefunction:
        return determinant_table(wavefunction, next(iter(wavefunction["determinant.list"]))[:1])[
            0
        ], "first determinant"
    spins, electrons = wavefunction.spins, wavefunction.electrons
    allowed = np.array([spins == 0, spins == wavefunction.is_unrestricted])
    if "mo.occupation" in wavefunction:
        numbers = np.asarray(wavefunction["mo.occupation"])
        thresholds = (
            [0.5, 0.5]
            if wavefunction.is_unrestricted
            else [0.5, 1.5][:: 1 if electrons[0] >= electrons[1] else -1]
        )
        table = allowed & (numbers > np.array(thresholds)[:, None])
        if (
            np.allclose(numbers, table.sum(axis=0), atol=1e-6)
            and tuple(table.sum(axis=1)) == electrons
        ):
            return table, "occupied orbitals"
        order, origin = (
            np.argsort(-numbers, kind="stable"),
            "determinant of the most occupied orbitals",
        )
    else:
        order, origin = np.arange(len(spins)), "determinant of the first orbitals"
    table = np.zeros_like(allowed)
    for spin, count in enumerate(electrons):
        table[spin, order[allowed[spin, order]][:count]] = True
    if tuple(table.sum(axis=1)) != electrons:
        raise NotApplicable("there are fewer orbitals than electrons")
    return table, origin


def one_body_density(wavefunction: Wavefunction) -> tuple[Array, str]:
    """Over the MOs and summed over spin, and where it comes from."""
    if "rdm.1e" in wavefunction:
        return np.asarray(wavefunction["rdm.1e"]), "rdm.1e"
    if "rdm.1e_up" in wavefunction and "rdm.1e_dn" in wavefunction:
        return np.asarray(
            wavefunction["rdm.1e_up"] + wavefunction["rdm.1e_dn"]
        ), "rdm.1e_up and rdm.1e_dn"
    if "mo.occupation" in wavefunction:
        return np.diag(wavefunction["mo.occupation"]), "mo.occupation"
    table, origin = single_determinant(wavefunction)
    return np.diag(table.sum(axis=0).astype(float)), f"the {origin}"


def two_body_trace(wavefunction: Wavefunction, name: str) -> float:
    """The sum of the elements (i, j, i, j) of a sparse matrix or of its Cholesky vectors."""
    size = wavefunction.orbital_count
    if name not in wavefunction:
        return float(
            np.sum(
                cholesky_vectors(wavefunction, f"{name}_cholesky", size, is_symmetric=False) ** 2
            )
        )
    diagonal = np.full((size, size), np.nan)
    for indices, values in in_range(wavefunction[name], name, size):
        kept = np.all(indices[:, :2] == indices[:, 2:], axis=1)
        diagonal[indices[kept, 0], indices[kept, 1]] = values[kept]
    if name.endswith(("updn", "dnup")):  # here (i, j) and (j, i) need not be equal
        return float(np.nansum(diagonal))
    return float(np.nansum(np.where(np.isnan(diagonal), diagonal.T, diagonal)))


def has_two_body(wavefunction: Wavefunction, name: str) -> bool:
    return name in wavefunction or f"{name}_cholesky" in wavefunction


def opposite_spin_weight(wavefunction: Wavefunction) -> int:
    """2 if rdm.2e_updn holds up-down pairs alone, and 1 if it has the down-up ones too."""
    up, down = wavefunction.electrons
    return 2 if abs(two_body_trace(wavefunction, "rdm.2e_updn")) < 1.5 * up * down else 1
