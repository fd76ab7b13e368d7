"""Gaussian cube files of an orbital or the density."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from .._binding import element_number_of_symbol, print_table
from .._model import Wavefunction
from .._physics import Grid, grid_of, scalar_field
from .._support import Array, DataError, track
from ._options import Options

MOST_POINTS = 2 * 10**8  # 2.6 GB of text
# Between these, the exponent has the two digits for which the format has room.
SMALLEST = 1e-99
LARGEST = 9e99


def _header_line(integer: int, *numbers: float, decimals: int = 6) -> str:
    return f"{integer:5d}" + "".join(f" {number:11.{decimals}f}" for number in numbers) + "\n"


def _header(wavefunction: Wavefunction, centres: Array, grid: Grid) -> str:
    """The origin, the step along each axis, and the atoms."""
    lines = [_header_line(len(centres), *grid.origin)]
    # The steps of a cell are not round, and a reader multiplies them to get the cell back.
    has_room = wavefunction.is_periodic and np.abs(grid.steps).max() < 9
    for count, step in zip(grid.counts, grid.steps):
        lines.append(_header_line(count, *step, decimals=8 if has_room else 6))
    atoms = zip(wavefunction.symbols, wavefunction["nucleus.charge"], centres)
    for symbol, charge, centre in atoms:
        number = 0 if symbol == "X" else element_number_of_symbol(symbol)
        lines.append(_header_line(number, charge, *centre))
    return "".join(lines)


def plane_text(values: Array, run: int) -> bytes:
    """Six values to a line, and a new line for each run along the last axis."""
    magnitudes = np.abs(values)
    if not np.all(magnitudes < LARGEST):
        raise DataError("a value on the grid is not finite, or too large for a cube file")
    return print_table("%13.5E", np.where(magnitudes < SMALLEST, 0, values), per_line=6, run=run)


def write(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    """The values have the axes (x, y, z), or those of the cell, and are computed a layer at a time."""
    field, title = scalar_field(wavefunction, options.orbital)
    centres = np.asarray(wavefunction["nucleus.coord"])
    try:
        grid = grid_of(wavefunction, options.spacing, MOST_POINTS)
    except DataError as error:
        raise DataError(f"{path}: {error}") from None
    header = f"{title}\nWritten by TREXIO, in bohr\n{_header(wavefunction, centres, grid)}"
    with open(path, "wb") as file:
        file.write(header.encode("ascii", "backslashreplace"))
        for points in track(grid.layers(), "cube", grid.counts[0]):
            file.write(plane_text(field(points), grid.counts[2]))
    wavefunction.notes.append(f"the cube holds: {title}")
