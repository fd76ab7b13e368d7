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


def _numbering(spins: Array, is_kept: Array, spin_order: str) -> Array:
    """The number of each orbital in the file, from 1; 0 if it is left out."""
    up, down = (np.flatnonzero(is_kept & (spins == spin)) for spin in (0, 1))
    if spin_order not in ("block", "interleave"):
        raise DataError(f"the spin order must be block or interleave, not {spin_order}")
    if len(down) not in (0, len(up)) or not len(up):
        raise DataError(
            f"an FCIDUMP file cannot have {len(up)} up-spin and {len(down)} down-spin orbitals"
        )
    order = (
        np.column_stack([up, down]).ravel()
        if len(down) and spin_order == "interleave"
        else np.concatenate([up, down])
    )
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
    symmetries = ",".join(labels[i] for i in np.argsort(numbers) if numbers[i])
    unrestricted = " UHF=.TRUE.,\n" * wavefunction.is_unrestricted
    counts = f"NORB={numbers.max()},NELEC={up + down},MS2={up - down}"
    return f" &FCI {counts},\n ORBSYM={symmetries},\n ISYM=1,\n{unrestricted} &END\n"


def _write_lines(file: TextIO, values: Array, indices: Array) -> None:
    kept = np.abs(values) > NEGLIGIBLE
    file.write(
        "%24.16e %4d %4d %4d %4d\n"
        * int(np.sum(kept))
        % tuple(np.column_stack([values[kept], indices[kept]]).ravel().tolist())
    )


def _in_canonical_order(indices: Array) -> Array:
    """i >= j, k >= l and (i, j) >= (k, l), as some readers insist."""
    pairs = np.sort(indices.reshape(-1, 2, 2), axis=2)[:, :, ::-1]
    is_reversed = pair_number(*pairs[:, 0].T) < pair_number(*pairs[:, 1].T)
    return np.where(is_reversed[:, None, None], pairs[:, ::-1], pairs).reshape(-1, 4)


def write(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    """Orbitals of the class Core are folded in, and those of the class Deleted are left out."""
    wavefunction.require_real_molecule()
    hamiltonian, spins = StoredHamiltonian(wavefunction, "mo"), wavefunction.spins
    classes = np.array(
        [label.strip().lower() for label in wavefunction.get("mo.class", [""] * len(spins))]
    )
    hamiltonian.require_orbitals(classes != "deleted")
    frozen = (classes == "core") & np.array([spins == 0, spins == wavefunction.is_unrestricted])
    numbers = _numbering(spins, ~np.isin(classes, ["core", "deleted"]), options.spin_order)
    constant, fock = hamiltonian.freeze(frozen)
    is_pair = np.outer(numbers, numbers).astype(bool) & np.equal.outer(spins, spins)
    with open(path, "w", encoding="ascii") as file:
        file.write(_header(wavefunction, numbers, frozen))
        for indices, values in hamiltonian.distinct():
            kept = is_pair[indices[:, 0], indices[:, 1]] & is_pair[indices[:, 2], indices[:, 3]]
            _write_lines(file, values[kept], _in_canonical_order(numbers[indices[kept]]))
        p, q = np.nonzero(is_pair & np.greater_equal.outer(numbers, numbers))
        _write_lines(
            file, fock[spins[p], p, q], np.column_stack([numbers[p], numbers[q], 0 * p, 0 * p])
        )
        file.write(f"{constant:24.16e}{'    0' * 4}\n")
    if np.any(frozen):
        wavefunction.notes.append(f"{frozen.sum()} core electrons are folded into the integrals")
