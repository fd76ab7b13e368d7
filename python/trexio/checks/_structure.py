"""Checks of shapes and indices."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from .._binding import Error, format_field, format_names
from .._model import Stream, Wavefunction, is_damage
from .._support import Array, NotApplicable
from ._records import counted_from_zero
from ._result import Explanation, Finding, element, fail_on, fault, worst
from ._subject import Subject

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
    "auxbasis2.nucleus_index": "nucleus.num",
    "auxbasis2.shell_index": "auxbasis2.shell_num",
    "auxbasis2.nao_grid_start": "auxbasis2.nao_grid_num",
    "auxao.shell": "auxbasis.shell_num",
    "auxao2.shell": "auxbasis2.shell_num",
}
ZERO_OR_ONE = ["mo.spin", "ao.cartesian", "ao.cartesian_shell", "cell.two_pi"]


def _format_fields(data: Wavefunction) -> list[str]:
    """The stored fields, without those that the format does not know."""
    return [name for name in data.fields if name in format_names()]


def _is_finite(value: object) -> bool:
    if isinstance(value, tuple):  # a chunk of a sparse field
        _indices, value = value
    array = np.asarray(value)
    return array.dtype.kind != "f" or bool(np.all(np.isfinite(array)))


def _stream_problems(subject: Subject, name: str) -> list[str]:
    """It goes on past a NaN, since damage may follow."""
    try:
        finite_chunks = [_is_finite(chunk) for chunk in subject.data[name]]
    except Error as error:
        if not is_damage(error, subject.path):
            raise
        place = subject.path and subject.path.absolute()
        return [_unreadable(name, str(error).removeprefix(f"{place}: "))]
    if all(finite_chunks) or name not in format_names():
        return []
    return [f"{name} holds a NaN or an infinity"]


def _unreadable(names: str, cause: str) -> str:
    return cause if cause.startswith(f"{names} ") else f"{names} cannot be read: {cause}"


def shapes(subject: Subject) -> Finding:
    """Every field can be read in its shape, and every number is finite.

    A file is read to its end however long that takes, since nothing else would find damage.
    """
    data = subject.data
    names_of = defaultdict(list)
    for name, cause in subject.damaged.items():
        names_of[cause].append(name)
    problems = [_unreadable(", ".join(names), cause) for cause, names in names_of.items()]
    streams = [name for name, value in data.fields.items() if isinstance(value, Stream)]
    for name in _format_fields(data):
        if name not in streams and not _is_finite(data[name]):
            place = np.argwhere(~np.isfinite(data[name]))[0]
            problems.append(
                f"{element(name, place) if len(place) else name} is a NaN or an infinity"
            )
    if subject.path is None:
        fail_on(problems)
        subject.afford_reading(streams, passes=0.2)
    for name in streams:
        problems += _stream_problems(subject, name)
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
        if indices.min(initial=0) < 0:
            return False
        ends = np.maximum(ends, indices.max(axis=0, initial=0) + 1)
    return bool(np.all(ends <= limits) or np.all(ends <= limits[::-1]))


def _array_range(data: Wavefunction, name: str, limit: int) -> Finding:
    low, high = np.min(data[name]), np.max(data[name])
    if low >= 0 and high < limit:
        return Finding()
    finding = fault(f"{name} runs from {low} to {high}, outside 0 to {limit - 1}")
    if low >= 1 and high == limit:
        return finding.explained_by(Explanation(f"{name} counts from 1", {name: data[name] - 1}))
    return finding


def _extent(subject: Subject, axis: str) -> int | None:
    """Data in memory leave the number of determinants to their list."""
    if (
        axis == "determinant.num"
        and axis not in subject.data
        and "determinant.list" in subject.data
    ):
        return subject.records("determinant.list")
    extent: int | None = subject.data.get(axis)
    return extent


def _tuple_range(subject: Subject, name: str) -> Finding:
    stream = subject.data[name]
    extents = [_extent(subject, str(axis)) or 0 for axis in format_field(name).axes]
    if _tuples_fit(stream, extents):
        return Finding()
    finding = fault(f"{name} has indices outside its dimensions {tuple(extents)}")
    explanation = counted_from_zero(name, stream)
    if _tuples_fit(explanation.fields[name], extents):
        return finding.explained_by(explanation)
    return finding


def index_ranges(subject: Subject) -> Finding:
    """Every index, in an array or in a sparse field, points at something that exists."""
    data = subject.data
    findings = [_array_range(data, name, limit) for name, limit in _index_limits(data).items()]
    sparse_names = [name for name in _format_fields(data) if format_field(name).kind == "sparse"]
    if worst(findings).has_passed:
        subject.afford_reading(sparse_names, passes=0.5)
        findings += [_tuple_range(subject, name) for name in sparse_names]
    if not findings:
        raise NotApplicable("there are no indices")
    finding = worst(findings)
    return Finding(detail=f"{len(findings)} fields") if finding.has_passed else finding
