"""Pictures of an orbital, the density, or the weights of the determinants."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from .._model import Wavefunction
from .._physics import Orbital, scalar_field
from .._support import Array, DataError, PathLike, extra, staged

MARGIN = 4.0  # bohr
PIXELS = 240
MOST_WEIGHTS = 100_000


def _sample(
    field: Any, centres: Array, plane: str, offset: float | None
) -> tuple[Array, Array, Array, float]:
    across, up = ("xyz".index(letter) for letter in plane)
    first, second = (
        np.linspace(centres[:, k].min() - MARGIN, centres[:, k].max() + MARGIN, PIXELS)
        for k in (across, up)
    )
    height = float(centres[:, 3 - across - up].mean()) if offset is None else offset
    points = np.full((PIXELS, PIXELS, 3), height)
    points[:, :, across], points[:, :, up] = np.meshgrid(first, second)
    return (
        first,
        second,
        np.concatenate([field(rows.reshape(-1, 3)) for rows in np.split(points, 8)]).reshape(
            PIXELS, PIXELS
        ),
        height,
    )


def _draw_plane(
    axes: Any, wavefunction: Wavefunction, orbital: Orbital, plane: str | None, offset: float | None
) -> None:
    if plane not in (None, "xy", "xz", "yz"):
        raise DataError(f"the plane must be xy, xz or yz, not {plane}")
    field, title = scalar_field(wavefunction, orbital)
    centres = np.asarray(wavefunction["nucleus.coord"])
    # The plane of a flat molecule is a node of its pi orbitals, so take the one that shows most.
    samples = {
        name: _sample(field, centres, name, offset)
        for name in ([plane] if plane else ["xy", "xz", "yz"])
    }
    plane = max(
        samples,
        key=lambda name: (
            np.abs(samples[name][2]).mean() * np.ptp(samples[name][0]) * np.ptp(samples[name][1])
        ),
    )
    first, second, values, height = samples[plane]
    if orbital is None:
        style = {
            "levels": np.logspace(-4, 1, 21),
            "norm": "log",
            "cmap": "viridis",
            "extend": "both",
        }
        values = np.maximum(values, 1e-30)
    else:
        style = {
            "levels": np.linspace(-1, 1, 22) * max(np.quantile(np.abs(values), 0.998), 1e-6),
            "cmap": "RdBu_r",
            "extend": "both",
        }
    axes.figure.colorbar(
        axes.contourf(first, second, values, **style), format="%.2g", label="atomic units"
    )
    for symbol, place in zip(
        wavefunction.symbols, centres[:, ["xyz".index(letter) for letter in plane]]
    ):
        axes.annotate(
            symbol,
            place,
            ha="center",
            va="center",
            bbox={"boxstyle": "circle", "fc": "white", "alpha": 0.7},
        )
    (normal,) = set("xyz") - set(plane)
    axes.set(
        title=f"{title}, {normal} = {height:.2f}",
        xlabel=f"{plane[0]} (bohr)",
        ylabel=f"{plane[1]} (bohr)",
        aspect="equal",
    )


def _draw_weights(axes: Any, wavefunction: Wavefunction) -> None:
    weights: Array = np.empty(0)
    count = 0
    for chunk in wavefunction["determinant.coefficient"]:
        weights, count = (
            np.sort(np.concatenate([weights, chunk**2]))[-MOST_WEIGHTS:],
            count + len(chunk),
        )
    axes.loglog(np.arange(1, len(weights) + 1), weights[::-1], ".-")
    axes.set(
        title=f"The {len(weights)} largest of {count} determinants", xlabel="rank", ylabel="weight"
    )


def plot(
    wavefunction: Wavefunction,
    path: PathLike,
    *,
    orbital: Orbital = None,
    weights: bool = False,
    plane: str | None = None,
    offset: float | None = None,
    force: bool = False,
) -> None:
    """Writes a PNG of the density, of an orbital ("homo", "lumo" or its number), or of the CI weights.

    The plane is "xy", "xz" or "yz", at `offset` bohr. By default it is the one through the middle of
    the molecule that shows most. Needs matplotlib.
    """
    with staged(Path(path), force) as draft:
        figure = extra("matplotlib.figure").Figure(layout="constrained")
        if weights:
            _draw_weights(figure.subplots(), wavefunction)
        else:
            _draw_plane(figure.subplots(), wavefunction, orbital, plane, offset)
        figure.savefig(draft, format="png", dpi=130)
