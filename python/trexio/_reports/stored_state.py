"""The orbitals and determinants of a file, of which no more is read than a listing shows."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from .._binding import InvalidValueError
from .._file import File
from .._model import Wavefunction, inherited_names, main_file_of
from .._physics import heaviest_places
from .._support import NotApplicable, PathLike
from .listings import LARGEST_DETERMINANTS, ORBITAL_COLUMNS, Determinants

COUNTS = ("mo.num", "electron.up_num", "electron.dn_num")
DETERMINANTS_IN_BLOCK = 25  # the more there are, the more columns they need
MOST_SEARCHED = 100_000  # so that a summary is quick, also from a URL


class StoredState:
    """`holders` has the open file in which each field is."""

    def __init__(self, holders: dict[str, File]) -> None:
        self._holders = holders

    def _fields(self, *names: str) -> Wavefunction:
        if "mo.num" not in self._holders:
            raise NotApplicable("there is no mo.num")
        present = [name for name in names if name in self._holders]
        return Wavefunction({name: self._holders[name][name] for name in present})

    def orbitals(self) -> Wavefunction:
        """Without their coefficients."""
        return self._fields(*COUNTS, "mo.type", *ORBITAL_COLUMNS.values())

    def meaning_of_bits(self) -> Wavefunction:
        """What it takes to turn bit fields into occupations."""
        return self._fields(*COUNTS, "mo.spin")

    def determinant_count(self) -> int:
        if "determinant.list" not in self._holders:
            raise NotApplicable("there is no determinant.list")
        return self._holders["determinant.list"].shape("determinant.list")[0]

    def determinants(self, wanted: range) -> Iterator[Determinants]:
        for start in wanted[::DETERMINANTS_IN_BLOCK]:
            stop = min(start + DETERMINANTS_IN_BLOCK, wanted.stop)
            words = self._holders["determinant.list"].records("determinant.list", start, stop)
            coefficients = np.empty(0)
            if (name := "determinant.coefficient") in self._holders:
                coefficients = self._holders[name].records(name, start, stop)
            yield Determinants(range(start, stop), words, coefficients)

    def largest_determinants(self) -> Determinants:
        """Without coefficients, the first."""
        count = self.determinant_count()
        if count == 0:
            raise NotApplicable("there are no determinants")
        name = "determinant.coefficient"
        if name not in self._holders or self._holders[name].shape(name)[0] == 0:
            return next(self.determinants(range(count)[:LARGEST_DETERMINANTS]))
        coefficients = self._holders[name].records(name, 0, min(count, MOST_SEARCHED))
        places = heaviest_places([coefficients], LARGEST_DETERMINANTS).tolist()
        holder = self._holders["determinant.list"]
        words = [holder.records("determinant.list", place, place + 1)[0] for place in places]
        return Determinants(places, np.array(words), coefficients[places], len(coefficients))


@contextmanager
def stored_state(path: PathLike, *, needs_main_file: bool = True) -> Iterator[StoredState]:
    """A further state has the fields that it inherits from its main file."""
    tolerated = () if needs_main_file else (InvalidValueError,)
    with ExitStack() as files:
        own = files.enter_context(File(path))
        holders = dict.fromkeys(own, own)
        with suppress(*tolerated):
            main_path = main_file_of(path, own)
            if main_path is not None:
                main = files.enter_context(File(main_path))
                holders |= dict.fromkeys(inherited_names(own, main), main)
        yield StoredState(holders)
