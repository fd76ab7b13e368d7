"""Writes FCIDUMP files."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..._binding import print_table
from ..._model import Wavefunction, unstored_terms_note
from ..._physics import Chunk
from ..._support import Array, DataError
from .._options import Options
from .fcidump_integrals import integrals_for
from .fcidump_symmetry import is_allowed, orbital_symmetries, state_symmetry

NEGLIGIBLE = 1e-15
LINE = "%24.16e %4d %4d %4d %4d"
LINES_AT_ONCE = 8192  # few enough to stay in the cache


def _numbering(spins: Array, is_kept: Array, spin_order: str) -> Array:
    """The number of each orbital in the file, from 1; 0 if it is left out."""
    up = np.flatnonzero(is_kept & (spins == 0))
    down = np.flatnonzero(is_kept & (spins == 1))
    if spin_order not in ("block", "interleave"):
        raise DataError(f"the spin order must be block or interleave, not {spin_order}")
    if len(up) == 0 or len(down) not in (0, len(up)):
        raise DataError(
            f"an FCIDUMP file cannot have {len(up)} up-spin and {len(down)} down-spin orbitals"
        )
    if len(down) > 0 and spin_order == "interleave":
        order = np.column_stack([up, down]).ravel()
    else:
        order = np.concatenate([up, down])
    numbers = np.zeros(len(spins), int)
    numbers[order] = range(1, len(order) + 1)
    return numbers


def _header(wavefunction: Wavefunction, numbers: Array, frozen: Array, symmetries: Array) -> str:
    up, down = np.subtract(wavefunction.electrons, frozen.sum(axis=1))
    if min(up, down) < 0:
        raise DataError("mo.class has more core orbitals than there are electrons")
    labels = ",".join(str(symmetries[i] + 1) for i in np.argsort(numbers) if numbers[i] > 0)
    lines = [
        f"&FCI NORB={numbers.max()},NELEC={up + down},MS2={up - down},",
        f"ORBSYM={labels},",
        f"ISYM={state_symmetry(wavefunction, symmetries) + 1},",
    ]
    if wavefunction.is_unrestricted:
        lines.append("UHF=.TRUE.,")
    lines.append("&END")
    return "".join(f" {line}\n" for line in lines)


def _in_canonical_order(columns: Array) -> list[Array]:
    """Each (ij|kl) with i >= j, k >= l and (i, j) >= (k, l), as some readers insist.

    The axes are (position, integral). With two positions, k and l are 0.
    """
    i, j = np.maximum(columns[0], columns[1]), np.minimum(columns[0], columns[1])
    if len(columns) == 2:
        return [i, j, np.zeros_like(i), np.zeros_like(i)]
    k, m = np.maximum(columns[2], columns[3]), np.minimum(columns[2], columns[3])
    is_reversed = (i < k) | ((i == k) & (j < m))
    return [
        np.maximum(i, k),
        np.where(is_reversed, m, j),
        np.minimum(i, k),
        np.where(is_reversed, j, m),
    ]


def _write_lines(file: BinaryIO, chunk: Chunk, numbers: Array, symmetries: Array) -> None:
    for start in range(0, len(chunk[1]), LINES_AT_ONCE):
        indices, values = (part[start : start + LINES_AT_ONCE] for part in chunk)
        if not np.all(np.isfinite(values)):
            raise DataError("an integral is not finite")
        kept = np.abs(values) > NEGLIGIBLE
        if np.any(symmetries):
            kept &= is_allowed(symmetries, indices)  # the others are only rounding
        if not np.all(kept):
            indices, values = indices.compress(kept, axis=0), values[kept]
        file.write(print_table(LINE, values, *_in_canonical_order(numbers.take(indices.T))))


def _frozen_table(wavefunction: Wavefunction, is_core: Array) -> Array:
    """Booleans of shape (spin, orbital). A restricted core orbital holds both spins."""
    spins = wavefunction.spins
    holds_up = spins == 0
    holds_down = spins == 1 if wavefunction.is_unrestricted else holds_up
    return np.array([is_core & holds_up, is_core & holds_down])


def write(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    """Orbitals of the class Core are folded in, and those of the class Deleted are left out.

    The one-electron integrals become h_pq + Σ_c (pq|cc) − Σ_c' (pc'|c'q), where c are the core
    electrons and c' those with the spin of p and q. The core's own energy joins the constant.
    """
    wavefunction.require_real_molecule()
    spins = wavefunction.spins
    labels = wavefunction.get("mo.class", [""] * len(spins))
    classes = np.array([label.strip().lower() for label in labels])
    is_core = classes == "core"
    is_deleted = classes == "deleted"
    frozen = _frozen_table(wavefunction, is_core)
    numbers = _numbering(spins, ~is_core & ~is_deleted, options.spin_order)
    is_written = numbers > 0
    hamiltonian, repulsion = integrals_for(wavefunction, ~is_deleted, np.flatnonzero(is_written))
    constant, fock = hamiltonian.freeze(frozen)  # fock has the axes (spin, orbital, orbital)
    is_pair = np.outer(is_written, is_written) & np.equal.outer(spins, spins)
    has_all_pairs = np.all(is_pair)

    def integrals() -> Iterator[Chunk]:
        """Those with four orbitals, and then those with two."""
        for indices, values in repulsion:
            if has_all_pairs:
                yield indices, values
                continue
            p, q, r, s = indices.T
            kept = is_pair[p, q] & is_pair[r, s]
            yield indices[kept], values[kept]
        p, q = np.nonzero(is_pair & np.greater_equal.outer(numbers, numbers))
        yield np.column_stack([p, q]), fock[spins[p], p, q]

    symmetries = orbital_symmetries(wavefunction, is_written, integrals())
    if not np.isfinite(constant):
        raise DataError("the core energy is not finite")
    with open(path, "wb") as file:
        file.write(_header(wavefunction, numbers, frozen, symmetries).encode("ascii"))
        for chunk in integrals():
            _write_lines(file, chunk, numbers, symmetries)
        file.write(print_table(LINE, constant, 0, 0, 0, 0))
    wavefunction.notes += unstored_terms_note(wavefunction)
    if np.any(frozen):
        wavefunction.notes.append(f"{frozen.sum()} core electrons are folded into the integrals")
