"""The atoms and bonds of a molecule as meshes. Lengths are in bohr."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from .._binding import element_number_of_symbol
from .._model import BOHR_IN_ANGSTROM, Wavefunction
from .._support import Array
from .surfaces import Mesh

COLOURS = {
    "H": "#dfe3e8",
    "B": "#f2a9a0",
    "C": "#5c636b",
    "N": "#3b5bdb",
    "O": "#e03131",
    "F": "#82c91e",
    "Si": "#d9b382",
    "P": "#fd7e14",
    "S": "#f2cc0c",
    "Cl": "#37b24d",
    "Br": "#a5402d",
    "I": "#862e9c",
}
OTHER_COLOUR = "#b197c9"
# Rough covalent radii in Ångström, each for the atomic numbers up to its key. They decide only
# where a stick is drawn.
RADII = {2: 0.32, 3: 1.3, 4: 1.0, 5: 0.85, 10: 0.72, 12: 1.5, 18: 1.08, 20: 1.85, 36: 1.3, 118: 1.5}
BOND_SLACK = 1.2
MOST_BONDS_PER_ATOM = 6
STICK_RADIUS = 0.13
MERIDIANS, PARALLELS = 18, 11


def are_ghosts(wavefunction: Wavefunction, count: int) -> Array:
    """For each centre, whether it has no nucleus."""
    charges = np.asarray(wavefunction.get("nucleus.charge", []))
    return np.asarray(charges == 0) if len(charges) == count else np.zeros(count, bool)


def _covalent_radius(symbol: str) -> float:
    number = 1 if symbol == "X" else element_number_of_symbol(symbol)
    return next(radius for last, radius in RADII.items() if number <= last) / BOHR_IN_ANGSTROM


def _tube(rings: Array) -> Mesh:
    """Joins rings, which have the axes (ring, meridian, xyz), each to the next."""
    here = np.arange(len(rings) * MERIDIANS).reshape(-1, MERIDIANS)
    beside = np.roll(here, -1, axis=1)
    halves = [(here[:-1], here[1:], beside[1:]), (here[:-1], beside[1:], beside[:-1])]
    triangles = np.concatenate([np.stack(half, axis=-1).reshape(-1, 3) for half in halves])
    return Mesh(rings.reshape(-1, 3), triangles)


def _circle(normal: Array) -> Array:
    """Of radius 1, with the axes (meridian, xyz)."""
    first, second = np.linalg.svd(normal[None])[2][1:]
    angles = np.linspace(0, 2 * np.pi, MERIDIANS, endpoint=False)[:, None]
    return np.asarray(np.cos(angles) * first + np.sin(angles) * second)


def _joined(meshes: Sequence[Mesh]) -> Mesh:
    starts = itertools.accumulate((len(mesh.vertices) for mesh in meshes), initial=0)
    triangles = [mesh.triangles + start for mesh, start in zip(meshes, starts)]
    return Mesh(np.concatenate([mesh.vertices for mesh in meshes]), np.concatenate(triangles))


def balls(symbol: str, centres: Array) -> Mesh:
    pole = np.array([0.0, 0.0, 1.0])
    angles = np.linspace(0, np.pi, PARALLELS)[:, None, None]
    sphere = np.sin(angles) * _circle(pole) + np.cos(angles) * pole
    radius = 0.25 + 0.2 * _covalent_radius(symbol)
    return _joined([_tube(centre + radius * sphere) for centre in centres])


def sticks(symbols: Sequence[str], centres: Array) -> Mesh | None:
    """Between atoms that are near enough for a bond. None if there are none, or too many to see."""
    radii = np.array([_covalent_radius(symbol) for symbol in symbols])
    distances = np.linalg.norm(centres[:, None] - centres, axis=2)
    is_bond = (distances > 0) & (distances < BOND_SLACK * np.add.outer(radii, radii))
    pairs = np.argwhere(np.triu(is_bond))
    if not 0 < len(pairs) <= MOST_BONDS_PER_ATOM * len(centres):
        return None
    tubes = []
    for ends in centres[pairs]:
        tubes.append(_tube(ends[:, None] + STICK_RADIUS * _circle(ends[1] - ends[0])))
    return _joined(tubes)
