"""Keeps the heaviest families of determinants."""

from __future__ import annotations

import math

import numpy as np

from .._model import Stream
from .._support import Array, DataError
from ._draft import Draft
from ._families import weighed_families, with_families
from ._pieces import Pieces, has_csfs, moved_csfs
from ._roles import NEVER_KEPT, Role

# The leading bits of a weight are its level: the exponent, and 6 bits of the mantissa.
BITS_BELOW_LEVEL = 46
LEVELS = 2 ** (63 - BITS_BELOW_LEVEL)
# The relative rounding of a sum of weights.
ROUNDING = 1e-12
# Weights this close, relative to their size, are taken to be equal by symmetry.
DEGENERATE = 1e-5


def _levels(families: Array) -> Array:
    return np.asarray(np.ascontiguousarray(families["weight"]).view(np.int64) >> BITS_BELOW_LEVEL)


def _candidates(families: Stream, most: float, share: float) -> tuple[Array, float, int]:
    """The heaviest families in falling order, to just beyond the first limit that is reached.

    Also the weight of all, and the number of the families that have any.
    """
    weights, sizes = np.zeros((2, LEVELS))
    count = 0
    for some in families:
        weights += np.bincount(_levels(some), some["weight"], LEVELS)
        sizes += np.bincount(_levels(some), some["size"], LEVELS)
        count += int(np.count_nonzero(some["weight"]))
    total = float(weights.sum())
    if total == 0:
        raise DataError("the coefficients of the determinants cancel")
    is_enough = np.cumsum(sizes[::-1]) > most
    is_enough |= np.cumsum(weights[::-1]) >= share * total
    lowest = np.count_nonzero(is_enough) - 2  # one level more, to see what lies behind the cut
    heavy = np.concatenate(
        [some[(_levels(some) >= lowest) & (some["weight"] > 0)] for some in families]
    )
    return heavy[np.lexsort((heavy["key"], -heavy["weight"]))], total, count


def _number_kept(heavy: Array, most: float, wanted_weight: float) -> int:
    fitting = np.count_nonzero(np.cumsum(heavy["size"]) <= most)
    if fitting == 0:
        raise DataError(
            f"the leading determinant and its partners in spin or in a CSF are {heavy['size'][0]} "
            f"determinants, so {most} cannot hold them"
        )
    needed = 1 + np.count_nonzero(np.cumsum(heavy["weight"]) < wanted_weight * (1 - ROUNDING))
    return int(min(fitting, needed))


def _members(keyed: Stream, keys: Array) -> tuple[Array, Array, Array]:
    """The numbers, the words and the coefficients of the determinants of some families."""
    keys = np.sort(keys)
    found = []
    start = 0
    for own_keys, words, coefficients in keyed:
        places = np.minimum(np.searchsorted(keys, own_keys), len(keys) - 1)
        rows = np.flatnonzero(keys[places] == own_keys)
        found.append((start + rows, words[rows], coefficients[rows]))
        start += len(words)
    numbers, words, coefficients = map(np.concatenate, zip(*found))
    return numbers, words, coefficients


def _added_up_and_sorted(words: Array, coefficients: Array) -> tuple[Array, Array, Array]:
    """Distinct words, their coefficients in falling size, and the new place of each old record."""
    whole_rows = words.view(np.dtype((np.void, words.itemsize * words.shape[1]))).ravel()
    _, first, determinant = np.unique(whole_rows, return_index=True, return_inverse=True)
    sums = np.bincount(determinant, coefficients)
    order = np.lexsort((first, -np.abs(sums)))
    return words[first[order]], sums[order], np.argsort(order)[determinant]


def truncate(draft: Draft, determinants: int | None, weight: float | None) -> None:
    """Takes families by falling weight, up to that many determinants or to that share of the norm."""
    data = draft.data
    pieces = Pieces(data)
    most = math.inf if determinants is None else determinants
    share = math.inf if weight is None or weight == 1 else weight
    keyed = with_families(pieces)
    with weighed_families(keyed, pieces.count) as families:
        heavy, total, family_count = _candidates(families, most, share)
    count = _number_kept(heavy, most, share * total)

    numbers, words, coefficients = _members(keyed, heavy["key"][:count])
    words, coefficients, new_places = _added_up_and_sorted(words, coefficients)
    norm = float(np.linalg.norm(coefficients))
    fields = {
        "determinant.num": len(words),
        "determinant.list": Stream.of(pieces.unambiguous(words)),
        "determinant.coefficient": Stream.of(coefficients / norm),
    }
    if has_csfs(data):
        places = np.full(pieces.count, -1)
        places[numbers] = new_places
        fields |= moved_csfs(data, places, np.ones(pieces.count, np.int8), 1 / norm)

    draft.did(
        f"kept {len(words)} of {pieces.count} determinants, with the weight {norm**2 / total:.8f}, "
        "sorted and renormalized"
    )
    if len(words) < len(numbers):
        draft.note("determinants that repeat are added up")
    last, *behind = heavy["weight"][count - 1 : count + 1]
    if behind and behind[0] > last * (1 - DEGENERATE):
        draft.note("the cut parts determinants of equal weight, which may break a symmetry")
    if count < family_count:
        draft.change_state()
    draft.apply(fields, set(Role) - NEVER_KEPT - {Role.EXPANSION}, "the determinants have changed")
