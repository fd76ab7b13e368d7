"""What the gate holds against an import, and what follows from it."""

from __future__ import annotations

from typing import NamedTuple

from ..._model import Wavefunction
from ..._support import DataError

ELECTRON_COUNTS = ("electron.up_num", "electron.dn_num", "electron.num")
OCCUPATIONS = ("mo.occupation",)


class Objection(NamedTuple):
    """`doubtful` are the fields without which the rest is sound. If there are none, nothing is."""

    reason: str
    doubtful: tuple[str, ...] = ()


def settle(wavefunction: Wavefunction, objections: list[Objection], is_unchecked: bool) -> None:
    """Leaves out what is doubtful, with a note, or refuses. An unchecked import only gets notes."""
    if is_unchecked:
        wavefunction.notes += [f"NOT SOUND: {objection.reason}" for objection in objections]
        return
    for reason, doubtful in objections:
        if not doubtful:
            raise DataError(f"{reason}; --unchecked writes the file anyway")
    for reason, doubtful in objections:
        present = [name for name in doubtful if name in wavefunction]
        for name in present:
            del wavefunction.fields[name]
        if present:
            wavefunction.notes.append(f"{reason}; left out: {', '.join(present)}")
