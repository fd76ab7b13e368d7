"""The kernels over determinants. csrc/chemistry/determinants/ says how they work."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from .arguments import pointer
from .exceptions import check
from .loader import ffi, lib

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[Any]

# The values of trx_sum_kind.
COUNT, DENSITY, COULOMB, LIKE_SPINS, SPIN_OVERLAP, SPIN_SWAP = range(6)

PERCENT = range(1, 101)


class DeterminantKernels:
    """A normalized sum of determinants over active orbitals, and sums over its pairs.

    `taken` says how many up and how many down electrons an operator acts on. The sums over pairs
    are over different determinants, each pair once. Every call into C is short, so Ctrl-C works.
    """

    # What `places` has for a bit that stands for no active orbital.
    FROZEN = -1
    FORBIDDEN = -2

    # These bound the memory: the members that a thread groups at once, at about 60 bytes each, and
    # the elements of a density matrix that are held before they are handed on.
    BATCH = 2**21
    MOST_HELD = 2**22

    def __init__(
        self,
        words: Array,
        coefficients: Array,
        places: Array,
        orbitals: int,
        electrons: tuple[int, int],
        track: Callable[[Iterable[int], str, int], Iterable[int]],
    ) -> None:
        """`words` has the axes (determinant, word). `places`, with the axes (spin, bit), gives the
        number of each bit among the active `orbitals`. `electrons` are the active ones.
        """
        if places.shape != (2, 32 * words.shape[1]) or coefficients.shape != (len(words),):
            raise ValueError("the determinants, their coefficients and their orbitals do not match")
        result = ffi.new("struct trx_expansion**")
        code = lib.trx_expansion_new(
            pointer(np.ascontiguousarray(words, np.int64), "int64_t"),
            pointer(np.ascontiguousarray(coefficients, float), "double"),
            len(words),
            words.shape[1] // 2,
            pointer(np.ascontiguousarray(places, np.int32), "int32_t"),
            orbitals,
            list(electrons),
            result,
        )
        check(code)
        self._expansion = ffi.gc(result[0], lib.trx_expansion_free)
        self._track = track
        self._orbitals = orbitals
        self._electron_pairs = len(words) * sum(electrons) ** 2 // 2
        self.norm = float(lib.trx_expansion_norm(self._expansion))
        self.leader = int(lib.trx_expansion_leader(self._expansion))

    def occupations(self) -> Array:
        """<n_p>, with the axes (spin, orbital)."""
        sums = np.empty((2, self._orbitals))
        lib.trx_occupations(self._expansion, pointer(sums, "double"))
        return sums

    def pair_occupations(self) -> Array:
        """<n_p n_q> with the axes (spins, p, q): up-up and down-down for p < q, and up-down."""
        sums = np.zeros((3, self._orbitals, self._orbitals))
        slices = 1 + self._electron_pairs // 2**28
        for number in self._track(range(slices), "determinants", slices):
            address = pointer(sums, "double")
            check(lib.trx_add_pair_occupations(self._expansion, number, slices, address))
        return sums

    def pair_count(self, taken: tuple[int, int]) -> float:
        """How many terms a sum over pairs has."""
        return self._total(taken, COUNT)

    def repulsion(self, taken: tuple[int, int], window: Array) -> float:
        """sum c_I c_J <I|V|J> for two electrons, over the integrals in a window.

        That is V[start:stop, :stop], of the matrix V[pair pq, pair rs]. It stands for the integrals
        whose higher pair is among its rows.
        """
        rows, stop = window.shape
        with self._walk(taken, COULOMB if taken == (1, 1) else LIKE_SPINS, window) as walk:
            lib.trx_pair_walk_set_window(walk, stop - rows, stop)
            return self._completed(walk)

    def spin_exchange(self, overlap: Array | None) -> float:
        """sum Gamma[p, q, r, s] S[p, s] S[r, q] for opposite spins. None stands for S = 1."""
        if overlap is None:
            return self._total((1, 1), SPIN_SWAP)
        if overlap.shape != (self._orbitals, self._orbitals):
            raise ValueError("the overlap is not over the active orbitals")
        return self._total((1, 1), SPIN_OVERLAP, overlap)

    def density(self, taken: tuple[int, int]) -> Iterator[tuple[Array, Array]]:
        """Indices (p, q, r, s) and terms of Gamma[p, q, r, s], to be added up, for (p, q) > (r, s).

        Like spins have p < q and r < s. For one electron, they are terms of gamma[q, s].
        """
        with self._walk(taken, DENSITY, None) as walk:
            for _ in self._rounds(walk):
                if lib.trx_pair_walk_held(walk) > self.MOST_HELD:
                    yield _records(walk)
            yield _records(walk)

    def _total(self, taken: tuple[int, int], kind: int, matrix: Array | None = None) -> float:
        with self._walk(taken, kind, matrix) as walk:
            return self._completed(walk)

    def _completed(self, walk: Any) -> float:
        for _ in self._rounds(walk):
            pass
        return float(lib.trx_pair_walk_total(walk))

    @contextmanager
    def _walk(self, taken: tuple[int, int], kind: int, matrix: Array | None) -> Iterator[Any]:
        address = ffi.NULL
        if matrix is not None:
            address = pointer(np.ascontiguousarray(matrix, float), "double")
        result = ffi.new("struct trx_pair_walk**")
        check(lib.trx_pair_walk_new(self._expansion, *taken, kind, address, self.BATCH, result))
        try:
            yield result[0]
        finally:
            lib.trx_pair_walk_free(result[0])

    def _rounds(self, walk: Any) -> Iterator[None]:
        share_done = ffi.new("double*")
        for percent in self._track(PERCENT, "pairs of determinants", len(PERCENT)):
            while share_done[0] < percent / len(PERCENT):
                check(lib.trx_pair_walk_advance(walk, share_done))
                yield


def _records(walk: Any) -> tuple[Array, Array]:
    count = lib.trx_pair_walk_held(walk)
    indices = np.empty((count, 4), np.int32)
    values = np.empty(count)
    lib.trx_pair_walk_take(walk, pointer(indices, "int32_t"), pointer(values, "double"))
    return indices, values
