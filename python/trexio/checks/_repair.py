"""Undoes the mistakes that the checks name, in a wave function and its other states."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from .._model import Wavefunction, inherited_names
from ..basis import TOLERANCE
from ._repair_search import NoRepair, Undone, the_one_repair
from ._result import FAILED, WARNING, Result
from ._run import examine, prepared

__all__ = ["NoRepair", "Undone", "repair"]


def _with_record(state: Wavefunction, steps: list[Undone]) -> Wavefunction:
    sentences = [str(state.get("metadata.description", "")).strip()]
    if sentences[0] and not sentences[0].endswith("."):
        sentences[0] += "."
    for step in steps:
        changed = ", ".join(step.fields)
        sentences.append(f'Repaired {changed} after the check "{step.check}": {step.mistake}.')
    return state.changed({"metadata.description": " ".join(sentences).strip()})


def _repaired_state(
    own: Wavefunction, main: Wavefunction | None, number: int, settings: tuple[float, bool, bool]
) -> tuple[Wavefunction, list[Undone]]:
    """A further state is examined with what it takes from the main one, which it cannot change."""
    inherited: dict[str, Any] = {}
    definitions = own.definitions
    if main is not None:
        inherited = {name: main[name] for name in inherited_names(own.fields, main.fields)}
        definitions = main.definitions | own.definitions
    # Other states excuse some differences, and so the checks must know of them.
    place = {"state.id": number} if number else {}
    whole = Wavefunction(
        inherited | place | own.fields, definitions, [], (main or own).other_states
    )
    end = the_one_repair(prepared(whole, *settings))
    if not end.steps:
        return own, []
    steps = [step._replace(state=number) for step in end.steps]
    changes = {name: end.subject.data[name] for step in steps for name in step.fields}
    shared = [name for name in changes if name in inherited]
    if shared:
        raise NoRepair(f"undoing {end.story} would change {shared[0]}, which is the main state's")
    return _with_record(own.changed(changes), steps), steps


def _links(wavefunction: Wavefunction, tolerance: float) -> Result:
    return examine(wavefunction, tolerance, only=["linked states"])[0].result


def repair(
    wavefunction: Wavefunction,
    tolerance: float = TOLERANCE,
    *,
    quadrature: bool = False,
    everything: bool = False,
) -> tuple[Wavefunction, list[Undone]]:
    """A copy without the mistakes that the checks name, and what was undone, in that order.

    Other states are repaired too, and metadata.description of each tells what was undone in it. A
    sound wave function comes back as it is. Raises NoRepair if a check would still fail, or if
    different repairs make all pass. The options are those of check.
    """
    settings = (tolerance, quadrature, everything)
    states: list[Wavefunction] = []
    undone: list[Undone] = []
    for number, state in enumerate([wavefunction, *wavefunction.other_states]):
        try:
            result, steps = _repaired_state(state, states[0] if states else None, number, settings)
        except NoRepair as refusal:
            if wavefunction.other_states:
                raise NoRepair(f"state {number}: {refusal}") from None
            raise
        states.append(result)
        undone += steps
    repaired = replace(states[0], other_states=states[1:])
    links = _links(repaired, tolerance)
    is_new_doubt = links.status == WARNING and _links(wavefunction, tolerance).status != WARNING
    if links.status == FAILED or is_new_doubt:
        raise NoRepair(f"no known repair makes the check 'linked states' pass: {links.detail}")
    return repaired, undone
