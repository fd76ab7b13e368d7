"""The check that the density matrices count the electrons, and their pairs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._model import Wavefunction
from .._physics import has_two_body, opposite_spin_weight, two_body_trace
from .._support import NotApplicable, largest
from ._result import Finding, Subject


class _Trace(NamedTuple):
    name: str
    found: float
    wanted: int


def _one_body_traces(data: Wavefunction) -> Iterator[_Trace]:
    """Σᵢ γᵢᵢ is the number of electrons."""
    up, down = data.electrons
    electron_counts = {"rdm.1e": up + down, "rdm.1e_up": up, "rdm.1e_dn": down}
    for name, count in electron_counts.items():
        if name in data:
            yield _Trace(name, np.trace(data[name]), count)


def _two_body_traces(data: Wavefunction) -> Iterator[_Trace]:
    """Σᵢⱼ Γᵢⱼᵢⱼ is the number of ordered pairs of electrons."""
    up, down = data.electrons
    pair_counts = {
        "rdm.2e": (up + down) * (up + down - 1),
        "rdm.2e_upup": up * (up - 1),
        "rdm.2e_dndn": down * (down - 1),
        "rdm.2e_updn": up * down,
        "rdm.2e_dnup": up * down,
    }
    for name, count in pair_counts.items():
        if not has_two_body(data, name):
            continue
        if name == "rdm.2e_updn" and opposite_spin_weight(data) == 1:
            count *= 2  # the matrix holds the down-up pairs too
        yield _Trace(name, two_body_trace(data, name), count)


def density_traces(subject: Subject) -> Finding:
    data = subject.data
    if not any(name.startswith("rdm.") for name in data.fields):
        raise NotApplicable("there are no density matrices")
    traces = [*_one_body_traces(data), *_two_body_traces(data)]
    if not traces:
        raise NotApplicable("there are only transition density matrices")
    worst = max(traces, key=lambda trace: largest(np.subtract(trace.found, trace.wanted)))
    error = abs(float(worst.found) - worst.wanted)
    detail = f"{worst.name} has the trace {worst.found:.8g}, and should have {worst.wanted}"
    return Finding(error, detail)
