"""What can be told of an expansion that does not fit in memory."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError, NotApplicable
from .determinant_tables import determinant_table
from .expansion import determinant_count

# A picture loads no more.
MOST_LOADED_DETERMINANTS = 1_000_000
# Nor does an edit, to compute from them or to check them.
MOST_EDITED_IN_MEMORY = 2_000_000
# The weights in a bin differ by less than 0.3 %. The bins cover every positive double.
BINS_IN_OCTAVE = 256
LOWEST_OCTAVE, HIGHEST_OCTAVE = -1075, 1025


def is_large_expansion(wavefunction: Wavefunction) -> bool:
    return determinant_count(wavefunction, MOST_LOADED_DETERMINANTS + 1) > MOST_LOADED_DETERMINANTS


def exceeds_memory(wavefunction: Wavefunction) -> bool:
    """Whether an edit must do without whatever holds all the determinants."""
    return determinant_count(wavefunction, MOST_EDITED_IN_MEMORY + 1) > MOST_EDITED_IN_MEMORY


def heaviest_places(chunks: Iterable[Array], count: int) -> Array:
    """Where the largest coefficients are, from the largest down. Equal ones keep their order."""
    places, sizes = np.empty(0, int), np.empty(0)
    start = 0
    for chunk in chunks:
        least = sizes[-1] if len(sizes) == count else -1
        rivals = np.flatnonzero(~(np.abs(chunk) <= least))
        places = np.concatenate([places, start + rivals])
        sizes = np.concatenate([sizes, np.nan_to_num(np.abs(chunk[rivals]), nan=np.inf)])
        kept = np.argsort(-sizes, kind="stable")[:count]
        places, sizes = places[kept], sizes[kept]
        start += len(chunk)
    return places


def records_at(chunks: Iterable[Array], places: Array) -> Array:
    """Of determinants or their coefficients. No more is read than it takes."""
    order = np.argsort(places)
    rising = places[order]
    parts = []
    start = 0
    for chunk in chunks:
        first, last = np.searchsorted(rising, [start, start + len(chunk)])
        parts.append(chunk[rising[first:last] - start])
        start += len(chunk)
        if last == len(places):
            return np.asarray(np.concatenate(parts)[np.argsort(order)])
    raise DataError("there are more coefficients than determinants")


def heaviest_record(wavefunction: Wavefunction) -> Array:
    """The determinant with the largest stored coefficient, with the axes (spin, MO)."""
    places = heaviest_places(wavefunction["determinant.coefficient"], 1)
    if len(places) == 0:
        raise NotApplicable("there are no coefficients")
    words = records_at(wavefunction["determinant.list"], places)
    return np.asarray(determinant_table(wavefunction, words)[0])


class CumulativeWeight(NamedTuple):
    """The ranks[i] largest determinants have shares[i] of `total`, the sum of c².

    These points are exact, and between two of them the weights differ by less than 0.3 %.
    """

    count_of_all: int
    total: float
    ranks: Array
    shares: Array

    def share_of(self, ranks: Array) -> Array:
        return np.asarray(np.interp(ranks, self.ranks, self.shares))

    def rank_for(self, share: float) -> int:
        """How many determinants it takes."""
        return int(np.ceil(np.interp(share, self.shares, self.ranks) - 1e-9))


def cumulative_weight(wavefunction: Wavefunction) -> CumulativeWeight:
    """In one pass and a fixed amount of memory, from a histogram of the weights."""
    bin_count = (HIGHEST_OCTAVE - LOWEST_OCTAVE) * BINS_IN_OCTAVE
    members, sums = np.zeros(bin_count, np.int64), np.zeros(bin_count)
    count = 0
    for coefficients in wavefunction["determinant.coefficient"]:
        count += len(coefficients)
        with np.errstate(over="ignore", under="ignore"):
            weights = np.square(coefficients, dtype=float)
        if not np.all(np.isfinite(weights)):
            raise DataError("the weight of a determinant is not a finite number")
        weights = weights[weights > 0]
        bins = ((HIGHEST_OCTAVE - np.log2(weights)) * BINS_IN_OCTAVE).astype(int)
        members += np.bincount(bins, minlength=bin_count)
        sums += np.bincount(bins, weights, bin_count)
    is_used = members > 0
    if not np.any(is_used):
        raise NotApplicable("the coefficients of the determinants are zero")
    ranks = np.cumsum([0, *members[is_used]])
    running_sums = np.cumsum([0, *sums[is_used]])
    total = float(running_sums[-1])
    return CumulativeWeight(count, total, ranks, running_sums / total)
