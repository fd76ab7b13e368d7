"""Gaussian cube files of an orbital or the density."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from .._binding import element_number_of_symbol
from .._model import Wavefunction
from .._physics import scalar_field
from .._support import DataError, track
from ._options import Options

MARGIN = 5.0  # bohr
MOST_POINTS = 10**9


def write(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    field, title = scalar_field(wavefunction, options.orbital)
    centres, step = np.asarray(wavefunction["nucleus.coord"]), round(options.spacing, 6)
    lengths = np.ptp(centres, axis=0) + 2 * MARGIN
    if not step > 0 or not np.prod(lengths / step) <= MOST_POINTS:
        raise DataError(
            f"the spacing {options.spacing} is not positive, or gives over {MOST_POINTS:.0e} points"
        )
    origin = np.round(centres.min(axis=0) - MARGIN, 6)
    axes = [
        start + step * np.arange(np.ceil(length / step) + 1)
        for start, length in zip(origin, lengths)
    ]
    rows = [
        (len(centres), *origin),
        *((len(axis), *vector) for axis, vector in zip(axes, step * np.eye(3))),
    ]
    for symbol, charge, centre in zip(
        wavefunction.symbols, wavefunction["nucleus.charge"], centres
    ):
        rows.append((0 if symbol == "X" else element_number_of_symbol(symbol), charge, *centre))
    column = "".join(
        " %12.5E" + "\n" * (i % 6 == 5 or i == len(axes[2]) - 1) for i in range(len(axes[2]))
    )
    with open(path, "w", encoding="ascii") as file:
        file.write(f"{title}\nWritten by TREXIO, in bohr\n")
        file.writelines(
            f"{count:5d}" + "".join(f" {x:11.6f}" for x in numbers) + "\n"
            for count, *numbers in rows
        )
        for x in track(axes[0], "cube", len(axes[0])):
            values = field(
                np.stack(np.meshgrid([x], *axes[1:], indexing="ij"), axis=-1).reshape(-1, 3)
            )
            values[np.abs(values) < 1e-99] = (
                0  # a third digit in the exponent would break the columns
            )
            file.write(column * len(axes[1]) % tuple(values))
