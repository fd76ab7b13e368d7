"""Pictures of an orbital, the density, or the weights of the determinants."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from .._model import Wavefunction
from .._physics import Orbital, cumulative_weight, scalar_field
from .._support import Array, DataError, PathLike, extra, largest, locate, staged, track
from ..basis import PointFunction
from .ball_and_stick import are_ghosts
from .planes import LABEL_WIDTH, MARGIN, TRIAL_PIXELS, Plane, axis_plane, best_plane, plane_through

PIXELS = 240
STRIPS = 15  # the steps of the progress bar
MOST_WEIGHTS = 100_000
TITLE_WIDTH = 56
ATOM_LABEL = {"boxstyle": "circle", "fc": "white", "alpha": 0.7}
FAR_FROM_THE_PLANE = 1.5  # bohr
FAR_ATOM_LABEL = ATOM_LABEL | {"alpha": 0.3, "linestyle": "dotted"}
FONT_SIZE, SMALLEST_FONT = 10, 6  # points
LABEL_DIAMETER = 1.7  # in font sizes
ROOM = np.array([330, 270])  # points, across and up, for the picture in a figure of the usual size
MOST_ENLARGED = 2
MARGINS = (MARGIN, 6.0, 9.0, 14.0, 21.0, 32.0, 48.0, 72.0)  # bohr
FAINT = 0.4  # of its largest value, what r φ(r) may still be at the edge
NOTHING = 1e-6  # atomic units
VECTOR_FORMATS = {".pdf": "pdf", ".svg": "svg"}


class _Section(NamedTuple):
    """An orbital or the density on a plane. Lengths are in bohr."""

    horizontal: Array
    vertical: Array
    values: Array  # (vertical, horizontal)


class _PlaneRequest(NamedTuple):
    name: str | None
    atoms: Sequence[int] | None
    offset: float | None


def _section(field: PointFunction, centres: Array, plane: Plane, margin: float) -> _Section:
    horizontal, vertical, points = plane.pixels(centres, PIXELS, margin)
    strips = np.split(points.reshape(-1, 3), STRIPS)
    values = np.concatenate([field(strip) for strip in track(strips, "picture", STRIPS)])
    return _Section(horizontal, vertical, values.reshape(PIXELS, PIXELS))


def _margin_for(field: PointFunction, centres: Array, plane: Plane) -> float:
    """A diffuse orbital needs more room than the atoms. Far values weigh more, as in r φ(r)."""
    for margin in MARGINS:
        points = plane.pixels(centres, TRIAL_PIXELS, margin)[2].reshape(-1, 3)
        distances = reduce(np.minimum, (np.linalg.norm(points - atom, axis=1) for atom in centres))
        values = (distances * field(points)).reshape(TRIAL_PIXELS, TRIAL_PIXELS)
        at_edges = max(largest(values[[0, -1]]), largest(values[:, [0, -1]]))
        if at_edges <= max(FAINT * largest(values), NOTHING):
            break
    return margin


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
    reach = max(np.quantile(np.abs(section.values), 0.998), NOTHING)
    style = {"levels": np.linspace(-1, 1, 22) * reach, "cmap": "RdBu_r", "extend": "both"}
    return axes.contourf(section.horizontal, section.vertical, section.values, **style)


def _label_atoms(axes: Any, wavefunction: Wavefunction, plane: Plane, section: _Section) -> None:
    """Labels shrink with the atoms' distances, and the figure grows to keep them legible."""
    centres = np.asarray(wavefunction["nucleus.coord"], float)
    points_in_bohr = np.min(ROOM / [np.ptp(section.horizontal), np.ptp(section.vertical)])
    fitting = points_in_bohr * LABEL_WIDTH / LABEL_DIAMETER
    enlargement = np.clip(SMALLEST_FONT / fitting, 1, MOST_ENLARGED)
    axes.figure.set_size_inches(enlargement * axes.figure.get_size_inches())
    size = min(enlargement * fitting, FONT_SIZE)
    has_room = MOST_ENLARGED * fitting >= SMALLEST_FONT

    symbols = wavefunction.symbols
    is_ghost = are_ghosts(wavefunction, len(centres))
    places = plane.coordinates(centres)
    for atom in plane.labelled_atoms(centres):
        *place, height = places[atom]
        is_faint = is_ghost[atom] or abs(height) >= FAR_FROM_THE_PLANE
        if has_room:
            text = f"({symbols[atom]})" if is_ghost[atom] else symbols[atom]
            box = FAR_ATOM_LABEL if is_faint else ATOM_LABEL
            axes.annotate(text, place, ha="center", va="center", bbox=box, size=size)
        else:
            axes.plot(*place, "k.", markersize=2, alpha=0.3 if is_faint else 1)


def _draw_plane(
    axes: Any, wavefunction: Wavefunction, orbital: Orbital, request: _PlaneRequest
) -> None:
    field, title = scalar_field(wavefunction, orbital)
    centres = np.asarray(wavefunction["nucleus.coord"], float)
    plane = _chosen_plane(request, field, centres, is_density=orbital is None)

    is_bound = orbital is None or wavefunction.is_periodic
    margin = MARGIN if is_bound else _margin_for(field, centres, plane)
    section = _section(field, centres, plane, margin)
    if largest(section.values) < NOTHING:
        wavefunction.notes.append("the function vanishes on this plane; --offset moves the plane")
    if orbital is None:
        contours, ticks = _density_contours(axes, section), None
    else:
        contours = _signed_contours(axes, section)
        ticks = np.linspace(contours.levels[0], contours.levels[-1], 5)
    axes.figure.colorbar(contours, format="%.2g", label="atomic units", ticks=ticks)
    _label_atoms(axes, wavefunction, plane, section)
    axes.set(
        title=textwrap.fill(f"{title}, {plane.name}", TITLE_WIDTH),
        xlabel=f"{plane.axis_names[0]} (bohr)",
        ylabel=f"{plane.axis_names[1]} (bohr)",
        aspect="equal",
    )


def _draw_weights(axes: Any, wavefunction: Wavefunction) -> None:
    """The weight of a determinant is the square of its coefficient."""
    count = cumulative_weight(wavefunction).count_of_all  # refuses what cannot be drawn
    weights: Array = np.empty(0)  # the largest so far, in rising order
    for coefficients in wavefunction["determinant.coefficient"]:
        weights = np.sort(np.concatenate([weights, coefficients**2]))[-MOST_WEIGHTS:]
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

    A path that ends in .pdf or .svg gets that format.
    `orbital` is a number, "homo", "lumo", "homo-1", "lumo+2" and so on, or "spin" for the spin density.
    The plane is "xy", "xz" or "yz" at the coordinate `offset`, or that through three `atoms` (from
    0) moved by `offset` along its normal, in bohr. By default it is one that shows much of the
    function and keeps the atoms apart. Needs matplotlib.
    """
    location = locate(path)
    with staged(location, force) as draft:
        figure = extra("matplotlib.figure").Figure(layout="constrained")
        if weights:
            _draw_weights(figure.subplots(), wavefunction)
        else:
            _draw_plane(
                figure.subplots(), wavefunction, orbital, _PlaneRequest(plane, atoms, offset)
            )
        figure.savefig(draft, format=VECTOR_FORMATS.get(location.suffix.lower(), "png"), dpi=130)
