"""Numerical atomic orbitals. The C functions trust their arrays, so the lengths are checked here."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _constants as c
from .arguments import integer, numbers, pointer
from .exceptions import check, refusal
from .loader import ffi, lib

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


def _require(condition: object, problem: str) -> None:
    if not condition:
        raise refusal(c.TREXIO_UNSAFE_ARRAY_DIM, problem)


def _splines(
    shells: slice,
    grid_start: ArrayLike,
    grid_size: ArrayLike,
    grid_r: ArrayLike,
    interpolator: ArrayLike,
    normalization: ArrayLike,
) -> list[Any]:
    starts = numbers(grid_start, np.int32, "grid_start").ravel()
    sizes = numbers(grid_size, np.int32, "grid_size").ravel()
    radii = numbers(grid_r, np.float64, "grid_r")
    cubics = numbers(interpolator, np.float64, "interpolator")
    factors = numbers(normalization, np.float64, "normalization")
    _require(
        shells.start >= 0 and shells.stop <= min(starts.size, sizes.size, factors.size),
        "grid_start, grid_size and normalization need an element for each shell",
    )
    ends = starts[shells].astype(np.int64) + sizes[shells]
    _require(
        np.all(ends <= min(radii.size, cubics.size // 4)),
        "a shell runs past the end of grid_r or interpolator",
    )
    return [
        pointer(starts, "int32_t"),
        pointer(sizes, "int32_t"),
        *(pointer(a, "double") for a in (radii, cubics, factors)),
    ]


def convert_nao_radius(r: float, grid_r: ArrayLike) -> float:
    """The position of r on a logarithmic grid g: ln(r / g[0]) / ln(g[1] / g[0])."""
    grid = numbers(grid_r, np.float64, "grid_r")
    _require(grid.size >= 2, "grid_r needs at least two points")
    position = ffi.new("double*")
    check(lib.trexio_convert_nao_radius_64(r, pointer(grid, "double"), position))
    return float(position[0])


def evaluate_nao_radial(
    shell_index: int,
    r: float,
    grid_start: ArrayLike,
    grid_size: ArrayLike,
    grid_r: ArrayLike,
    interpolator: ArrayLike,
    normalization: ArrayLike,
) -> float:
    """The radial function of one shell at distance r. The arrays are fields of the basis group."""
    shell = integer(shell_index, "shell_index", 32)
    splines = _splines(
        slice(shell, shell + 1), grid_start, grid_size, grid_r, interpolator, normalization
    )
    amplitude = ffi.new("double*")
    check(lib.trexio_evaluate_nao_radial(shell, r, *splines, amplitude))
    return float(amplitude[0])


def evaluate_nao_radial_all(
    nucleus_index: ArrayLike,
    nucleus_coords: ArrayLike,
    grid_start: ArrayLike,
    grid_size: ArrayLike,
    grid_r: ArrayLike,
    interpolator: ArrayLike,
    normalization: ArrayLike,
    r: ArrayLike,
) -> NDArray[np.float64]:
    """The radial function of every shell at the point r = (x, y, z)."""
    nuclei = numbers(nucleus_index, np.int32, "nucleus_index")
    centres = numbers(nucleus_coords, np.float64, "nucleus_coords")
    point = numbers(r, np.float64, "r").ravel()
    _require(point.size == 3, "r needs three coordinates")
    _require(
        np.all(nuclei < centres.size // 3), "nucleus_index points past the end of nucleus_coords"
    )
    splines = _splines(
        slice(0, nuclei.size), grid_start, grid_size, grid_r, interpolator, normalization
    )
    amplitudes = np.empty(nuclei.size)
    code = lib.trexio_evaluate_nao_radial_all(
        nuclei.size,
        pointer(nuclei, "int32_t"),
        pointer(centres, "double"),
        *splines,
        *point.tolist(),
        pointer(amplitudes, "double"),
    )
    check(code)
    return amplitudes
