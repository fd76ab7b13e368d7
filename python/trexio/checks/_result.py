"""What a check finds."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._support import Array, DataError, largest

PASSED = "passed"
WARNING = "warning"
FAILED = "failed"
SKIPPED = "skipped"
SEVERITY = [PASSED, SKIPPED, WARNING, FAILED]

# How many faults one line names.
MOST_TOLD = 4


class Result(NamedTuple):
    """status is "passed", "warning", "failed" or "skipped".

    error is the largest deviation, if there is one.
    """

    name: str
    status: str
    error: float | None
    detail: str


class Explanation(NamedTuple):
    """A usual mistake, and the fields that undo it, as Wavefunction.changed takes them."""

    mistake: str
    fields: dict[str, Any]


class Lead(NamedTuple):
    """One deviation, and the explanations that each remove it."""

    error: float | None
    rivals: tuple[Explanation, ...]


class Finding(NamedTuple):
    """A check returns this. It raises DataError for a plain fault, and NotApplicable to be skipped.

    `explanation` is the one that the detail names, and may be a guess. `leads` are what a repair may
    follow, one for each part of the check that is explained.
    """

    status: str = PASSED
    error: float | None = None
    detail: str = ""
    explanation: Explanation | None = None
    leads: tuple[Lead, ...] = ()

    @property
    def has_passed(self) -> bool:
        return self.status == PASSED

    def read_as(self, status: str, reading: str) -> Finding:
        """The same deviation, with what it means."""
        return Finding(status, self.error, f"{self.detail}; {reading}")

    def explained_by(self, *rivals: Explanation) -> Finding:
        """A failure that names the first of these. Without any, nothing changes."""
        if not rivals:
            return self
        named = Finding(FAILED, self.error, f"{self.detail}; {rivals[0].mistake}", rivals[0])
        return named.undone_by(*rivals)

    def undone_by(self, *rivals: Explanation) -> Finding:
        """For a detail that names the mistake already. One without fields cannot be undone."""
        repairs = tuple(rival for rival in rivals if rival.fields)
        return self._replace(leads=(Lead(self.error, repairs),) if repairs else ())


def measured(error: float, allowed: float, detail: str = "") -> Finding:
    """A deviation, which fails if it is more than is allowed, or a NaN."""
    return Finding(PASSED if error <= allowed else FAILED, float(error), detail)


def fault(detail: str, error: float | None = None) -> Finding:
    return Finding(FAILED, error, detail)


def doubt(detail: str, error: float | None = None) -> Finding:
    """What may be a fault, but has an innocent reading."""
    return Finding(WARNING, error, detail)


def fail_on(problems: list[str]) -> None:
    if problems:
        raise DataError("; ".join(problems))


def worst(findings: Iterable[Finding], if_none: str = "") -> Finding:
    """The gravest of the parts of a check. Unless it passed, the others of its status are named too."""
    ranked = sorted(findings, key=_gravity, reverse=True)
    if not ranked:
        return Finding(detail=if_none)
    first = ranked[0]
    if first.has_passed:
        return first
    details = list(dict.fromkeys(found.detail for found in ranked if found.status == first.status))
    if len(details) > MOST_TOLD:
        details[MOST_TOLD:] = [f"and {len(details) - MOST_TOLD} more"]
    leads = tuple(lead for found in ranked for lead in found.leads)
    return first._replace(detail=" | ".join(details), leads=leads)


def _gravity(finding: Finding) -> tuple[int, float]:
    return SEVERITY.index(finding.status), finding.error or 0.0


def place_of_largest(errors: Array) -> tuple[int, ...]:
    """The index of the largest absolute value, or of a NaN. Of those that tie, it is the first."""
    flat = np.argmax(np.abs(errors).astype(np.float32))  # so that rounding breaks no tie
    return tuple(int(index) for index in np.unravel_index(flat, np.shape(errors)))


def element(name: str, place: Iterable[Any]) -> str:
    """Such as rdm.1e[3, 4]."""
    return f"{name}[{', '.join(str(index) for index in place)}]"


def compared(name: str, stored: Array, expected: Array, source: str, allowed: float) -> Finding:
    """A field against the values that it should have. `source` is such as "the basis gives"."""
    errors = stored - expected
    error = largest(errors)
    if error <= allowed:
        return Finding(PASSED, error, f"{name} is what {source}")
    place = place_of_largest(errors)
    detail = f"{element(name, place)} is {stored[place]:.8g}, but {source} {expected[place]:.8g}"
    return fault(detail, error)
