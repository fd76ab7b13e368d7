"""The check that the files of the other states exist, and belong with this one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._binding import Error
from .._file import File
from .._model import REPLACED_MAIN_FILE, Wavefunction, counts_state, linked_file
from .._support import Array, NotApplicable
from ._result import Finding, doubt, fail_on, fault, worst
from ._subject import Subject

SAME_IN_ALL_STATES = ["state.num", "mo.num", "nucleus.num"]
# Truncation leaves states a little short of orthogonal.
LARGEST_STATE_OVERLAP = 1e-2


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


def _orthogonality(data: Wavefunction, label: str, other: Array) -> Finding:
    """Σᵢ cᵢ c′ᵢ = 0 for the normalized coefficients of two states over the same determinants."""
    own = data["determinant.coefficient"].whole()
    if len(own) != len(other):
        return fault(f"determinant.coefficient has another length in {label}")
    overlap = float(abs(own @ other) / (np.linalg.norm(own) * np.linalg.norm(other)))
    detail = f"determinant.coefficient overlaps that of {label} by {overlap:.6f}"
    if overlap > 1 - 1e-6:
        return fault(f"{detail}: they are the same state", overlap)
    if overlap > LARGEST_STATE_OVERLAP:
        return doubt(f"{detail}; truncation or a Jastrow factor may do that", overlap)
    return Finding()


def _shares_determinants(subject: Subject, number: int, other: File) -> bool:
    """The file of an excited state that has neither a list nor orbitals takes the main file's."""
    has_coefficients = all("determinant.coefficient" in each for each in (subject.data, other))
    is_bare = "determinant.list" not in other and "mo.coefficient" not in other
    return has_coefficients and is_bare and number > 0 and not subject.data.get("state.id")


def _states_in_memory(data: Wavefunction) -> Finding:
    if not data.other_states:
        raise NotApplicable("there is one state, or the others are in files")
    findings = []
    for number, other in enumerate(data.other_states, 1):
        if "determinant.coefficient" in other and "determinant.list" not in other:
            coefficients = other["determinant.coefficient"].whole()
            findings.append(_orthogonality(data, f"state {number}", coefficients))
    finding = worst(findings)
    return Finding(detail=f"{len(data.other_states) + 1} states") if finding.has_passed else finding


def linked_states(subject: Subject) -> Finding:
    data = subject.data
    if subject.path is None:
        return _states_in_memory(data)
    file_names = data["state.file_name"]
    if len(file_names) < 2:
        raise NotApplicable("there is one state")
    problems = []
    findings = [Finding(detail=f"{len(file_names)} states")]
    for number, file_name in enumerate(file_names):
        if number == data.get("state.id", 0):  # this file, which may have been renamed
            continue
        try:
            with File(linked_file(subject.path, file_name)) as other:
                for disagreement in _disagreements(data, number, other):
                    problems.append(f"{file_name} {disagreement}")
                if number == 0 and not counts_state(other, data["state.id"]):
                    detail = f"state.file_name[0]: {file_name} does not list this state"
                    findings.append(doubt(f"{detail}; {REPLACED_MAIN_FILE}"))
                if _shares_determinants(subject, number, other):
                    coefficients = np.concatenate(list(other.chunks("determinant.coefficient")))
                    findings.append(_orthogonality(data, file_name, coefficients))
        except Error as error:
            problems.append(f"state.file_name[{number}]: {error}")
    fail_on(problems)
    return worst(findings)
