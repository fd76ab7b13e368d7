"""Writes Molden files."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from ..._binding import print_table
from ..._model import Wavefunction
from ..._physics import natural_orbitals, one_body_density
from ..._support import Array, DataError, NotApplicable, printable
from ...basis import LETTERS, MOLDEN, Basis, ForeignShell, export_shells
from .._options import Options
from .._shell_blocks import times_blocks
from .own_statement import statement_line

ORBITALS_AT_ONCE = 16
BUFFER = 1 << 18  # bytes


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
    if "mo.occupation" not in wavefunction and "electron.up_num" not in wavefunction:
        wavefunction.notes.append("there are no occupations or electron counts, so Occup is 0")
        return np.zeros(wavefunction.orbital_count)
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


def _coefficient_tables(coefficients: Array, order: Array) -> Iterator[bytes]:
    """The rows of each orbital, which take the same room in all."""
    functions = np.arange(1, coefficients.shape[1] + 1)
    for start in range(0, len(coefficients), ORBITALS_AT_ONCE):
        some = coefficients[order[start : start + ORBITALS_AT_ONCE]]
        text = print_table("%5d %24.16e", np.tile(functions, len(some)), some)
        length = len(text) // len(some)
        for place in range(0, len(text), length):
            yield text[place : place + length]


def _encoded(lines: Iterable[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode("ascii", "backslashreplace")


def _orbital_texts(wavefunction: Wavefunction, coefficients: Array) -> Iterator[bytes]:
    """`coefficients` has the axes (orbital, function of the file). Alpha orbitals come first."""
    count = len(coefficients)
    spins = wavefunction.spins
    occupations = _occupations(wavefunction)
    if "mo.energy" not in wavefunction:
        wavefunction.notes.append("there is no mo.energy, so Ene is 0")
    energies = wavefunction.get("mo.energy", np.zeros(count))
    symmetries = wavefunction.get("mo.symmetry", [""] * count)

    yield b"[MO]\n"
    order = np.argsort(spins, kind="stable")
    for i, table in zip(order, _coefficient_tables(coefficients, order)):
        symmetry = re.sub(r"[][= ]", "_", printable(symmetries[i].strip())) or "A"
        spin = "Alpha" if spins[i] == 0 else "Beta"
        labels = [
            f" Sym= {symmetry}",
            f" Ene= {energies[i]:.12f}",
            f" Spin= {spin}",
            f" Occup= {occupations[i]:.12f}",
        ]
        yield _encoded(labels)
        yield table


def _texts(wavefunction: Wavefunction) -> Iterator[bytes]:
    """With our AOs = T @ Molden's functions, the file's coefficients are mo.coefficient @ T."""
    basis = Basis(wavefunction)
    shells, matrix = export_shells(basis, MOLDEN)
    coefficients = times_blocks(np.asarray(wavefunction["mo.coefficient"]), matrix)
    if not np.all(np.isfinite(coefficients)):
        raise DataError("mo.coefficient has a value that is not finite")
    if matrix.shape[1] > basis.size:
        wavefunction.notes.append(
            "the spherical shells of the mixed basis are written as Cartesian"
        )
    yield _encoded(["[Molden Format]", statement_line(wavefunction)])
    yield _encoded(_cell_lines(wavefunction))
    yield _encoded(_atom_lines(wavefunction, basis.centres))
    yield _encoded(_shell_lines(shells))
    yield _encoded(_core_lines(wavefunction))
    yield from _orbital_texts(wavefunction, coefficients)


def write(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    """The file has no place for a density matrix, so a correlated state gives natural orbitals."""
    if wavefunction.is_periodic and np.any(wavefunction.get("pbc.k_point", 0)):
        raise NotApplicable("the system is periodic, and a Molden file holds the Γ point alone")
    wavefunction.changed({"pbc.periodic": 0}).require_real_molecule()
    natural = natural_orbitals(wavefunction)
    with open(path, "wb", BUFFER) as file:
        file.writelines(_texts(natural))
    wavefunction.notes.extend([note for note in natural.notes if note not in wavefunction.notes])
