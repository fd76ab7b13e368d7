"""Planes through a molecule, and the search for one that shows an orbital. Lengths are in bohr."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._support import Array, DataError, track
from ..basis import PointFunction

AXIS_PLANES = ["xy", "xz", "yz"]
MARGIN = 4.0
TRIAL_PIXELS = 48
LABEL_WIDTH = 0.8
# Atoms that are nearer than this to a line do not fix a plane.
OFF_THE_LINE = 0.05
# The plane of a flat molecule is a node of its pi orbitals, which are strong at this height.
ABOVE_A_NODE = 1.0
# A plane that misses the atoms must show this much more, and a later candidate a little more.
LIFTED_HANDICAP = 1.5
LATER_HANDICAP = 1.1
SLANT = 0.01
TURNS_ABOUT_A_LINE = 6
STRONGEST_ATOMS = 4


class Plane(NamedTuple):
    """`axes` has orthonormal rows: the horizontal, the vertical and the normal direction."""

    origin: Array
    axes: Array
    name: str
    axis_names: tuple[str, str] = ("horizontal", "vertical")

    def coordinates(self, points: Array) -> Array:
        """Of points with the axes (point, xyz): across, up, and the height above the plane."""
        return np.asarray((points - self.origin) @ self.axes.T)

    def lifted(self, height: float) -> Plane:
        if height == 0:
            return self
        name = f"{abs(height):.2f} bohr {'above' if height > 0 else 'below'} {self.name}"
        return self._replace(origin=self.origin + height * self.axes[2], name=name)

    def pixels(
        self, centres: Array, count: int, margin: float = MARGIN
    ) -> tuple[Array, Array, Array]:
        """The positions across and up, and the points with the axes (up, across, xyz)."""
        places = self.coordinates(centres)[:, :2]
        across, up = np.linspace(places.min(axis=0) - margin, places.max(axis=0) + margin, count).T
        points = self.origin + across[:, None] * self.axes[0] + up[:, None, None] * self.axes[1]
        return across, up, points

    def labelled_atoms(self, centres: Array) -> list[int]:
        """Of those whose labels would cover each other, the one nearest to the plane."""
        places = self.coordinates(centres)
        chosen: list[int] = []
        for atom in np.argsort(np.abs(places[:, 2]).round(6), kind="stable").tolist():
            distances = np.linalg.norm(places[chosen, :2] - places[atom, :2], axis=1)
            if np.all(distances >= LABEL_WIDTH):
                chosen.append(atom)
        return chosen


def axis_plane(name: str, centres: Array, height: float | None) -> Plane:
    """Such as "xy" at z = height, which by default is the middle of the molecule."""
    if name not in AXIS_PLANES:
        raise DataError(f"the plane must be xy, xz or yz, not {name}")
    (normal,) = set("xyz") - set(name)
    axes = np.eye(3)[["xyz".index(letter) for letter in name + normal]]
    if height is None:
        height = float(centres.mean(axis=0) @ axes[2])
    return Plane(
        height * axes[2], axes, f"{normal} = {round(height, 2) + 0.0:.2f}", (name[0], name[1])
    )


def _frame(horizontal: Array, in_plane: Array) -> Array:
    """Right-handed axes, of which the first two span the same plane as these vectors."""
    across = horizontal / np.linalg.norm(horizontal)
    normal = np.cross(across, in_plane)
    normal /= np.linalg.norm(normal)
    return np.array([across, np.cross(normal, across), normal])


def _fix_a_plane(corners: Array) -> bool:
    sides = corners - np.roll(corners, 1, axis=0)
    twice_the_area = np.linalg.norm(np.cross(sides[0], sides[1]))
    return bool(twice_the_area > OFF_THE_LINE * np.linalg.norm(sides, axis=1).max())


def plane_through(atoms: Sequence[int], centres: Array) -> Plane:
    """The first atom is the origin, the second is to its right, and the third is higher up."""
    numbers = np.asarray(atoms)
    is_three = numbers.shape == (3,) and numbers.dtype.kind in "iu"
    if not is_three or not np.all(np.isin(numbers, range(len(centres)))):
        raise DataError(f"a plane needs three atoms from 0 to {len(centres) - 1}, not {atoms}")
    names = "atoms {}, {} and {}".format(*numbers)
    first, second, third = corners = centres[numbers]
    if not _fix_a_plane(corners):
        raise DataError(f"{names} are on one line, and do not fix a plane")
    return Plane(first, _frame(second - first, third - first), f"the plane of {names}")


def principal_axes(centres: Array) -> Array:
    """Right-handed rows, from the direction in which the atoms spread most to the flattest."""
    offsets = centres - centres.mean(axis=0)
    _, vectors = np.linalg.eigh(offsets.T @ offsets)
    return _frame(vectors[:, 2], vectors[:, 1])


def _probe_directions() -> Array:
    """Towards the faces, edges and corners of a cube."""
    vectors = np.array([way for way in itertools.product((-1, 0, 1), repeat=3) if any(way)])
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


def _principal_planes(centres: Array, strongest_direction: Array) -> Iterator[Plane]:
    """An atom or a linear molecule leaves some of its axes open."""
    middle = centres.mean(axis=0)
    axes = principal_axes(centres)
    if len(centres) == 1:
        least = np.eye(3)[np.argmin(np.abs(strongest_direction))]
        axes = _frame(strongest_direction, least)
    name = "a principal plane"
    if np.abs((centres - middle) @ axes[1]).max() < OFF_THE_LINE:
        for angle in np.linspace(0, np.pi, TURNS_ABOUT_A_LINE, endpoint=False):
            up = np.cos(angle) * axes[1] + np.sin(angle) * axes[2]
            yield Plane(middle, _frame(axes[0], up), name)
        return
    for across, up in itertools.combinations(axes, 2):
        yield Plane(middle, _frame(across, up), name)


def _is_principal(plane: Plane, centres: Array) -> bool:
    """Any other plane through the middle cuts the molecule at a slant."""
    places = plane.coordinates(centres)
    places -= places.mean(axis=0)
    return bool(np.abs(places[:, 2] @ places[:, :2]).max() <= SLANT * np.sum(places**2))


def _planes_at(atom: int, centres: Array) -> Iterator[Plane]:
    """Through an atom and its two nearest neighbours, if they fix one."""
    nearest = np.argsort(np.linalg.norm(centres - centres[atom], axis=1), kind="stable")[:3]
    if len(nearest) == 3 and _fix_a_plane(centres[nearest]):
        yield plane_through(nearest.tolist(), centres)


def _candidates(field: PointFunction, centres: Array) -> Iterator[tuple[Plane, float]]:
    """Each with its handicap."""
    directions = _probe_directions()
    probes = centres[:, None] + ABOVE_A_NODE * directions
    strengths = np.abs(field(probes.reshape(-1, 3))).reshape(len(centres), -1)
    strongest = np.argsort(-strengths.sum(axis=1), kind="stable")[:STRONGEST_ATOMS]
    others = list(_principal_planes(centres, directions[strengths[strongest[0]].argmax()]))
    for atom in strongest:
        others += _planes_at(atom, centres)

    along_axes = {name: axis_plane(name, centres, None) for name in AXIS_PLANES}
    upright = {name: plane for name, plane in along_axes.items() if _is_principal(plane, centres)}
    for plane in [*upright.values(), *others]:
        yield plane, 1
    for name, plane in upright.items():
        height = float(plane.origin @ plane.axes[2])
        yield axis_plane(name, centres, height + ABOVE_A_NODE), LIFTED_HANDICAP
    for plane in others:
        yield plane.lifted(ABOVE_A_NODE), LIFTED_HANDICAP


def _merit(field: PointFunction, centres: Array, plane: Plane) -> float:
    """About ∫ |f| dA over the picture, and much less if atoms hide each other."""
    across, up, points = plane.pixels(centres, TRIAL_PIXELS)
    content = np.abs(field(points.reshape(-1, 3))).mean() * np.ptp(across) * np.ptp(up)
    return float(content * (len(plane.labelled_atoms(centres)) / len(centres)) ** 3)


def best_plane(field: PointFunction, centres: Array, height: float | None) -> Plane:
    """With a height, it is one of xy, xz and yz at that coordinate."""
    if height is None:
        candidates = list(_candidates(field, centres))
    else:
        candidates = [(axis_plane(name, centres, height), 1) for name in AXIS_PLANES]
    best, to_beat = candidates[0][0], 0.0
    for plane, handicap in track(candidates, "planes", len(candidates)):
        merit = _merit(field, centres, plane) / handicap
        if merit > to_beat:
            best, to_beat = plane, merit * LATER_HANDICAP
    return best
