"""[Molpro variables]: whatever values the variables had when the file was written."""

from __future__ import annotations

from .._imported_system import Atom
from .._source import Source, parse_numbers
from .molden_blocks import Sections

Variables = dict[str, str]


def read_variables(source: Source, sections: Sections) -> Variables:
    rows = (source[row].upper().partition("=") for row in sections.get("molpro variables", ()))
    return {name.strip(): value.strip() for name, _, value in rows}


def number_of(variables: Variables, *names: str) -> float | None:
    """Of the first name that has one. A variable that was never set is 0."""
    for name in names:
        numbers = parse_numbers(variables.get(name, ""))
        if numbers and len(numbers) == 1 and numbers[0] != 0:
            return numbers[0]
    return None


def _could_be_total(energy: float, atoms: list[Atom]) -> bool:
    """With all its electrons, an atom has about −Z^2.4 / 2. An ECP leaves less."""
    estimate = -sum(atom.number**2.4 for atom in atoms if not atom.is_ghost) / 2
    highest = 0 if any(atom.core for atom in atoms) else 0.4 * estimate
    return bool(1.5 * estimate < energy < highest)


def total_energy(blocks: list[Variables], atoms: list[Atom], notes: list[str]) -> float | None:
    """_ENERGY, unless it holds something else."""
    energies = {number_of(block, "_ENERGY", "_ENERGY(1)", "_ENERGY(1:1)") for block in blocks}
    stated = [energy for energy in energies if energy is not None]
    if not stated:
        return None
    if len(stated) > 1:
        reason = "the blocks differ in it"
    elif any(block.get("_PROGRAM") == "MATROP" for block in blocks):
        reason = "MATROP, which overwrites it, ran last"
    elif not _could_be_total(stated[0], atoms):
        reason = f"{stated[0]:.6g} is no total energy of these atoms"
    else:
        return stated[0]
    notes.append(f"_ENERGY is left out: {reason}")
    return None
