"""Whether the distances in a geometry suggest another unit than the one that was taken."""

from __future__ import annotations

import numpy as np

from .._model import BOHR_IN_ANGSTROM
from ._imported_system import Atom

# Rough covalent radii in ångström, each for the elements up to an atomic number. The two units
# differ by a factor of 1.9, so a fifth more or less does not matter.
RADII = {1: 0.33, 3: 1.3, 5: 0.9, 6: 0.73, 10: 0.66, 13: 1.4, 18: 1.05, 20: 1.9, 30: 1.35, 36: 1.2}
RADII |= {38: 2.1, 54: 1.42, 56: 2.3, 71: 1.8, 86: 1.42, 118: 1.8}
NOBLE_GASES = (2, 10, 18, 36, 54, 86)
MOST_SAMPLED = 100
# A distance over the sum of two radii.
SHORTEST_BOND, LONGEST_BOND = 0.7, 1.35


def unit_notes(atoms: list[Atom], unit: str | None) -> list[str]:
    """One note if the atoms are bonded only in the other unit. `unit` is None if none is stated."""
    atoms = [atom for atom in atoms if not atom.is_ghost and atom.number not in NOBLE_GASES]
    if len(atoms) < 2 or unit == "angstrom":
        return []
    positions = np.array([atom.position for atom in atoms]) * BOHR_IN_ANGSTROM
    rows = np.searchsorted(list(RADII), [atom.number for atom in atoms])
    radii = np.array(list(RADII.values()))[rows]
    nearest = []
    for n in range(0, len(atoms), 1 + len(atoms) // MOST_SAMPLED):
        ratios = np.linalg.norm(positions - positions[n], axis=1) / (radii + radii[n])
        nearest.append(np.delete(ratios, n).min())
    typical = np.median(nearest)
    if unit == "bohr":
        if typical < SHORTEST_BOND < typical / BOHR_IN_ANGSTROM:
            return ["the distances look like ångström, but are taken as bohr"]
    elif min(nearest) > LONGEST_BOND > typical * BOHR_IN_ANGSTROM:
        return ["the distances look like bohr, but are taken as ångström; --unit bohr changes that"]
    return []
