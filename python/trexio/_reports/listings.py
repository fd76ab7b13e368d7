"""Orbitals and determinants as tables for people to read."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._model import Wavefunction
from .._physics import determinant_table, from_the_frontier
from .._support import Array, DataError, NotApplicable

# Under these names a row of JSON has them too.
ORBITAL_COLUMNS = {
    "k_point": "mo.k_point",
    "spin": "mo.spin",
    "energy": "mo.energy",
    "occupation": "mo.occupation",
    "symmetry": "mo.symmetry",
    "class": "mo.class",
}
NUMBER_FORMATS = {"energy": ".6f", "occupation": ".6f"}
SPIN_NAMES = {0: "up", 1: "down"}
AROUND_THE_FRONTIER = 12  # orbitals of each spin
LARGEST_DETERMINANTS = 10
OCCUPATION_SIGNS = np.array(["0", "u", "d", "2"])  # by up + 2 * down


class Listing(NamedTuple):
    """The texts may come from a file, and are not yet made safe."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    remark: str = ""


def _runs(numbers: Iterable[int]) -> str:
    """Such as "0-3, 7"."""
    texts = []
    for _, pairs in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        texts.append(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]))
    return ", ".join(texts)


def orbital_rows(data: Wavefunction, numbers: Iterable[int]) -> list[dict[str, Any]]:
    """What is stored of each of these orbitals, apart from its coefficients."""
    columns = {key: data[name] for key, name in ORBITAL_COLUMNS.items() if name in data}
    if any(len(values) != data.orbital_count for values in columns.values()):
        raise DataError(f"a field of mo does not have {data.orbital_count} values")
    return [
        {"orbital": int(number)} | {key: values[number] for key, values in columns.items()}
        for number in numbers
    ]


def _by_level(data: Wavefunction) -> tuple[Array, Array]:
    """The occupied and the empty orbitals, each from the frontier. If unknown, all are empty."""
    try:
        return from_the_frontier(data, "homo"), from_the_frontier(data, "lumo")
    except DataError:
        return np.empty(0, int), np.arange(data.orbital_count)


def _near_the_frontier(data: Wavefunction) -> list[int]:
    """For each spin, over all k-points, in their stored order."""
    sides = _by_level(data)
    chosen = []
    for spin in (0, 1):
        is_own = (data.spins != 0) == spin
        occupied, empty = (side[is_own[side]] for side in sides)
        below = max(AROUND_THE_FRONTIER // 2, AROUND_THE_FRONTIER - len(empty))
        chosen += sorted([*occupied[:below].tolist(), *empty.tolist()][:AROUND_THE_FRONTIER])
    return chosen


def _cell(key: str, value: Any) -> str:
    if key == "spin":
        return SPIN_NAMES.get(value, str(value))
    return format(value, NUMBER_FORMATS.get(key, ""))


def orbital_listing(data: Wavefunction, numbers: Sequence[int] | None = None) -> Listing:
    """By default, of the orbitals near the frontier. Energies are in hartree."""
    keys = [key for key, name in ORBITAL_COLUMNS.items() if name in data]
    if not set(keys) - {"k_point", "spin"}:
        raise NotApplicable("there is no mo.energy, mo.occupation, mo.symmetry or mo.class")
    if "spin" in keys and not data.is_unrestricted:
        keys.remove("spin")
    keys.insert(0, "orbital")
    if numbers is None:
        numbers = _near_the_frontier(data)
    rows = [[_cell(key, row[key]) for key in keys] for row in orbital_rows(data, numbers)]
    caption = f"Orbitals {_runs(numbers) or 'none'} of {data.orbital_count}"
    return Listing(caption, [key.replace("_", "-") for key in keys], rows)


class Determinants(NamedTuple):
    """Some of a list, of which there may be fewer coefficients, or none."""

    numbers: Sequence[int]
    words: Array  # (determinant, word)
    coefficients: Array
    largest_among: int | None = None  # if they were chosen by size, from so many

    def coefficient(self, row: int) -> float | None:
        return float(self.coefficients[row]) if row < len(self.coefficients) else None


def determinant_rows(data: Wavefunction, block: Determinants) -> list[dict[str, Any]]:
    """The coefficient of each, and the MOs of its up and of its down electrons."""
    return [
        {
            "determinant": block.numbers[row],
            "coefficient": block.coefficient(row),
            "up": np.flatnonzero(up),
            "down": np.flatnonzero(down),
        }
        for row, (up, down) in enumerate(determinant_table(data, block.words))
    ]


def _common_occupations(signs: Array, is_common: Array) -> str:
    parts = []
    for sign in "2ud":
        orbitals = np.flatnonzero(is_common & (signs == sign))
        if len(orbitals) > 0:
            parts.append(f"{sign} in {_runs(orbitals.tolist())}")
    return "; ".join([*parts, "0 in the rest"])


def _caption(block: Determinants, total: int | str) -> str:
    count = len(block.numbers)
    is_whole_list = block.largest_among == count and list(block.numbers) == list(range(count))
    if block.largest_among is None or is_whole_list:
        return f"Determinants {_runs(block.numbers)} of {total}, as stored"
    if isinstance(total, int) and block.largest_among < total:
        return f"The {count} largest among the first {block.largest_among} determinants of {total}"
    return f"The {count} largest determinants of {total}"


def determinant_listing(data: Wavefunction, block: Determinants, total: int | str) -> Listing:
    """A column for each orbital in which they differ, with 2, u, d or 0 for its electrons."""
    table = determinant_table(data, block.words)
    signs = OCCUPATION_SIGNS[table[:, 0] + 2 * table[:, 1]]  # (determinant, MO)
    is_common = np.all(signs == signs[0], axis=0)
    rows = []
    for row, occupations in enumerate(signs[:, ~is_common].tolist()):
        coefficient = block.coefficient(row)
        printed = "none" if coefficient is None else f"{coefficient:.6e}"
        rows.append([str(block.numbers[row]), printed, *occupations])
    header = ["determinant", "coefficient", *map(str, np.flatnonzero(~is_common))]
    which = "All orbitals" if np.all(is_common) else "Other orbitals"
    remark = f"{which}: {_common_occupations(signs[0], is_common)}"
    return Listing(_caption(block, total), header, rows, remark)
