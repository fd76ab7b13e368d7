"""One of the states that a wave function holds, complete and on its own."""

from __future__ import annotations

import re

from .._model import Wavefunction, inherited_names, withheld_notes
from .._support import DataError

# Files of format 2.2 have the coefficients of further states beside those of the first.
FURTHER_COEFFICIENTS = re.compile(r"determinant\.coefficient_state_(\d+)")


def _further_states(data: Wavefunction) -> dict[int, Wavefunction]:
    """By their numbers. Each has only what differs."""
    states = dict(enumerate(data.other_states, 1))
    for name, value in data.fields.items():
        if match := FURTHER_COEFFICIENTS.fullmatch(name):
            states[int(match[1])] = Wavefunction({"determinant.coefficient": value})
    return states


def state_count(data: Wavefunction) -> int:
    """Of the states that are in memory or in linked files."""
    own = int(data.get("state.id", 0))
    return max(len(data.get("state.file_name", [])), 1 + max([own, *_further_states(data)]))


def has_other_states(data: Wavefunction) -> bool:
    return len(data.get("state.file_name", [])) > 1 or bool(_further_states(data))


def one_state(data: Wavefunction, number: int) -> Wavefunction:
    if number == data.get("state.id", 0):
        return Wavefunction(dict(data.fields), dict(data.definitions), list(data.notes))
    further = _further_states(data)
    count = state_count(data)
    if number not in further:
        if number < len(data.get("state.file_name", [])):
            name = data["state.file_name"][number]
            raise DataError(f"state {number} is in the file {name}, which load_state reads")
        held = ", ".join(map(str, [data.get("state.id", 0), *further]))
        raise DataError(
            f"there is no state {number}; states count from 0, and these are here: {held}"
        )
    own = further[number]
    inherited = inherited_names(own.fields, data.fields)
    fields = {name: data[name] for name in inherited} | own.fields
    fields |= {"state.id": number, "state.num": max(count, data.get("state.num", 1))}
    definitions = {k: v for k, v in (data.definitions | own.definitions).items() if k in fields}
    return Wavefunction(fields, definitions, data.notes + withheld_notes(own.fields, data.fields))
