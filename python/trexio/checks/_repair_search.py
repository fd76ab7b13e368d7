"""Finds the one series of repairs after which the checks of a state pass.

Each way of undoing a deviation is followed to its end, since a later check may rule it out.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from .._support import DataError
from ._result import FAILED, PASSED, WARNING, Explanation, Lead, Result
from ._run import CHECKS, Outcome, run_check, run_checks
from ._sameness import are_same
from ._subject import Subject

# States are repaired one at a time, and only belong together again after the last.
OF_ONE_STATE = [name for name in CHECKS if name != "linked states"]
# Rounding can take a deviation past the tolerance, and a wrong repair can take it back.
CLEAR_DEVIATION = 10
MOST_TRIALS = 100


class NoRepair(DataError):
    """No repair makes the checks pass, or several different ones do."""


class Undone(NamedTuple):
    """A mistake that was undone: the check that named it, its words, and the fields that changed.

    `state` counts from 0.
    """

    check: str
    mistake: str
    fields: tuple[str, ...]
    state: int = 0


class Trial(NamedTuple):
    """A wave function after some repairs, with what the checks say of it."""

    subject: Subject
    steps: tuple[Undone, ...]
    outcomes: list[Outcome]
    leads: list[tuple[str, Lead]]

    def results(self, status: str) -> list[Result]:
        return [each.result for each in self.outcomes if each.result.status == status]

    def names(self, status: str) -> set[str]:
        return {result.name for result in self.results(status)}

    @property
    def story(self) -> str:
        return " and ".join(f'"{step.mistake}"' for step in self.steps)


def _tried(subject: Subject, steps: tuple[Undone, ...]) -> Trial:
    trial = Trial(subject, steps, [], [])
    for outcome, leads in run_checks(subject, OF_ONE_STATE):
        trial.outcomes.append(outcome)
        for lead in leads:
            is_clear = lead.error is None or lead.error > CLEAR_DEVIATION * subject.tolerance
            if is_clear and outcome.result.status in (FAILED, WARNING):
                trial.leads.append((outcome.result.name, lead))
    return trial


def _options(trial: Trial) -> Iterator[tuple[str, Explanation]]:
    """The repairs of the first deviation: its own, and those of others that change it too.

    The rest are independent of it, and wait for their turn.
    """
    (check, first), *later = trial.leads
    for explanation in first.rivals:
        yield check, explanation
    for other_check, lead in later:
        for explanation in lead.rivals:
            changed = trial.subject.with_fields(explanation.fields)
            changed.wants_rivals = False
            _, leads = run_check(check, changed, is_faulty=True)
            if first.rivals[0].mistake not in [each.rivals[0].mistake for each in leads]:
                yield other_check, explanation


def _trials(start: Trial) -> list[Trial]:
    """Each wave function that the repairs lead to, by the fewest steps."""
    trials = [start]
    waiting = deque(trials)
    while waiting:
        trial = waiting.popleft()
        if not trial.leads:
            continue
        for check, (mistake, fields) in _options(trial):
            step = Undone(check, mistake, tuple(fields))
            subject = trial.subject.with_fields(fields)
            if step in trial.steps or any(are_same(subject, seen.subject) for seen in trials):
                continue
            if len(trials) == MOST_TRIALS:
                raise NoRepair(f"there are over {MOST_TRIALS} repairs to try")
            trials.append(_tried(subject, (*trial.steps, step)))
            waiting.append(trials[-1])
    return trials


def _objections(trial: Trial, start: Trial) -> list[Result]:
    """The failures, the mistakes that are left, and the warnings of checks that had passed."""
    suspects = start.names(PASSED) | {check for check, _ in trial.leads}
    warnings = [result for result in trial.results(WARNING) if result.name in suspects]
    return trial.results(FAILED) + warnings


def _why_none(trials: list[Trial]) -> str:
    start = trials[0]
    best = min(trials, key=lambda trial: (len(_objections(trial, start)), -len(trial.steps)))
    name, _, _, detail = _objections(best, start)[0]
    if best is start:
        return f"no known repair makes the check '{name}' pass: {detail}"
    return f"after undoing {best.story}, the check '{name}' does not pass: {detail}"


def _why_several(ends: list[Trial]) -> str:
    stories = ", or ".join(end.story for end in ends)
    wanted = sorted({outcome.wants for outcome in ends[0].outcomes if outcome.wants})
    hint = f"; more checks would run with {' and '.join(wanted)}" if wanted else ""
    return f"{len(ends)} different repairs make the checks pass: {stories}{hint}"


def the_one_repair(subject: Subject) -> Trial:
    """It has no steps if nothing is wrong. Raises NoRepair."""
    subject.wants_rivals = True
    start = _tried(subject, ())
    trials = _trials(start)
    sound = [trial for trial in trials if not _objections(trial, start)]
    if not sound:
        raise NoRepair(_why_none(trials))
    # A repair that only turns a failure into a warning or a skip yields to one that removes it.
    ends = [a for a in sound if not any(a.names(PASSED) < b.names(PASSED) for b in sound)]
    if len(ends) > 1:
        raise NoRepair(_why_several(ends))
    return ends[0]
