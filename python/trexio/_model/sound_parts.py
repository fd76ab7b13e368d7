"""Copies what is sound out of a damaged file, and tells what is not."""

from __future__ import annotations

import textwrap
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from .._binding import (
    CHUNK_RECORDS,
    COUNTER,
    Error,
    InvalidValueError,
    MissingFieldError,
    foreign_objects,
    open_to_salvage,
    overlooked_damage,
)
from .._file import File
from .._support import DataError
from .contents import Stream, Wavefunction
from .storage import contents_of, is_damage, new_file, write_whole_fields

LIST = "determinant.list"
OVER_DETERMINANTS = "csf.det_coefficient"
SPINS = ("electron.up_num", "electron.dn_num")
DESCRIPTION = "metadata.description"
MARK = "Salvaged from a damaged file, and not whole"
ADVICE = "; `trexio convert --salvage"
LONGEST_MARK = 700  # characters; the reference cuts a string at 1,023 bytes
# In a damaged stretch, records are tried at most so far apart.
LONGEST_STRIDE = 1024


class _DamagedFile(File):
    def _open_path(self, path: Any, mode: str, back_end: int | None) -> None:
        self._handle = open_to_salvage(path)


class _Unsound(Exception):
    """Some records cannot be read, or are refused by the copy."""


