"""The check that the density matrices count the electrons, and their pairs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ._declarations import is_perturbative
from ._result import PASSED, WARNING, Explanation, Finding, measured, worst
from ._stored_densities import (
    ONE_BODY,
    density_mistakes,
    electrons_beyond,
    left_out_core,
    possible_traces,
    stored_names,
    trace_of,
)
from ._subject import Subject

# The share by which the pairs of a perturbative two-body matrix may be off.
PERTURBATIVE_SHARE = 0.02


def _trace(name: str, subject: Subject) -> Finding:
    data = subject.data
    is_closed = left_out_core(subject, name)
    trace = trace_of(data, name)
    up, down = data.electrons

    def against(counts: list[int]) -> Finding:
        wanted = min(counts, key=lambda count: abs(count - trace))
        detail = f"{name} has the trace {trace:.8g}, and should have {wanted}"
        return measured(abs(trace - wanted), subject.tolerance, detail)

    whole = against(possible_traces(name, up, down))
    active = against(possible_traces(name, *electrons_beyond(data, is_closed)))
    is_slight = (whole.error or 0) <= PERTURBATIVE_SHARE * abs(trace)
    if not whole.has_passed and is_slight and name not in ONE_BODY and is_perturbative(data):
        return whole.read_as(PASSED, "perturbation theory leaves terms out of it")
    if whole.has_passed or not active.has_passed:
        return whole
    if "mo.class" in data:
        return active.read_as(PASSED, "it is that of the active space alone")
    return whole.read_as(
        WARNING, f"it may leave out {is_closed.sum()} closed orbitals, as mo.class should say"
    )


def mistakes_within_trace(subject: Subject, name: str) -> Iterator[Explanation]:
    """The usual mistakes, but for those whose undoing would leave a wrong trace."""

    def tolerated(changed: Subject) -> Finding:
        finding = _trace(name, changed)
        return Finding() if finding.status == WARNING else finding

    return subject.passing(tolerated, density_mistakes(subject.data, name))


def density_traces(subject: Subject) -> Finding:
    data = subject.data
    names = stored_names(data)
    subject.afford_reading([name for name in names if name in data and name not in ONE_BODY], 2)
    findings = []
    for name in names:
        finding = _trace(name, subject)
        if finding.status != WARNING:
            finding = subject.judged(partial(_trace, name), density_mistakes(data, name))
        findings.append(finding)
    return worst(findings)
