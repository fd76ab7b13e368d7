"""Checks of shapes and indices."""

from __future__ import annotations

import numpy as np

from .._binding import format_field, format_names
from .._model import Stream, Wavefunction
from .._support import Array, NotApplicable
from ._result import Finding, Subject, fail_on

# What each index field points into.
TARGETS = {
    "state.id": "state.num",
    "ecp.nucleus_index": "nucleus.num",
    "ao.shell": "basis.shell_num",
    "mo.k_point": "pbc.k_point_num",
    "jastrow.en_nucleus": "nucleus.num",
    "jastrow.een_nucleus": "nucleus.num",
    "basis.nucleus_index": "nucleus.num",
    "basis.shell_index": "basis.shell_num",
    "basis.nao_grid_start": "basis.nao_grid_num",
    "auxbasis.nucleus_index": "nucleus.num",
    "auxbasis.shell_index": "auxbasis.shell_num",
    "auxbasis.nao_grid_start": "auxbasis.nao_grid_num",
}
ZERO_OR_ONE = ["mo.spin", "ao.cartesian"]


def _format_fields(data: Wavefunction) -> list[str]:
    """The stored fields, without those that the format does not know."""
    return [name for name in data.fields if name in format_names()]


def _is_finite(value: object) -> bool:
    if isinstance(value, Stream):
        return all(map(_is_finite, value))
    if isinstance(value, tuple):  # a chunk of a sparse field
        _indices, value = value
    array = np.asarray(value)
    return array.dtype.kind != "f" or bool(np.all(np.isfinite(array)))


def shapes(subject: Subject) -> Finding:
    """Every field can be read in its shape, and every number is finite."""
    data = subject.data
    problems = list(subject.damaged.values())
    for name in _format_fields(data):
        if not _is_finite(data[name]):
            problems.append(f"{name} holds a NaN or an infinity")
    fail_on(problems)
    return Finding(detail=f"{len(data.fields)} fields")


def _index_limits(data: Wavefunction) -> dict[str, int]:
    """For each stored index field, the number that its values must stay below."""
    limits = {}
    for name, target in TARGETS.items():
        if name in data and target in data and name not in data.definitions:
            limits[name] = data[target]
    for name in ZERO_OR_ONE:
        if name in data:
            limits[name] = 2
    return limits


def _tuples_fit(stream: Stream, limits: list[int]) -> bool:
    """Programs disagree on the order within a tuple, so the reverse one is taken too."""
    ends: Array = np.zeros(len(limits))
    for indices, _ in stream:
        if indices.min() < 0:
            return False
        ends = np.maximum(ends, indices.max(axis=0) + 1)
    return bool(np.all(ends <= limits) or np.all(ends <= limits[::-1]))


def index_ranges(subject: Subject) -> Finding:
    """Every index, in an array or in a sparse field, points at something that exists."""
    data = subject.data
    problems = []

    limits = _index_limits(data)
    for name, limit in limits.items():
        low, high = np.min(data[name]), np.max(data[name])
        if low < 0 or high >= limit:
            hint = ", as if it counted from 1" if low >= 1 and high == limit else ""
            problems.append(f"{name} runs from {low} to {high}, outside 0 to {limit - 1}{hint}")

    sparse_names = [name for name in _format_fields(data) if format_field(name).kind == "sparse"]
    for name in sparse_names:
        extents = [data.get(str(axis)) for axis in format_field(name).axes]
        if not all(extents) or not _tuples_fit(data[name], extents):
            problems.append(f"{name} has indices outside its dimensions {tuple(extents)}")

    fail_on(problems)
    tested = len(limits) + len(sparse_names)
    if tested == 0:
        raise NotApplicable("there are no indices")
    return Finding(detail=f"{tested} fields")
