"""Checks of shapes, indices, counts and linked files."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._binding import Error, format_field, format_names
from .._file import File
from .._model import Stream, nuclear_repulsion
from .._support import Array, DataError, NotApplicable
from ..basis import Basis
from ._result import Finding, Subject

# What each index field points into.
TARGETS = {
    "state.id": "state.num",
    "ecp.nucleus_index": "nucleus.num",
    "ao.shell": "basis.shell_num",
    "mo.k_point": "pbc.k_point_num",
    "jastrow.en_nucleus": "nucleus.num",
    "jastrow.een_nucleus": "nucleus.num",
    **{
        f"{group}.{name}": target.format(group)
        for group in ("basis", "auxbasis")
        for name, target in (
            ("nucleus_index", "nucleus.num"),
            ("shell_index", "{}.shell_num"),
            ("nao_grid_start", "{}.nao_grid_num"),
        )
    },
}


def _fail_on(problems: Iterable[str]) -> None:
    if text := "; ".join(problems):
        raise DataError(text)


def _is_finite(value: object) -> bool:
    if isinstance(value, Stream):
        return all(_is_finite(chunk[1] if isinstance(chunk, tuple) else chunk) for chunk in value)
    array = np.asarray(value)
    return array.dtype.kind != "f" or bool(np.all(np.isfinite(array)))


def shapes(subject: Subject) -> Finding:
    fields = subject.data.fields
    infinite = [
        f"{name} holds a NaN or an infinity"
        for name in fields
        if name in format_names() and not _is_finite(fields[name])
    ]
    _fail_on([*subject.damaged.values(), *infinite])
    return Finding(detail=f"{len(fields)} fields")


def _tuples_fit(stream: Stream, limits: list[int]) -> bool:
    """Programs disagree on the order within a tuple, so the reverse one is taken too."""
    ends: Array = np.zeros(len(limits))
    for indices, _ in stream:
        if indices.min() < 0:
            return False
        ends = np.maximum(ends, indices.max(axis=0) + 1)
    return bool(np.all(ends <= limits) or np.all(ends <= limits[::-1]))


def index_ranges(subject: Subject) -> Finding:
    data, problems, tested = subject.data, [], 0
    limits = {
        name: data[target]
        for name, target in TARGETS.items()
        if target in data and name not in data.definitions
    }
    for name, limit in (limits | {"mo.spin": 2, "ao.cartesian": 2}).items():
        if name in data:
            tested += 1
            low, high = np.min(data[name]), np.max(data[name])
            if low < 0 or high >= limit:
                hint = ", as if it counted from 1" if low >= 1 and high == limit else ""
                problems.append(f"{name} runs from {low} to {high}, outside 0 to {limit - 1}{hint}")
    for name in (
        name
        for name in data.fields
        if name in format_names() and format_field(name).kind == "sparse"
    ):
        extents = [data.get(str(axis)) for axis in format_field(name).axes]
        tested += 1
        if not all(extents) or not _tuples_fit(data[name], extents):
            problems.append(f"{name} has indices outside its dimensions {tuple(extents)}")
    _fail_on(problems)
    if not tested:
        raise NotApplicable("there are no indices")
    return Finding(detail=f"{tested} fields")


def ao_count(subject: Subject) -> Finding:
    basis = Basis(subject.data)
    return Finding(detail=f"{subject.data['ao.num']} AOs in {len(basis.shells)} shells")


def electrons(subject: Subject) -> Finding:
    data = subject.data
    up, down = data.electrons
    if min(up, down) < 0 or data.get("electron.num", up + down) != up + down:
        raise DataError(f"electron.num is {data.get('electron.num')}, with {up} up and {down} down")
    detail = f"{up} up, {down} down"
    if "nucleus.charge" in data and not data.is_periodic:
        detail += f", charge {np.sum(data['nucleus.charge']) - up - down:g}"
    if "mo.occupation" not in data:
        return Finding(detail=detail)
    numbers = data["mo.occupation"]
    sums, wanted = [numbers.sum()], [up + down]
    if data.is_unrestricted:
        sums, wanted = [numbers[data.spins == spin].sum() for spin in (0, 1)], [up, down]
    # With several k-points, programs count the electrons of one cell or of all.
    error = min(
        np.abs(np.divide(sums, cells) - wanted).max()
        for cells in (1, data.get("pbc.k_point_num", 1))
    )
    # Relative, since each occupation number is rounded.
    return Finding(
        float(error) / max(1, up + down),
        f"{detail}; mo.occupation adds up to {' + '.join(f'{s:.6g}' for s in sums)}",
    )


def repulsion(subject: Subject) -> Finding:
    data = subject.data
    if data.is_periodic:
        raise NotApplicable("the system is periodic")
    stored, computed = (
        data["nucleus.repulsion"],
        nuclear_repulsion(data["nucleus.charge"], data["nucleus.coord"]),
    )
    # Relative for a large molecule, as programs differ in their value of the bohr.
    return Finding(
        abs(stored - computed) / max(1, abs(stored) / 100),
        f"stored {stored:.8f}, computed {computed:.8f}",
    )


def _state_problems(subject: Subject, number: int, name: str) -> Iterable[str]:
    data, path = subject.data, subject.path.parent / name
    if number == data.get("state.id", 0):  # this file, which may have been renamed
        return
    try:
        with File(path) as other:
            expected = {"state.id": number} | {
                key: data[key] for key in ("state.num", "mo.num", "nucleus.num") if key in data
            }
            if "state.label" in data:
                expected["state.current_label"] = data["state.label"][number]
            for key, value in expected.items():
                if (found := other.get(key, 0 if key == "state.id" else value)) != value:
                    yield f"{name} has {key} = {found}, not {value}"
            if "determinant.coefficient" in other:
                count = other.get("determinant.num", data.get("determinant.num"))
                if count not in (None, *other.shape("determinant.coefficient")):
                    yield f"{name} does not have a coefficient for each of the {count} determinants"
    except Error as error:
        yield str(error)


def linked_states(subject: Subject) -> Finding:
    names = subject.data["state.file_name"]
    if len(names) < 2:
        raise NotApplicable("there is one state")
    _fail_on(
        problem
        for number, name in enumerate(names)
        for problem in _state_problems(subject, number, name)
    )
    return Finding(detail=f"{len(names)} states")
