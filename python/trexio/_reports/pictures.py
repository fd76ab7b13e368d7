"""Pictures of an orbital, the density, or the weights of the determinants."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._model import Wavefunction
from .._physics import Orbital, scalar_field
from .._support import Array, DataError, PathLike, extra, locate, staged, track
from ..basis import PointFunction
from .planes import Plane, axis_plane, best_plane, plane_through

PIXELS = 240
STRIPS = 15  # the steps of the progress bar
MOST_WEIGHTS = 100_000
TITLE_WIDTH = 56
ATOM_LABEL = {"boxstyle": "circle", "fc": "white", "alpha": 0.7}
FAR_FROM_THE_PLANE = 1.5  # bohr
FAR_ATOM_LABEL = ATOM_LABEL | {"alpha": 0.3, "linestyle": "dotted"}


class _Section(NamedTuple):
    """An orbital or the density on a plane. Lengths are in bohr."""

    horizontal: Array
    vertical: Array
    values: Array  # (vertical, horizontal)


class _PlaneRequest(NamedTuple):
    name: str | None
    atoms: Sequence[int] | None
    offset: float | None


def _section(field: PointFunction, centres: Array, plane: Plane) -> _Section:
    horizontal, vertical, points = plane.pixels(centres, PIXELS)
    strips = np.split(points.reshape(-1, 3), STRIPS)
    values = np.concatenate([field(strip) for strip in track(strips, "picture", STRIPS)])
    return _Section(horizontal, vertical, values.reshape(PIXELS, PIXELS))


def _chosen_plane(
    request: _PlaneRequest, field: PointFunction, centres: Array, is_density: bool
) -> Plane:
    if request.offset is not None and not np.isfinite(request.offset):
        raise DataError(f"the offset must be finite, not {request.offset}")
    if request.atoms is not None:
        if request.name is not None:
            raise DataError("give either a plane or three atoms")
        return plane_through(request.atoms, centres).lifted(request.offset or 0)
    if request.name is not None:
        return axis_plane(request.name, centres, request.offset)
    if is_density:  # or a pixel that falls on a nucleus would decide
        return best_plane(lambda points: np.abs(field(points)) ** 0.5, centres, request.offset)
    return best_plane(field, centres, request.offset)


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
    axes: Any, wavefunction: Wavefunction, orbital: Orbital, request: _PlaneRequest
) -> None:
    field, title = scalar_field(wavefunction, orbital)
    centres = np.asarray(wavefunction["nucleus.coord"], float)
    plane = _chosen_plane(request, field, centres, is_density=orbital is None)

    draw_contours = _density_contours if orbital is None else _signed_contours
    contours = draw_contours(axes, _section(field, centres, plane))
    axes.figure.colorbar(contours, format="%.2g", label="atomic units")

    symbols = wavefunction.symbols
    places = plane.coordinates(centres)
    for atom in plane.labelled_atoms(centres):
        *place, height = places[atom]
        box = ATOM_LABEL if abs(height) < FAR_FROM_THE_PLANE else FAR_ATOM_LABEL
        axes.annotate(symbols[atom], place, ha="center", va="center", bbox=box)
    axes.set(
        title=textwrap.fill(f"{title}, {plane.name}", TITLE_WIDTH),
        xlabel=f"{plane.axis_names[0]} (bohr)",
        ylabel=f"{plane.axis_names[1]} (bohr)",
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
    atoms: Sequence[int] | None = None,
) -> None:
    """Writes a PNG of the density, of an orbital, or of the CI weights.

    `orbital` is a number, "homo", "lumo", "homo-1", "lumo+2" and so on, or "spin" for the spin density.
    The plane is "xy", "xz" or "yz" at the coordinate `offset`, or that through three `atoms` (from
    0) moved by `offset` along its normal, in bohr. By default it is one that shows much of the
    function and keeps the atoms apart. Needs matplotlib.
    """
    with staged(locate(path), force) as draft:
        figure = extra("matplotlib.figure").Figure(layout="constrained")
        if weights:
            _draw_weights(figure.subplots(), wavefunction)
        else:
            _draw_plane(
                figure.subplots(), wavefunction, orbital, _PlaneRequest(plane, atoms, offset)
            )
        figure.savefig(draft, format="png", dpi=130)
