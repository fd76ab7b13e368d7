"""The kernels over a Gaussian basis."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .arguments import pointer
from .exceptions import check
from .loader import ffi, lib

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

# In the order of gaussian_integrals.h.
OPERATORS = ("overlap", "kinetic", "dipole_x", "dipole_y", "dipole_z")
TRAIT_COUNT = 5
MOST_MONOMIALS = 66


def _floats(values: ArrayLike, *shape: int) -> Any:
    """A pointer that keeps its array alive. Another size than that of the shape is an error."""
    return ffi.from_buffer("double[]", np.ascontiguousarray(values, np.float64).reshape(shape))


def _integers(values: ArrayLike, size: int) -> Any:
    return ffi.from_buffer("int64_t[]", np.ascontiguousarray(values, np.int64).reshape(size))


def _names(name_of: Callable[[int], Any]) -> list[str]:
    texts = itertools.takewhile(bool, map(name_of, itertools.count()))
    return [str(ffi.string(text), "ascii") for text in texts]


class GaussianKernels:
    """A basis as the C library holds it. The static methods need no basis."""

    def __init__(
        self,
        *,
        momenta: Sequence[int],
        is_cartesian: Sequence[bool],
        centres: ArrayLike,
        shell_of_primitive: NDArray[Any],
        exponents: ArrayLike,
        weights: ArrayLike,
        shell_of_ao: NDArray[Any],
        normalization: ArrayLike,
    ) -> None:
        shells, primitives = len(momenta), len(shell_of_primitive)
        self._size = len(shell_of_ao)
        result = ffi.new("struct trx_gaussians**")
        code = lib.trx_new_gaussians(
            shells,
            _integers(momenta, shells),
            _integers(is_cartesian, shells),
            _floats(centres, shells, 3),
            primitives,
            _integers(shell_of_primitive, primitives),
            _floats(exponents, primitives),
            _floats(weights, primitives),
            self._size,
            _integers(shell_of_ao, self._size),
            _floats(normalization, self._size),
            result,
        )
        self._basis = ffi.gc(result[0], lib.trx_free_gaussians)
        check(code)

    def fill_integrals(self, operator: str, shells: range, matrix: NDArray[np.float64]) -> None:
        """What these shells have with themselves and earlier ones, in a matrix (AO, AO)."""
        assert matrix.shape == (self._size, self._size)
        kind = OPERATORS.index(operator)
        address = pointer(matrix, "double")
        check(lib.trx_gaussian_integrals(self._basis, kind, shells.start, shells.stop, address))

    def values(self, points: NDArray[Any], coefficients: NDArray[Any] | None) -> NDArray[Any]:
        """Axes (orbital, point), for real coefficients (orbital, AO), or else for the AOs."""
        count = self._size if coefficients is None else len(coefficients)
        rows = ffi.NULL if coefficients is None else _floats(coefficients, count, self._size)
        values = np.empty((count, len(points)))
        if values.size > 0:
            places, address = _floats(points, len(points), 3), pointer(values, "double")
            check(lib.trx_gaussian_values(self._basis, places, len(points), rows, count, address))
        return values

    def ao_map(self, program: str) -> tuple[NDArray[Any], NDArray[Any]]:
        """The program's function index[i] is factor[i] times AO i."""
        index, factor = np.empty(self._size, np.int32), np.empty(self._size)
        addresses = pointer(index, "int32_t"), pointer(factor, "double")
        check(lib.trx_ao_map(self._basis, program.encode(), *addresses))
        return index, factor

    @staticmethod
    def harmonics(momentum: int) -> NDArray[Any]:
        """Axes (m, monomial)."""
        matrix = np.empty((2 * momentum + 1, (momentum + 1) * (momentum + 2) // 2))
        check(lib.trexio_compute_cartesian_to_spherical(momentum, pointer(matrix, "double")))
        return matrix

    @staticmethod
    def cartesian_orders() -> list[str]:
        return _names(lib.trx_cartesian_order_name)

    @staticmethod
    def cartesian_norms() -> list[str]:
        return _names(lib.trx_cartesian_norm_name)

    @staticmethod
    def cartesian_norm(norm: int, momentum: int, share: float) -> float:
        return float(lib.trx_cartesian_norm(norm, momentum, share))

    @staticmethod
    def program_traits(program: str) -> list[int]:
        """In the order of conventions.h."""
        traits = ffi.new("int32_t[]", TRAIT_COUNT)
        check(lib.trx_program_traits(program.encode(), traits))
        return list(traits)

    @staticmethod
    def shell_map(
        traits: list[int], momentum: int, is_cartesian: bool
    ) -> tuple[NDArray[Any], NDArray[Any]] | None:
        """Their function k is factors[k] times ours at places[k]. None if they have no order."""
        places, factors = np.full(MOST_MONOMIALS, -1, np.int32), np.empty(MOST_MONOMIALS)
        addresses = pointer(places, "int32_t"), pointer(factors, "double")
        if not lib.trx_shell_map(traits, momentum, is_cartesian, *addresses):
            return None
        return places[places >= 0], factors[places >= 0]
