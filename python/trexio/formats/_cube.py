"""Gaussian cube files of an orbital or the density."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._binding import element_number_of_symbol
from .._model import Wavefunction
from .._physics import scalar_field
from .._support import Array, DataError, track
from ._options import Options

MARGIN = 5.0  # bohr
MOST_POINTS = 10**9
VALUES_PER_LINE = 6
SMALLEST_VALUE = 1e-99  # a third digit in the exponent would break the columns


class _Grid(NamedTuple):
    origin: Array
    step: float
    axes: list[Array]  # the coordinates along x, y and z


def _grid(centres: Array, spacing: float) -> _Grid:
    """In a box around centres of shape (atoms, 3), and rounded as the header prints it."""
    step = round(spacing, 6)
    lengths = np.ptp(centres, axis=0) + 2 * MARGIN
    if not step > 0 or not np.prod(lengths / step) <= MOST_POINTS:
        raise DataError(
            f"the spacing {spacing} is not positive, or gives over {MOST_POINTS:.0e} points"
        )
    origin = np.round(centres.min(axis=0) - MARGIN, 6)
    counts = np.ceil(lengths / step) + 1
    axes = [start + step * np.arange(count) for start, count in zip(origin, counts)]
    return _Grid(origin, step, axes)


def _header_line(integer: int, *numbers: float) -> str:
    return f"{integer:5d}" + "".join(f" {number:11.6f}" for number in numbers) + "\n"


def _header(wavefunction: Wavefunction, centres: Array, grid: _Grid) -> str:
    """The origin, the step along each axis, and the atoms."""
    lines = [_header_line(len(centres), *grid.origin)]
    for axis, vector in zip(grid.axes, grid.step * np.eye(3)):
        lines.append(_header_line(len(axis), *vector))
    atoms = zip(wavefunction.symbols, wavefunction["nucleus.charge"], centres)
    for symbol, charge, centre in atoms:
        number = 0 if symbol == "X" else element_number_of_symbol(symbol)
        lines.append(_header_line(number, charge, *centre))
    return "".join(lines)


def _column_template(count: int) -> str:
    """For the values along z, which end their last line even if it is not full."""
    lines = []
    for start in range(0, count, VALUES_PER_LINE):
        lines.append(" %12.5E" * min(VALUES_PER_LINE, count - start) + "\n")
    return "".join(lines)


def write(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    """The values have the axes (x, y, z), and are computed one plane of constant x at a time."""
    field, title = scalar_field(wavefunction, options.orbital)
    centres = np.asarray(wavefunction["nucleus.coord"])
    grid = _grid(centres, options.spacing)
    header = _header(wavefunction, centres, grid)
    xs, ys, zs = grid.axes
    plane_template = _column_template(len(zs)) * len(ys)
    with open(path, "w", encoding="ascii") as file:
        file.write(f"{title}\nWritten by TREXIO, in bohr\n{header}")
        for x in track(xs, "cube", len(xs)):
            plane = np.meshgrid([x], ys, zs, indexing="ij")
            points = np.stack(plane, axis=-1).reshape(-1, 3)
            values = field(points)
            values[np.abs(values) < SMALLEST_VALUE] = 0
            file.write(plane_template % tuple(values))
