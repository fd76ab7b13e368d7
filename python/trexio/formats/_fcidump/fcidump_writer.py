"""Writes FCIDUMP files."""

from __future__ import annotations

from pathlib import Path
from typing import TextIO

import numpy as np

from ..._model import Wavefunction
from ..._physics import StoredHamiltonian, pair_number
from ..._support import Array, DataError
from .._options import Options

NEGLIGIBLE = 1e-15
LINE = "%24.16e %4d %4d %4d %4d\n"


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


def _header(wavefunction: Wavefunction, numbers: Array, frozen: Array) -> str:
    up, down = np.subtract(wavefunction.electrons, frozen.sum(axis=1))
    if min(up, down) < 0:
        raise DataError("mo.class has more core orbitals than there are electrons")
    labels = [label.strip() for label in wavefunction.get("mo.symmetry", [""] * len(numbers))]
    if not set(labels) <= set("12345678"):  # only these numbers have a meaning here
        labels = ["1"] * len(labels)
    symmetries = ",".join(labels[i] for i in np.argsort(numbers) if numbers[i] > 0)
    lines = [
        f"&FCI NORB={numbers.max()},NELEC={up + down},MS2={up - down},",
        f"ORBSYM={symmetries},",
        "ISYM=1,",
    ]
    if wavefunction.is_unrestricted:
        lines.append("UHF=.TRUE.,")
    lines.append("&END")
    return "".join(f" {line}\n" for line in lines)


def _write_lines(file: TextIO, values: Array, indices: Array) -> None:
    """`indices` has the shape (values, 4). One format for all lines is faster than one for each."""
    kept = np.abs(values) > NEGLIGIBLE
    table = np.column_stack([values[kept], indices[kept]])
    template = LINE * len(table)
    file.write(template % tuple(table.ravel().tolist()))


def _in_canonical_order(indices: Array) -> Array:
    """Each (ij|kl) with i >= j, k >= l and (i, j) >= (k, l), as some readers insist."""
    pairs = indices.reshape(-1, 2, 2)  # (integral, side, orbital)
    pairs = np.sort(pairs, axis=2)[:, :, ::-1]
    left = pair_number(*pairs[:, 0].T)
    right = pair_number(*pairs[:, 1].T)
    is_reversed = left < right
    return np.where(is_reversed[:, None, None], pairs[:, ::-1], pairs).reshape(-1, 4)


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
    hamiltonian = StoredHamiltonian(wavefunction, "mo")
    spins = wavefunction.spins
    labels = wavefunction.get("mo.class", [""] * len(spins))
    classes = np.array([label.strip().lower() for label in labels])
    is_core = classes == "core"
    is_deleted = classes == "deleted"
    hamiltonian.require_orbitals(~is_deleted)
    frozen = _frozen_table(wavefunction, is_core)
    numbers = _numbering(spins, ~is_core & ~is_deleted, options.spin_order)
    constant, fock = hamiltonian.freeze(frozen)  # fock has the axes (spin, orbital, orbital)
    is_written = numbers > 0
    is_pair = np.outer(is_written, is_written) & np.equal.outer(spins, spins)

    with open(path, "w", encoding="ascii") as file:
        file.write(_header(wavefunction, numbers, frozen))
        for indices, values in hamiltonian.distinct():
            p, q, r, s = indices.T
            kept = is_pair[p, q] & is_pair[r, s]
            _write_lines(file, values[kept], _in_canonical_order(numbers[indices[kept]]))
        p, q = np.nonzero(is_pair & np.greater_equal.outer(numbers, numbers))
        zeros = np.zeros_like(p)
        indices = np.column_stack([numbers[p], numbers[q], zeros, zeros])
        _write_lines(file, fock[spins[p], p, q], indices)
        file.write(LINE % (constant, 0, 0, 0, 0))
    if np.any(frozen):
        wavefunction.notes.append(f"{frozen.sum()} core electrons are folded into the integrals")
