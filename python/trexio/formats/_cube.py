"""Gaussian cube files of an orbital or the density."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._binding import element_number_of_symbol, print_table
from .._model import Wavefunction
from .._physics import scalar_field
from .._support import Array, DataError, track
from ._options import Options

MARGIN = 5.0  # bohr
MOST_POINTS = 2 * 10**8  # 2.6 GB of text
# Between these, the exponent has the two digits for which the format has room.
SMALLEST = 1e-99
LARGEST = 9e99


class _Grid(NamedTuple):
    origin: Array
    step: float
    axes: list[Array]  # the coordinates along x, y and z


def _grid(centres: Array, spacing: float, path: Path) -> _Grid:
    """In a box around centres of shape (atoms, 3), and rounded as the header prints it."""
    step = round(spacing, 6)
    lengths = np.ptp(centres, axis=0) + 2 * MARGIN
    if not 0 < step < np.inf:
        raise DataError(f"{path}: the spacing is {spacing}, and must be at least 1e-6 bohr")
    counts = np.ceil(lengths / step) + 1
    if not np.prod(counts) <= MOST_POINTS:
        raise DataError(
            f"{path}: the spacing {spacing} gives {np.prod(counts):.1e} points, "
            f"and the limit is {MOST_POINTS:.0e}"
        )
    origin = np.round(centres.min(axis=0) - MARGIN, 6)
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


def plane_text(values: Array, run: int) -> bytes:
    """Six values to a line, and a new line for each run along z."""
    magnitudes = np.abs(values)
    if not np.all(magnitudes < LARGEST):
        raise DataError("a value on the grid is not finite, or too large for a cube file")
    return print_table("%13.5E", np.where(magnitudes < SMALLEST, 0, values), per_line=6, run=run)


def write(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    """The values have the axes (x, y, z), and are computed one plane of constant x at a time."""
    field, title = scalar_field(wavefunction, options.orbital)
    centres = np.asarray(wavefunction["nucleus.coord"])
    grid = _grid(centres, options.spacing, path)
    header = f"{title}\nWritten by TREXIO, in bohr\n{_header(wavefunction, centres, grid)}"
    xs, ys, zs = grid.axes
    points = np.stack(np.meshgrid([0.0], ys, zs, indexing="ij"), axis=-1).reshape(-1, 3)
    with open(path, "wb") as file:
        file.write(header.encode("ascii", "backslashreplace"))
        for x in track(xs, "cube", len(xs)):
            points[:, 0] = x
            file.write(plane_text(field(points), len(zs)))
    wavefunction.notes.append(f"the cube holds: {title}")
