"""Pictures of an orbital, the density, or the weights of the determinants."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._model import Wavefunction
from .._physics import Orbital, scalar_field
from .._support import Array, DataError, PathLike, extra, staged, track

MARGIN = 4.0  # bohr
PIXELS = 240
STRIPS = 15  # the steps of the progress bar
MOST_WEIGHTS = 100_000
TITLE_WIDTH = 56
PLANES = ["xy", "xz", "yz"]
ATOM_LABEL = {"boxstyle": "circle", "fc": "white", "alpha": 0.7}


class _Section(NamedTuple):
    """An orbital or the density on a plane. Lengths are in bohr."""

    plane: str
    height: float  # along the normal of the plane
    horizontal: Array
    vertical: Array
    values: Array  # (vertical, horizontal)

    def content(self) -> float:
        """About ∫ |f| dA over the picture."""
        return float(np.abs(self.values).mean() * np.ptp(self.horizontal) * np.ptp(self.vertical))


def _directions(plane: str) -> tuple[int, int, int]:
    """The horizontal, the vertical and the normal direction, where x is 0, y is 1 and z is 2."""
    (normal,) = set("xyz") - set(plane)
    return "xyz".index(plane[0]), "xyz".index(plane[1]), "xyz".index(normal)


def _pixel_positions(coordinates: Array) -> Array:
    return np.linspace(coordinates.min() - MARGIN, coordinates.max() + MARGIN, PIXELS)


def _section(
    field: Callable[[Array], Array], centres: Array, plane: str, offset: float | None
) -> _Section:
    """`centres` has the axes (nucleus, xyz), and `field` takes points with the axes (point, xyz)."""
    across, up, normal = _directions(plane)
    horizontal = _pixel_positions(centres[:, across])
    vertical = _pixel_positions(centres[:, up])
    height = float(centres[:, normal].mean()) if offset is None else offset
    points = np.full((PIXELS, PIXELS, 3), height)
    points[:, :, across], points[:, :, up] = np.meshgrid(horizontal, vertical)
    strips = np.split(points.reshape(-1, 3), STRIPS)
    values = np.concatenate([field(strip) for strip in track(strips, f"{plane} plane", STRIPS)])
    return _Section(plane, height, horizontal, vertical, values.reshape(PIXELS, PIXELS))


def _density_contours(axes: Any, section: _Section) -> Any:
    values = np.maximum(section.values, 1e-30)  # a logarithmic scale has no place for 0
    style = {"levels": np.logspace(-4, 1, 21), "norm": "log", "cmap": "viridis", "extend": "both"}
    return axes.contourf(section.horizontal, section.vertical, values, **style)


def _signed_contours(axes: Any, section: _Section) -> Any:
    # Not the largest value, or the peaks at the nuclei would take the whole scale.
    reach = max(np.quantile(np.abs(section.values), 0.998), 1e-6)
    style = {"levels": np.linspace(-1, 1, 22) * reach, "cmap": "RdBu_r", "extend": "both"}
    return axes.contourf(section.horizontal, section.vertical, section.values, **style)


def _draw_plane(
    axes: Any, wavefunction: Wavefunction, orbital: Orbital, plane: str | None, offset: float | None
) -> None:
    if plane is not None and plane not in PLANES:
        raise DataError(f"the plane must be xy, xz or yz, not {plane}")
    if offset is not None and not np.isfinite(offset):
        raise DataError(f"the offset must be finite, not {offset}")
    field, title = scalar_field(wavefunction, orbital)
    centres = np.asarray(wavefunction["nucleus.coord"])
    # The plane of a flat molecule is a node of its pi orbitals, so take the one that shows most.
    planes = PLANES if plane is None else [plane]
    sections = [_section(field, centres, name, offset) for name in planes]
    section = max(sections, key=_Section.content)

    draw_contours = _density_contours if orbital is None else _signed_contours
    contours = draw_contours(axes, section)
    axes.figure.colorbar(contours, format="%.2g", label="atomic units")

    across, up, normal = _directions(section.plane)
    for symbol, place in zip(wavefunction.symbols, centres[:, [across, up]]):
        axes.annotate(symbol, place, ha="center", va="center", bbox=ATOM_LABEL)
    axes.set(
        title=textwrap.fill(f"{title}, {'xyz'[normal]} = {section.height:.2f}", TITLE_WIDTH),
        xlabel=f"{'xyz'[across]} (bohr)",
        ylabel=f"{'xyz'[up]} (bohr)",
        aspect="equal",
    )


def _draw_weights(axes: Any, wavefunction: Wavefunction) -> None:
    """The weight of a determinant is the square of its coefficient."""
    weights: Array = np.empty(0)  # the largest so far, in rising order
    count = 0
    for coefficients in wavefunction["determinant.coefficient"]:
        weights = np.sort(np.concatenate([weights, coefficients**2]))[-MOST_WEIGHTS:]
        count += len(coefficients)
    ranks = np.arange(1, len(weights) + 1)
    axes.loglog(ranks, weights[::-1], ".-")
    title = f"The {len(weights)} largest of {count} determinants"
    axes.set(title=title, xlabel="rank", ylabel="weight")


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
    """Writes a PNG of the density, of an orbital, or of the CI weights.

    `orbital` is a number, "homo", "lumo", "homo-1", "lumo+2" and so on, or "spin" for the spin density.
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
