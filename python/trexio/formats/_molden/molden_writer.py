"""Writes Molden files."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..._model import Wavefunction
from ..._physics import one_body_density
from ..._support import Array, printable
from ...basis import LETTERS, MOLDEN, Basis, export_shells
from .._options import Options


def _lines(wavefunction: Wavefunction) -> Iterator[str]:
    wavefunction.require_real_molecule()
    basis = Basis(wavefunction)
    shells, matrix = export_shells(basis, MOLDEN)
    coefficients = wavefunction["mo.coefficient"] @ matrix
    yield "[Molden Format]\n[Atoms] (AU)"
    for atom, (symbol, charge, (x, y, z)) in enumerate(
        zip(wavefunction.symbols, wavefunction["nucleus.charge"], basis.centres), 1
    ):
        yield f"{symbol:<2} {atom:4d} {round(charge):3d} {x:22.14f} {y:22.14f} {z:22.14f}"
    yield "[GTO]"
    for atom in sorted({shell.atom for shell in shells}):
        yield f"{atom + 1} 0"
        for shell in (shell for shell in shells if shell.atom == atom):
            yield f" {LETTERS[shell.momentum]} {len(shell.exponents):3d} 1.00"
            yield from (
                f" {a:24.16e} {c:24.16e}" for a, c in zip(shell.exponents, shell.coefficients)
            )
        yield ""
    yield "[6D]\n[10F]\n[15G]" if basis.is_cartesian else "[5D]\n[7F]\n[9G]"
    if np.any(wavefunction.core_electrons):
        wavefunction.notes.append(
            "a Molden file holds the core electrons of an ECP, but not its parameters"
        )
        yield "[Core]"
        yield from (
            f"{atom} : {core}" for atom, core in enumerate(wavefunction.core_electrons, 1) if core
        )
    yield "[MO]"
    yield from _orbital_lines(wavefunction, coefficients)


def _orbital_lines(wavefunction: Wavefunction, coefficients: Array) -> Iterator[str]:
    count, spins = len(coefficients), wavefunction.spins
    if (occupations := wavefunction.get("mo.occupation")) is None:
        density, origin = one_body_density(wavefunction)
        occupations = density.diagonal()
        wavefunction.notes.append(f"there is no mo.occupation, so Occup comes from {origin}")
    if "mo.energy" not in wavefunction:
        wavefunction.notes.append("there is no mo.energy, so Ene is 0")
    energies, symmetries = (
        wavefunction.get("mo.energy", np.zeros(count)),
        wavefunction.get("mo.symmetry", [""] * count),
    )
    for i in np.argsort(spins, kind="stable"):
        yield f" Sym= {re.sub(r'[][= ]', '_', printable(symmetries[i].strip())) or 'A'}"
        yield f" Ene= {energies[i]:.12f}\n Spin= {'Beta' if spins[i] else 'Alpha'}\n Occup= {occupations[i]:.12f}"
        yield from (f"{ao:5d} {value:24.16e}" for ao, value in enumerate(coefficients[i], 1))


def write(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    with open(path, "w", encoding="ascii", errors="backslashreplace") as file:
        file.writelines(f"{line}\n" for line in _lines(wavefunction))
