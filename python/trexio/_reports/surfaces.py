"""Surfaces on which an orbital or a density is constant. Lengths are in bohr."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._model import Wavefunction
from .._physics import (
    MARGIN,
    MOST_LOADED_DETERMINANTS,
    Grid,
    Orbital,
    grid_edges,
    grid_of,
    is_large_expansion,
    one_body_density,
    scalar_field,
    stored_one_body,
)
from .._support import Array, DataError, NotApplicable, extra, largest, track
from ..basis import PointFunction

FINEST_SPACING = 0.22
MOST_POINTS = 400_000
# The lattice sum makes each point of a crystal dearer.
MOST_POINTS_IN_CELL = 64_000
# Of all surfaces of one function. It bounds the size of a page.
MOST_TRIANGLES = 36_000
ENCLOSED_SHARE = 0.8  # of the square of an orbital
# Around the atoms. The first in which the surfaces close is taken.
MARGINS = (MARGIN, 8.0, 13.0, 21.0, 34.0, 55.0)
DENSITY_LEVEL = 0.03
SPIN_LEVEL = 0.005
# Of the density of a crystal, or of a thin one, which may nowhere cross DENSITY_LEVEL.
ENCLOSED_DENSITY = 0.5


class Mesh(NamedTuple):
    vertices: Array  # (vertex, xyz)
    triangles: Array  # (triangle, corner)


class Surfaces(NamedTuple):
    """`by_sign` has the mesh at +level under 1, and that at -level under -1, where there is one."""

    title: str
    level: float
    spacing: float
    by_sign: dict[int, Mesh]
    margin: float
    is_cut: bool  # by the faces of the grid

    @property
    def is_diffuse(self) -> bool:
        return self.margin > MARGINS[1]


def cell_corner(wavefunction: Wavefunction) -> Array:
    """Along each vector the cell starts in the widest gap between atoms, to keep a molecule whole."""
    lattice = wavefunction.lattice
    centres = np.asarray(wavefunction["nucleus.coord"], float)
    fractions = np.sort(centres @ np.linalg.inv(lattice) % 1, axis=0)
    gaps = np.diff(fractions, axis=0, append=fractions[:1] + 1)
    widest = gaps.round(6).argmax(axis=0), range(3)
    return np.asarray((fractions[widest] + gaps[widest] / 2 - 1) @ lattice)


def _affordable_grid(wavefunction: Wavefunction, margin: float) -> Grid:
    most = MOST_POINTS_IN_CELL if wavefunction.is_periodic else MOST_POINTS
    edges = grid_edges(wavefunction, margin)
    spacing = FINEST_SPACING
    while np.prod(edges / spacing + 2) > most:
        spacing *= 1.05
    grid = grid_of(wavefunction, spacing, most, margin)
    return grid._replace(origin=cell_corner(wavefunction)) if wavefunction.is_periodic else grid


def _without_large_expansion(wavefunction: Wavefunction) -> Wavefunction:
    """Its density must then be stored, since that of the occupations would be another."""
    if not is_large_expansion(wavefunction):
        return wavefunction
    rest = wavefunction.changed({"determinant.list": None, "determinant.coefficient": None})
    stored = stored_one_body(rest)
    if not stored or one_body_density(rest)[1] not in stored:
        raise NotApplicable(
            f"it would take over {MOST_LOADED_DETERMINANTS} determinants into memory; "
            "a cube or a plot does that"
        )
    rest.notes = wavefunction.notes
    return rest


def _enclosing_level(sizes: Array, power: int, share: float) -> float:
    """Where the sizes are at least this, they make up the share of the sum of their powers."""
    falling = np.sort(sizes, axis=None)[::-1]
    sums = np.cumsum(falling**power)
    return float(f"{falling[np.searchsorted(sums, share * sums[-1])]:.2g}")


def _level(values: Array, orbital: Orbital, is_periodic: bool) -> float:
    if orbital == "spin":
        return SPIN_LEVEL
    if orbital is not None:
        return _enclosing_level(np.abs(values), 2, ENCLOSED_SHARE)
    if is_periodic or values.max() < 2 * DENSITY_LEVEL:
        return _enclosing_level(np.abs(values), 1, ENCLOSED_DENSITY)
    return DENSITY_LEVEL


def _meshes(values: Array, level: float, grid: Grid, stride: int) -> dict[int, Mesh]:
    coarse = values[::stride, ::stride, ::stride]
    meshes = {}
    for sign in (1, -1):
        signed = (sign * coarse).astype(np.float32)
        if min(signed.shape) > 1 and signed.min() < np.float32(level) < signed.max():
            places, triangles, *_ = extra("skimage.measure").marching_cubes(signed, level)
            meshes[sign] = Mesh(grid.origin + stride * places @ grid.steps, triangles)
    return meshes


def _values_on(grid: Grid, field: PointFunction) -> Array:
    layers = [field(points) for points in track(grid.layers(), "surface", grid.counts[0])]
    values = np.reshape(layers, grid.counts)
    if not np.all(np.abs(values) < np.finfo(np.float32).max):
        raise DataError("a value on the grid is not finite, or too large to draw")
    return values


def _largest_on_faces(values: Array) -> float:
    return max(largest(values.take([0, -1], axis)) for axis in range(3))


def surfaces_of(wavefunction: Wavefunction, orbital: Orbital) -> Surfaces:
    """Of the function that a cube holds, on a grid that is coarser for a larger system."""
    source = wavefunction
    if orbital is None or orbital == "spin":
        source = _without_large_expansion(wavefunction)
    field, title = scalar_field(source, orbital)
    for margin in MARGINS:
        grid = _affordable_grid(wavefunction, margin)
        values = _values_on(grid, field)
        level = _level(values, orbital, wavefunction.is_periodic)
        is_cut = not wavefunction.is_periodic and _largest_on_faces(values) > level
        if not is_cut:
            break
    if wavefunction.is_periodic:
        values = np.pad(values, (0, 1), "wrap")  # the far faces of the cell

    stride = 1
    meshes = _meshes(values, level, grid, stride)
    while sum(len(mesh.triangles) for mesh in meshes.values()) > MOST_TRIANGLES:
        stride += 1
        meshes = _meshes(values, level, grid, stride)
    if not meshes:
        raise NotApplicable(f"on the grid it nowhere crosses {level:g}")
    spacing = stride * float(np.linalg.norm(grid.steps, axis=1).max())
    return Surfaces(title, level, spacing, meshes, margin, is_cut)
