"""QMCPACK gives a charge and a basis to each species, and not to each atom."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..._model import Wavefunction
from ...basis import ForeignShell
from .._exported_system import atomic_numbers, ecps_of_atoms

SAME_SHELL = 1e-12


@dataclass
class Species:
    name: str
    number: int
    charge: float
    core: int
    ecp: tuple[object, ...]  # empty without one
    shells: list[ForeignShell]
    atoms: list[int] = field(default_factory=list)

    def is_like(self, other: Species) -> bool:
        return self._traits() == other._traits() and all(
            np.allclose(own.exponents, theirs.exponents, rtol=SAME_SHELL, atol=0)
            and np.allclose(own.coefficients, theirs.coefficients, rtol=SAME_SHELL, atol=0)
            for own, theirs in zip(self.shells, other.shells)
        )

    def _traits(self) -> tuple[object, ...]:
        shapes = [(shell.momentum, len(shell.exponents)) for shell in self.shells]
        return self.number, self.charge, self.ecp, shapes


def species_of(wavefunction: Wavefunction, shells: list[ForeignShell]) -> list[Species]:
    """The second species of an element is named as in O2."""
    found: list[Species] = []
    facts = zip(
        wavefunction.symbols,
        atomic_numbers(wavefunction),
        wavefunction["nucleus.charge"],
        wavefunction.core_electrons,
        ecps_of_atoms(wavefunction),
    )
    for atom, (symbol, number, charge, core, ecp) in enumerate(facts):
        own_shells = [shell for shell in shells if shell.atom == atom]
        new = Species(symbol, int(number), float(charge), int(core), ecp, own_shells)
        species = next(filter(new.is_like, found), new)
        if species is new:
            if namesakes := sum(other.number == new.number for other in found):
                new.name += str(namesakes + 1)
            found.append(new)
        species.atoms.append(atom)
    return found


def species_of_atoms(species: list[Species]) -> list[int]:
    """For each atom, its place in the list."""
    places = {atom: place for place, kind in enumerate(species) for atom in kind.atoms}
    return [places[atom] for atom in sorted(places)]
