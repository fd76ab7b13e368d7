"""From a file of any format, through the edits of `wavefunction.extract` and the checks, to another."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from .. import wavefunction
from .._model import Wavefunction, linked_file, load_state
from .._physics import determinant_count, exceeds_memory
from .._support import DataError, NotApplicable, PathLike, locate
from ..checks import CHEAP, CHECKS, HOLDING_DETERMINANTS, examine
from ._conversion import read_state, require_writable, write
from ._options import Options

# Repeats are added up, and the links are left out.
NOT_OF_THE_INPUT = {"determinant repeats", "linked states"}
# What tells of wrong phases is computed anew or left out once the determinants change.
OF_THE_EXPANSION = {"spin", "RDMs of determinants", "energy"}
BEFORE_FOLDING = {"one-electron integrals", "two-electron integrals"}


def _in_linked_file(data: Wavefunction, source: PathLike, state: int | None) -> Wavefunction:
    """That state if it has a file of its own, and else the wave function as it is."""
    names = data.get("state.file_name", [])
    if state is None or state == data.get("state.id", 0) or state not in range(len(names)):
        return data
    path = linked_file(source, names[state])
    linked = load_state(path)
    if linked.get("state.id", 0) != state:
        raise DataError(f"{source} names {path} for state {state}, but that holds another")
    return replace(linked, notes=data.notes + linked.notes)


def _object(data: Wavefunction, problem: str, unchecked: bool) -> None:
    if not unchecked:
        raise DataError(f"{problem}; --unchecked writes it all the same")
    data.notes.append(problem)


def _examine_input(data: Wavefunction, natural: bool, folds: bool, unchecked: bool) -> None:
    """An edit can hide a fault from the checks of its result.

    A rotation or a fold would also carry it into what they compute, and so they stop at one.
    """
    names = set(CHEAP) - NOT_OF_THE_INPUT
    if determinant_count(data, 1) > 0 and (natural or not exceeds_memory(data)):
        names |= OF_THE_EXPANSION
    if folds:
        names |= BEFORE_FOLDING
    for (name, status, _, detail), explanation, _ in examine(data, only=names):
        if status == "failed":
            problem = f"the input fails the check '{name}': {detail}"
            _object(data, problem, unchecked or not (natural or folds))
        elif status == "warning" and explanation is not None:
            data.notes.append(f"the check '{name}' warns of the input: {detail}")


def _require_sound(result: Wavefunction, original: Wavefunction, unchecked: bool) -> None:
    """Warnings become notes, and with `unchecked` failures do too."""
    names = set(CHECKS)
    if exceeds_memory(result):
        names -= set(HOLDING_DETERMINANTS)
        result.notes.append(
            "the checks that hold all determinants in memory are left to trexio check: "
            + ", ".join(HOLDING_DETERMINANTS)
        )
    for (name, status, _, detail), _, _ in examine(result, only=names):
        if status == "warning":
            result.notes.append(f"the check '{name}' warns of the result: {detail}")
        elif status == "failed":
            (before,) = examine(original, only=[name])
            is_inherited = before.result.status == "failed"
            culprit = "the input and the result fail" if is_inherited else "the result fails"
            _object(result, f"{culprit} the check '{name}': {detail}", unchecked)


def extract(
    source: PathLike,
    destination: PathLike,
    *,
    state: int | None = None,
    natural: bool = False,
    orbitals: str | Iterable[int] | None = None,
    active: tuple[int, int] | None = None,
    determinants: int | None = None,
    weight: float | None = None,
    drop: str | Iterable[str] = (),
    source_format: str | None = None,
    to: str | None = None,
    force: bool = False,
    **options: Any,
) -> list[str]:
    """Writes a part of a file, and returns notes on what was kept, computed anew or left out.

    The edits are those of trexio.wavefunction.extract, and `state` may also be in a linked file.
    The formats and the other options are those of convert. A result that fails a check is not
    written, nor one that is rotated or folded from such an input, unless `unchecked` is set.
    """
    choices = Options(**options)
    require_writable(locate(destination), to, force, choices)
    original = _in_linked_file(read_state(source, source_format, **options), locate(source), state)
    if natural or any(edit is not None for edit in (orbitals, active, determinants, weight)):
        _examine_input(original, natural, active is not None, choices.unchecked)
    result = wavefunction.extract(
        original,
        state=state,
        natural=natural,
        orbitals=orbitals,
        active=active,
        determinants=determinants,
        weight=weight,
        drop=drop,
    )
    _require_sound(result, original, choices.unchecked)
    try:
        write(result, destination, to, force=force, **options)
    except NotApplicable as reason:
        if active is None:
            raise
        raise NotApplicable(
            f"{reason}: an active space is a Hamiltonian without nuclei or basis, for TREXIO and "
            "FCIDUMP files; --orbitals alone keeps the orbitals themselves"
        ) from None
    return result.notes
