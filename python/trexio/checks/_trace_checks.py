"""The check that the density matrices count the electrons, and their pairs."""

from __future__ import annotations

from functools import partial

import numpy as np

from .._physics import two_body_trace
from ._result import PASSED, WARNING, Finding, measured, worst
from ._stored_densities import ONE_BODY, density_mistakes, left_out_core, stored_names
from ._subject import Subject


def _counts(name: str, up: int, down: int) -> list[int]:
    """The traces that a matrix may have: Σᵢ γᵢᵢ counts electrons, and Σᵢⱼ Γᵢⱼᵢⱼ their ordered pairs."""
    return {
        "rdm.1e": [up + down],
        "rdm.1e_up": [up],
        "rdm.1e_dn": [down],
        "rdm.2e": [(up + down) * (up + down - 1)],
        "rdm.2e_upup": [up * (up - 1)],
        "rdm.2e_dndn": [down * (down - 1)],
        "rdm.2e_updn": [up * down, 2 * up * down],  # it may hold the down-up pairs too
        "rdm.2e_dnup": [up * down],
    }[name]


def _trace(name: str, subject: Subject) -> Finding:
    data = subject.data
    closed = int(left_out_core(subject, name).sum())
    trace = float(np.trace(data[name])) if name in ONE_BODY else two_body_trace(data, name)
    up, down = data.electrons

    def against(counts: list[int]) -> Finding:
        wanted = min(counts, key=lambda count: abs(count - trace))
        detail = f"{name} has the trace {trace:.8g}, and should have {wanted}"
        return measured(abs(trace - wanted), subject.tolerance, detail)

    whole = against(_counts(name, up, down))
    active = against(_counts(name, up - closed, down - closed))
    if whole.has_passed or not active.has_passed:
        return whole
    if "mo.class" in data:
        return active.read_as(PASSED, "it is that of the active space alone")
    return whole.read_as(
        WARNING, f"it may leave out {closed} closed orbitals, as mo.class should say"
    )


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
