"""The check that the files of the other states exist, and belong with this one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .._binding import Error
from .._file import File
from .._model import Wavefunction
from .._support import NotApplicable
from ._result import Finding, Subject, fail_on

SAME_IN_ALL_STATES = ["state.num", "mo.num", "nucleus.num"]


def _expected_fields(data: Wavefunction, number: int) -> dict[str, Any]:
    """What the file of the state with this number should say."""
    expected: dict[str, Any] = {"state.id": number}
    for name in SAME_IN_ALL_STATES:
        if name in data:
            expected[name] = data[name]
    if "state.label" in data:
        expected["state.current_label"] = data["state.label"][number]
    return expected


def _disagreements(data: Wavefunction, number: int, other: File) -> Iterator[str]:
    """The other file may leave out any field. Without state.id it holds state 0."""
    for name, expected in _expected_fields(data, number).items():
        if_absent = 0 if name == "state.id" else expected
        found = other.get(name, if_absent)
        if found != expected:
            yield f"has {name} = {found}, not {expected}"
    if "determinant.coefficient" in other:
        count = other.get("determinant.num", data.get("determinant.num"))
        shape = other.shape("determinant.coefficient")
        if count is not None and count not in shape:
            yield f"does not have a coefficient for each of the {count} determinants"


def linked_states(subject: Subject) -> Finding:
    data = subject.data
    file_names = data["state.file_name"]
    if len(file_names) < 2:
        raise NotApplicable("there is one state")
    problems = []
    for number, file_name in enumerate(file_names):
        if number == data.get("state.id", 0):  # this file, which may have been renamed
            continue
        try:
            with File(subject.path.parent / file_name) as other:
                for disagreement in _disagreements(data, number, other):
                    problems.append(f"{file_name} {disagreement}")
        except Error as error:
            problems.append(str(error))
    fail_on(problems)
    return Finding(detail=f"{len(file_names)} states")
