"""Writes Molden files."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..._model import Wavefunction
from ..._physics import natural_orbitals, one_body_density
from ..._support import Array, DataError, NotApplicable, printable
from ...basis import LETTERS, MOLDEN, Basis, ForeignShell, export_shells
from .._options import Options


def _atom_lines(wavefunction: Wavefunction, centres: Array) -> Iterator[str]:
    yield "[Atoms] (AU)"
    atoms = zip(wavefunction.symbols, wavefunction["nucleus.charge"], centres)
    for number, (symbol, charge, (x, y, z)) in enumerate(atoms, 1):
        yield f"{symbol:<2} {number:4d} {round(charge):3d} {x:22.14f} {y:22.14f} {z:22.14f}"


def _cell_lines(wavefunction: Wavefunction) -> Iterator[str]:
    if wavefunction.is_periodic:
        yield "[Cell] (AU)"
        for axis in "abc":
            yield " ".join(f"{value:22.14f}" for value in wavefunction[f"cell.{axis}"])


def _shell_lines(shells: list[ForeignShell]) -> Iterator[str]:
    yield "[GTO]"
    for atom in sorted({shell.atom for shell in shells}):
        yield f"{atom + 1} 0"
        own_shells = [shell for shell in shells if shell.atom == atom]
        for shell in own_shells:
            yield f" {LETTERS[shell.momentum]} {len(shell.exponents):3d} 1.00"
            for exponent, coefficient in zip(shell.exponents, shell.coefficients):
                yield f" {exponent:24.16e} {coefficient:24.16e}"
        yield ""
    if shells[0].is_pure:
        yield "[5D]\n[7F]\n[9G]"
    else:
        yield "[6D]\n[10F]\n[15G]"


def _core_lines(wavefunction: Wavefunction) -> Iterator[str]:
    if not np.any(wavefunction.core_electrons):
        return
    wavefunction.notes.append(
        "a Molden file holds the core electrons of an ECP, but not its parameters"
    )
    yield "[Core]"
    for number, core in enumerate(wavefunction.core_electrons, 1):
        if core != 0:
            yield f"{number} : {core}"


def _occupations(wavefunction: Wavefunction) -> Array:
    """Of orbitals in which the density is diagonal. Orbitals are worth having even without one."""
    try:
        density, origin = one_body_density(wavefunction)
    except DataError as error:
        if "mo.occupation" not in wavefunction:
            raise
        wavefunction.notes.append(f"Occup is mo.occupation as it is stored, but {error}")
        return np.asarray(wavefunction["mo.occupation"])
    if "mo.occupation" not in wavefunction:
        wavefunction.notes.append(f"there is no mo.occupation, so Occup comes from {origin}")
    return density.diagonal()


def _orbital_lines(wavefunction: Wavefunction, coefficients: Array) -> Iterator[str]:
    """`coefficients` has the axes (orbital, function of the file). Alpha orbitals come first."""
    count = len(coefficients)
    spins = wavefunction.spins
    occupations = _occupations(wavefunction)
    if "mo.energy" not in wavefunction:
        wavefunction.notes.append("there is no mo.energy, so Ene is 0")
    energies = wavefunction.get("mo.energy", np.zeros(count))
    symmetries = wavefunction.get("mo.symmetry", [""] * count)

    yield "[MO]"
    for i in np.argsort(spins, kind="stable"):
        symmetry = re.sub(r"[][= ]", "_", printable(symmetries[i].strip())) or "A"
        spin = "Alpha" if spins[i] == 0 else "Beta"
        yield f" Sym= {symmetry}"
        yield f" Ene= {energies[i]:.12f}"
        yield f" Spin= {spin}"
        yield f" Occup= {occupations[i]:.12f}"
        for function, value in enumerate(coefficients[i], 1):
            yield f"{function:5d} {value:24.16e}"


def _lines(wavefunction: Wavefunction) -> Iterator[str]:
    """With our AOs = T @ Molden's functions, the file's coefficients are mo.coefficient @ T."""
    basis = Basis(wavefunction)
    shells, matrix = export_shells(basis, MOLDEN)
    coefficients = wavefunction["mo.coefficient"] @ matrix
    if matrix.shape[1] > basis.size:
        wavefunction.notes.append(
            "the spherical shells of the mixed basis are written as Cartesian"
        )
    yield "[Molden Format]"
    yield from _cell_lines(wavefunction)
    yield from _atom_lines(wavefunction, basis.centres)
    yield from _shell_lines(shells)
    yield from _core_lines(wavefunction)
    yield from _orbital_lines(wavefunction, coefficients)


def write(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    """The file has no place for a density matrix, so a correlated state gives natural orbitals."""
    if wavefunction.is_periodic and np.any(wavefunction.get("pbc.k_point", 0)):
        raise NotApplicable("the system is periodic, and a Molden file holds the Γ point alone")
    wavefunction.changed({"pbc.periodic": 0}).require_real_molecule()
    natural = natural_orbitals(wavefunction)
    with open(path, "w", encoding="ascii", errors="backslashreplace") as file:
        file.writelines(f"{line}\n" for line in _lines(natural))
    wavefunction.notes.extend([note for note in natural.notes if note not in wavefunction.notes])
