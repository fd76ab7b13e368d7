"""The [MO] section of a Molden file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..._support import Array
from .._imported_orbitals import Orbitals
from .._source import Source

LARGEST_INDEX = 10**9
NO_NUMBER = re.compile(r"\*+|nan", re.IGNORECASE)  # Fortran fills a field that overflows with stars


class Label(NamedTuple):
    """What follows the = in a row such as Ene= -0.5."""

    row: int
    text: str


@dataclass
class Entry:
    """One orbital. Coefficients that are 0 may be left out."""

    row: int
    labels: dict[str, Label] = field(default_factory=dict)  # by sym, ene, spi or occ
    functions: Array = field(default_factory=lambda: np.zeros(0, np.int32))  # from 1
    coefficients: Array = field(default_factory=lambda: np.zeros(0))
    last_function: int = 0
    has_lost_energy: bool = False

    @property
    def is_beta(self) -> bool:
        return "spi" in self.labels and self.labels["spi"].text.lower().startswith("b")


def _is_cut_short(entries: list[Entry], ends_the_file: bool) -> bool:
    """A short last orbital tells only if all the others list every function."""
    *others, last = [len(entry.coefficients) for entry in entries]
    if last == 0:
        return True
    size = max(entry.last_function for entry in entries)
    is_dense = len(others) > 1 and all(count == size for count in others)
    return ends_the_file and is_dense and last < size


def _stretches(source: Source, rows: range) -> Iterator[tuple[range, range]]:
    """For each orbital, the rows of its labels and those of its coefficients."""
    first, last = np.searchsorted(source.worded_rows, [rows.start, rows.stop])
    start = end_of_labels = rows.start
    for row in source.worded_rows[first:last].tolist():
        if "=" not in source[row]:
            continue
        if row > end_of_labels:
            yield range(start, end_of_labels), range(end_of_labels, row)
            start = row
        end_of_labels = row + 1
    yield range(start, end_of_labels), range(end_of_labels, rows.stop)


def _functions(source: Source, rows: range, indices: Array) -> Array:
    """The first column of the rows, in which no function may come twice."""
    is_sound = (indices >= 1) & (indices <= LARGEST_INDEX) & (indices == np.floor(indices))
    order = np.argsort(indices, kind="stable")
    is_repeat = indices[order[1:]] == indices[order[:-1]]
    is_sound[order[1:][is_repeat]] = False
    if not is_sound.all():
        bad = int(np.argmin(is_sound))
        source.fail(rows[bad], f"{indices[bad]:g} is not the number of a further basis function")
    return indices.astype(np.int32)


def _entry(source: Source, labels: range, rows: range) -> Entry:
    entry = Entry(labels.start)
    for row in labels:
        key, _, text = source[row].partition("=")
        name = key.strip().lower()[:3]
        if name == "ene" and NO_NUMBER.fullmatch(text.strip()):
            entry.has_lost_energy = True
        else:
            entry.labels[name] = Label(row, text.strip())
    indices, coefficients = source.table(rows.start, len(rows), 2).T
    entry.functions = _functions(source, rows, indices)
    entry.coefficients = coefficients.copy()
    entry.last_function = int(entry.functions.max(initial=0))
    return entry


def read_entries(source: Source, rows: range) -> list[Entry]:
    entries = [_entry(source, *stretch) for stretch in _stretches(source, rows)]
    for spin in (entry.labels["spi"] for entry in entries if "spi" in entry.labels):
        if not spin.text.lower().startswith(("a", "b")):
            source.fail(spin.row, f"the spin '{spin.text[:20]}' is neither Alpha nor Beta")
    if _is_cut_short(entries, ends_the_file=rows.stop == len(source)):
        source.fail(rows.stop - 1, "the file ends inside an orbital")
    return entries


def _labels(entries: list[Entry], key: str) -> list[Label] | None:
    """None unless every orbital has it."""
    if not all(key in entry.labels for entry in entries):
        return None
    return [entry.labels[key] for entry in entries]


def _numbers(source: Source, labels: list[Label]) -> Array:
    return np.array([source.number(label.row, label.text) for label in labels])


def _orbitals(source: Source, entries: list[Entry], size: int) -> Orbitals:
    coefficients = np.zeros((len(entries), size))
    for orbital, entry in zip(coefficients, entries):
        orbital[entry.functions - 1] = entry.coefficients
    orbitals = Orbitals(coefficients)
    if energies := _labels(entries, "ene"):
        orbitals.energies = _numbers(source, energies)
    if occupations := _labels(entries, "occ"):
        orbitals.occupations = _numbers(source, occupations)
    if symmetries := _labels(entries, "sym"):
        orbitals.symmetries = [label.text for label in symmetries]
    return orbitals


def orbital_sets(source: Source, entries: list[Entry], size: int) -> list[Orbitals]:
    """The alpha and the beta orbitals, as far as there are any, over `size` functions."""
    alpha = [entry for entry in entries if not entry.is_beta]
    beta = [entry for entry in entries if entry.is_beta]
    return [_orbitals(source, of_spin, size) for of_spin in (alpha, beta) if of_spin]


def label_notes(entries: list[Entry]) -> list[str]:
    """On the labels that are there and are not kept."""
    names = {"sym": "Sym", "ene": "Ene", "occ": "Occup"}
    notes = []
    keys = {key for entry in entries for key in entry.labels} - {"spi"}
    if any(entry.has_lost_energy for entry in entries):
        notes.append("not every Ene is a number, so all are left out")
        keys.discard("ene")
    for key in sorted(keys):
        if key not in names:
            notes.append(f"the label of orbitals that begins with {key!r} was not understood")
        elif _labels(entries, key) is None:
            notes.append(f"only some orbitals have {names[key]}, so it is left out")
    return notes
