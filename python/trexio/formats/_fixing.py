"""From a file with a mistake, through `checks.repair`, to a TREXIO file without it."""

from __future__ import annotations

from dataclasses import replace

from .._model import Wavefunction, linked_file, load, save
from .._support import DataError, Location, PathLike, locate, staged_together
from ..basis import TOLERANCE
from ..checks import NoRepair, Undone, examine, repair
from ._conversion import BACK_ENDS, format_of, read, require_writable, write
from ._options import Options


def _linked_states(source: Location) -> tuple[list[Wavefunction], int]:
    """The stored fields of each state, and which of the states is that of the file."""
    for (name, status, _, detail), _, _ in examine(source, only=["shapes", "linked states"]):
        if status == "failed":
            raise NoRepair(f"no known repair makes the check '{name}' pass: {detail}")
    own = load(source)
    names = own.get("state.file_name", [])
    if len(names) < 2:
        return [own], 0
    number = own.get("state.id", 0)
    if number not in range(len(names)):
        raise NoRepair(f"state.id is {number}, and state.file_name has {len(names)} names")
    states = [
        own if n == number else load(linked_file(source, name)) for n, name in enumerate(names)
    ]
    return states, number


def _save_linked(
    states: list[Wavefunction], own: int, destination: Location, back_end: int, force: bool
) -> None:
    """The copies link to each other, and not to the files that have the mistakes."""
    names = [f"{destination.stem}_state_{n}{destination.suffix}" for n in range(len(states))]
    names[own] = destination.name
    with staged_together([destination.with_name(name) for name in names], force) as drafts:
        for draft, state in zip(drafts, states):
            if len(states) > 1 and "state.file_name" in state:
                state = state.changed({"state.file_name": names})
            save(state, draft, back_end)


def fix(
    source: PathLike,
    destination: PathLike,
    tolerance: float = TOLERANCE,
    *,
    quadrature: bool = False,
    everything: bool = False,
    force: bool = False,
) -> list[Undone]:
    """Writes a TREXIO copy of a file without the mistakes that the checks name, and returns those.

    The name of the copy tells its back end, and linked states get copies beside it. Nothing is
    written if the file is sound, which gives an empty list, or if trexio.checks.NoRepair is raised.
    The other options are those of trexio.checks.check.
    """
    source, destination = locate(source), locate(destination)
    to = require_writable(destination, None, force, Options())
    if to not in BACK_ENDS:
        raise DataError(f"{destination}: a repaired copy is a TREXIO file, and not a {to} file")
    is_foreign = format_of(source) != "trexio"
    if is_foreign:
        original, own = read(source, unchecked=True), 0
    else:
        states, own = _linked_states(source)
        original = replace(states[0], other_states=states[1:])
    result, undone = repair(original, tolerance, quadrature=quadrature, everything=everything)
    if undone and is_foreign:
        write(result, destination, to, force=force)
    elif undone:
        _save_linked([result, *result.other_states], own, destination, BACK_ENDS[to], force)
    return undone
