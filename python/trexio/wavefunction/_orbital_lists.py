"""Lists of orbitals as users write them, such as 0-4,7,lumo+2."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from numbers import Integral

import numpy as np

from .._model import Wavefunction
from .._physics import chosen_orbital
from .._support import Array, DataError

ORBITAL = r"\d+|homo(?:-\d+)?|lumo(?:\+\d+)?"
ITEM = re.compile(rf"({ORBITAL})(?:-({ORBITAL}))?", re.ASCII)


def _number(data: Wavefunction, word: str) -> int:
    count = data.orbital_count
    if not word.isdecimal():
        if data.get("pbc.k_point_num", 1) > 1:
            raise DataError(f"with several k-points, give numbers of orbitals, and not {word}")
        return chosen_orbital(data, word)[0]
    if int(word) >= count:
        raise DataError(f"there is no orbital {word}: they count from 0 to {count - 1}")
    return int(word)


def _numbers(data: Wavefunction, item: str) -> range:
    match = ITEM.fullmatch(item.strip().lower())
    if match is None:
        raise DataError(f"'{item}' is no orbital or range of them, such as 3, 0-9 or homo-1-lumo+2")
    first, last = match[1], match[2] or match[1]
    if data.is_unrestricted and match[2] and not (first + last).isdecimal():
        raise DataError(f"a range of unrestricted orbitals needs numbers, and {item} has names")
    numbers = range(_number(data, first), _number(data, last) + 1)
    if not numbers:
        raise DataError(f"the range {item} of orbitals runs backwards")
    return numbers


def orbital_numbers(data: Wavefunction, orbitals: str | Iterable[int]) -> Array:
    """Distinct rows of mo.coefficient, in the order given."""
    if isinstance(orbitals, str):
        items = orbitals.split(",")
    else:
        given = list(orbitals)
        if not given or not all(isinstance(orbital, Integral) for orbital in given):
            raise DataError("the orbitals must be one or more whole numbers, or a text")
        items = [str(orbital) for orbital in given]
    numbers = np.array([number for item in items for number in _numbers(data, item)])
    counts = np.bincount(numbers)
    if counts.max() > 1:
        raise DataError(f"orbital {np.argmax(counts)} is given twice")
    return numbers


def _runs(numbers: Array) -> Iterator[str]:
    for run in np.split(numbers, 1 + np.flatnonzero(np.diff(numbers) != 1)):
        yield f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}"


def as_ranges(numbers: Array) -> str:
    """The inverse of orbital_numbers."""
    return ",".join(_runs(numbers))