class _Salvage:
    """`lost` has the cause for each field that is left out, and `gaps` notes on lost records."""

    def __init__(self, source: File, copy: File) -> None:
        self.source = source
        self.copy = copy
        self.lost: dict[str, str] = {}
        self.gaps: list[str] = []
        self.renumbered: set[str] = set()

    def cause(self, message: object) -> str:
        """Without the name of the file, and the advice to do what is being done."""
        text = str(message).removeprefix(f"{self.source.filename}: ")
        text = text.removeprefix(f"{self.copy.filename}: ")
        return text.partition(ADVICE)[0]

    def run(self) -> list[str]:
        data = contents_of(self.source, self.source.filename, self.lost)
        streams = [name for name, value in data.fields.items() if isinstance(value, Stream)]
        self.leave_out_doubtful_numbers(data)
        for name, value in data.fields.items():
            if name != COUNTER:
                self.copy_whole(name, {} if name in streams else {name: value}, data)
        in_step = [name for name in streams if name.startswith("determinant.")]
        if LIST in in_step:
            self.copy_determinants(in_step)
        for name in streams:
            if name == OVER_DETERMINANTS and not self.has_all_determinants(data):
                self.lost[name] = "it numbers the determinants, of which some are lost"
            elif LIST not in in_step or name not in in_step:
                self.copy_streams([name])
        return self.notes()

    def leave_out_doubtful_numbers(self, data: Wavefunction) -> None:
        """Arrays give a dimension anew. Closing would make up the electrons from what is left."""
        extents = defaultdict(set)
        for name, value in data.fields.items():
            if not isinstance(value, Stream):
                for axis, extent in zip(self.source.describe(name).axes, np.shape(value)):
                    extents[axis].add(extent)
        doubts = {}
        for name in data.fields:
            if name in extents and data[name] not in extents[name]:
                doubts[name] = f"it is {data[name]}, which no array agrees with"
        electrons = sum(data.get(name, 0) for name in SPINS)
        if any(name in self.lost for name in SPINS):
            doubts |= dict.fromkeys(SPINS, "the electrons of the other spin are lost")
        elif electrons and data.get("electron.num", electrons) != electrons:
            doubts["electron.num"] = f"it is {data['electron.num']}, and the spins have {electrons}"
        for name in doubts.keys() & data.fields.keys():
            self.lost[name] = doubts[name]
            del data.fields[name]

    def copy_whole(self, name: str, values: dict[str, Any], data: Wavefunction) -> None:
        definitions = {name: data.definitions[name]} if name in data.definitions else {}
        try:
            write_whole_fields(self.copy, values, definitions)
        except (InvalidValueError, MissingFieldError) as error:
            self.lost[name] = str(error)

    def has_all_determinants(self, data: Wavefunction) -> bool:
        kept = self.copy.get(COUNTER, 0)
        return LIST not in self.renumbered and kept >= data.get(COUNTER, 0)

    def copy_determinants(self, names: list[str]) -> None:
        """The list comes first, and is the only one whose records the copy may refuse."""
        self.copy_streams([name for name in names if self.source.shape(name)[0] > 0])
        doubts = overlooked_damage(self.source._handle)
        if len(names) > 1 and any(name in doubt for name in names for doubt in doubts):
            self.gaps.append(
                "the determinants may have each other's coefficients: they are paired by their "
                "place, which is right only if no line was lost or added before the end"
            )
        if LIST not in self.copy:
            for name in names[1:]:
                self.copy_streams([name])

    def copy_streams(self, names: list[str]) -> None:
        """Keeps the records that are sound in all of these streams."""
        sizes = [self.source.shape(name)[0] for name in names]
        end = min(sizes, default=0)
        # Where only its place tells what a value belongs to, none may move up into a gap.
        is_by_place = end > 0 and self.source.describe(names[0]).kind == "buffered"
        gaps: list[tuple[int, int]] = []
        first_cause = ""
        start, step = 0, CHUNK_RECORDS
        while start < end:
            stop = min(start + step, end)
            try:
                self.append(names, self.read(names, start, stop))
                start, step = stop, min(2 * step, CHUNK_RECORDS)
            except MissingFieldError as error:
                self.lost[names[0]] = str(error)
                return
            except _Unsound as unsound:
                if stop - start > 1:
                    step = (stop - start) // 2
                    continue
                first_cause = first_cause or self.cause(unsound)
                stop = end if is_by_place else _next_where(self.reads(names), start, end)
                gaps.append((gaps.pop()[0] if gaps and gaps[-1][1] == start else start, stop))
                start = stop
        if gaps:
            self.note_gaps(names, gaps, first_cause)
            self.renumbered.update(names)
        for name, size in zip(names, sizes):
            if size > end:
                self.note_gaps([name], [(end, size)], f"{names[sizes.index(end)]} ends there")

    def read(self, names: list[str], start: int, stop: int) -> list[Any]:
        try:
            return [self.source.records(name, start, stop) for name in names]
        except Error as error:
            if not is_damage(error, None):
                raise
            raise _Unsound(error) from None

    def reads(self, names: list[str]) -> Callable[[int], bool]:
        def has_record(number: int) -> bool:
            try:
                self.read(names, number, number + 1)
            except _Unsound:
                return False
            return True

        return has_record

    def append(self, names: list[str], chunks: list[Any]) -> None:
        """An append that is refused stores nothing."""
        try:
            self.copy.append(names[0], chunks[0])
        except InvalidValueError as error:
            raise _Unsound(error) from None
        for name, chunk in zip(names[1:], chunks[1:]):
            self.copy.append(name, chunk)

    def note_gaps(self, names: list[str], gaps: list[tuple[int, int]], cause: str) -> None:
        ranges = [f"{start}-{stop - 1}" if stop - start > 1 else str(start) for start, stop in gaps]
        self.gaps.append(f"lost records {', '.join(ranges)} of {' and '.join(names)}: {cause}")

    def notes(self) -> list[str]:
        names_of = defaultdict(list)
        for name, message in self.lost.items():
            names_of[self.cause(message)].append(name)
        notes = [f"lost {', '.join(names)}: {cause}" for cause, names in names_of.items()]
        notes += self.gaps
        try:
            foreign = foreign_objects(self.source._handle)
        except Error:  # damage to what the copy would lack in any case
            foreign = []
        if foreign:
            notes.append(f"lost {', '.join(foreign)}: these HDF5 objects are no TREXIO fields")
        for cause in dict.fromkeys(map(self.cause, overlooked_damage(self.source._handle))):
            if not any(cause in note for note in notes):
                notes.append(f"damage: {cause.removeprefix('damaged: ')}")
        return notes


def _next_where(holds: Callable[[int], bool], start: int, end: int) -> int:
    """The number after `start` from which a test holds again, or else `end`."""
    failing, stride = start, 1
    while failing + stride < end and not holds(failing + stride):
        failing, stride = failing + stride, min(2 * stride, LONGEST_STRIDE)
    holding = min(failing + stride, end)
    return failing + 1 + bisect_left(range(failing + 1, holding), True, key=holds)


def copy_sound_parts(source: Path, draft: Path, back_end: int, compression: int) -> list[str]:
    """Returns a note for each loss. If there is one, metadata.description tells of it too."""
    try:
        opened = _DamagedFile(source)
    except Error as error:
        if ADVICE not in str(error):
            raise
        cause = str(error).partition(ADVICE)[0]
        raise DataError(f"{cause}; nothing can be salvaged without the start of the file") from None
    with opened as damaged, new_file(draft, back_end, compression) as copy:
        notes = _Salvage(damaged, copy).run()
        if notes:
            mark = textwrap.shorten(f"{MARK}: {'; '.join(notes)}", LONGEST_MARK, placeholder=" ...")
            copy[DESCRIPTION] = f"{mark}. {copy.get(DESCRIPTION, '')}".rstrip()
    return notes
