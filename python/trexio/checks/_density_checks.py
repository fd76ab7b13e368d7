"""The stored density matrices against each other."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from .._model import Wavefunction
from .._physics import has_two_body, has_wrong_spins, in_other_spin, opposite_spin_weight
from .._support import Array, largest
from ._declarations import is_perturbative
from ._records import repeats
from ._result import PASSED, Finding, compared, element, fault, worst
from ._stored_densities import (
    ONE_BODY,
    Tensor,
    electrons_beyond,
    left_out_core,
    positions,
    stored_names,
    symmetries,
    two_body,
)
from ._subject import Subject
from ._system_checks import within_range
from ._trace_checks import mistakes_within_trace

# In perturbation theory γ and Γ are of different orders, and so disagree by up to this for each
# electron.
PERTURBATIVE_MISMATCH = 0.05


def total_one_body(data: Wavefunction) -> tuple[str, Array] | None:
    """The stored γ of both spins, with the name of a field that it is from."""
    if "rdm.1e" in data:
        return "rdm.1e", data["rdm.1e"]
    if "rdm.1e_up" in data and "rdm.1e_dn" in data:
        return "rdm.1e_up", data["rdm.1e_up"] + data["rdm.1e_dn"]
    return None


def compared_tensors(
    name: str, stored: Tensor, expected: Tensor, source: str, allowed: float
) -> Finding:
    """As compared, for a two-body matrix."""
    differences = stored.plus(expected.times(-1))
    error = largest(differences.values)
    if error <= allowed:
        return Finding(PASSED, error, f"{name} is what {source}")
    at = np.argmax(np.abs(differences.values))
    found, wanted = (tensor.at(differences.positions[[at]])[0] for tensor in (stored, expected))
    place = element(name, differences.indices[at])
    return fault(f"{place} is {found:.8g}, but {source} {wanted:.8g}", error)


def _against_spins(name: str, indices: Iterable[int], value: float) -> Finding:
    return fault(f"{element(name, indices)} is {value:.8g}, but mo.spin makes it 0", abs(value))


def _one_body(name: str, subject: Subject) -> Finding:
    """γ is symmetric, and its eigenvalues are occupations."""
    matrix = subject.data[name]
    symmetry = compared(name, matrix, matrix.T, "its transpose has", subject.tolerance)
    if not symmetry.has_passed:
        return symmetry
    misplaced = in_other_spin(subject.data, name)
    if largest(misplaced) > subject.tolerance:
        at = int(np.argmax(misplaced))
        return _against_spins(name, (at, at), matrix[at, at])
    most = 2 if name == "rdm.1e" and not subject.data.is_unrestricted else 1
    return within_range(subject, f"an eigenvalue of {name}", np.linalg.eigvalsh(matrix), most)


def _one_body_sum(subject: Subject) -> Iterator[Finding]:
    data = subject.data
    if all(name in data for name in ONE_BODY):
        total = data["rdm.1e_up"] + data["rdm.1e_dn"]
        yield compared(
            "rdm.1e", data["rdm.1e"], total, "rdm.1e_up + rdm.1e_dn give", subject.tolerance
        )


def _own_transition(subject: Subject) -> Iterator[Finding]:
    """The transition matrix of a state with itself is its γ, unless it is left zero."""
    data = subject.data
    total = total_one_body(data)
    state = data.get("state.id", 0)
    if total and state in range(len(data.get("rdm.1e_transition", []))):
        own = data["rdm.1e_transition"][state, state]
        if np.any(own):
            name = element("rdm.1e_transition", (state, state))
            yield compared(name, own, total[1], f"{total[0]} gives", subject.tolerance)


def _contractions(subject: Subject, name: str, is_closed: Array) -> list[Array]:
    """What Σⱼ Γ[i, j, k, j] may be: γ[i, k] of the first electron, times the number of its partners.

    Programs differ in whether a matrix of opposite spins has both orders, or their mean.
    """
    data = subject.data
    up, down = electrons_beyond(data, is_closed)
    if name == "rdm.2e":
        total = total_one_body(data)
        return [(up + down - 1) * total[1]] if total else []
    if "rdm.1e_up" not in data or "rdm.1e_dn" not in data:
        return []
    up_first, down_first = down * data["rdm.1e_up"], up * data["rdm.1e_dn"]
    both = up_first + down_first
    return {
        "rdm.2e_upup": [(up - 1) * data["rdm.1e_up"]],
        "rdm.2e_dndn": [(down - 1) * data["rdm.1e_dn"]],
        "rdm.2e_updn": [up_first, both, both / 2],
        "rdm.2e_dnup": [down_first, both / 2],
    }[name]


def _symmetric_set(name: str, size: int, indices: Array) -> Array:
    return np.asarray(np.min([positions(indices[:, order], size) for order in symmetries(name)], 0))


def _two_body(name: str, subject: Subject) -> Finding:
    data = subject.data
    size = data.orbital_count
    if name in data:
        symmetry = repeats(subject, name, size, partial(_symmetric_set, name, size))
        if not symmetry.has_passed:
            return symmetry
    is_left_out = left_out_core(subject, name)
    contractions = _contractions(subject, name, is_left_out)
    alone = Finding(detail=f"{name} has no one-body matrix to be compared with")
    if not contractions and not data.is_unrestricted:
        return alone
    matrix = two_body(subject, name)
    misplaced = np.abs(matrix.values) * has_wrong_spins(data, name, matrix.indices)
    if largest(misplaced) > subject.tolerance:
        at = np.argmax(misplaced)
        return _against_spins(name, matrix.indices[at], matrix.values[at])
    if not contractions:
        return alone
    total = total_one_body(data)
    if total:
        is_left_out = is_left_out | left_out_core(subject, total[0])
    is_compared = np.outer(~is_left_out, ~is_left_out)
    found = matrix.partial_trace() * is_compared
    expected = min((each * is_compared for each in contractions), key=lambda e: largest(found - e))
    electrons = max(1, sum(data.electrons) - 1)
    source = f"{total[0]} gives" if name == "rdm.2e" and total else "rdm.1e_up and rdm.1e_dn give"
    label = f"the partial trace of {name}"
    finding = compared(label, found, expected, source, subject.tolerance * electrons)
    is_slight = (finding.error or 0) < PERTURBATIVE_MISMATCH * electrons
    if not finding.has_passed and is_slight and is_perturbative(data):
        return finding.read_as(PASSED, "in perturbation theory the two are of different orders")
    return finding


def _two_body_sum(subject: Subject) -> Iterator[Finding]:
    """Γ = Γ↑↑ + Γ↓↓ + Γ↑↓ + Γ↓↑, where Γ↓↑ is Γ↑↓ with the electrons swapped."""
    data = subject.data
    names = ["rdm.2e", "rdm.2e_upup", "rdm.2e_dndn", "rdm.2e_updn"]
    if not all(has_two_body(data, name) for name in names):
        return
    whole, up, down, opposite = (two_body(subject, name) for name in names)
    if has_two_body(data, "rdm.2e_dnup"):
        opposite = opposite.plus(two_body(subject, "rdm.2e_dnup"))
    elif _has_one_order(subject):
        opposite = opposite.plus(opposite.with_electrons_swapped())
    source = "rdm.2e_upup, rdm.2e_dndn and rdm.2e_updn give"
    yield compared_tensors("rdm.2e", whole, up.plus(down).plus(opposite), source, subject.tolerance)


def _has_one_order(subject: Subject) -> bool:
    """Whether rdm.2e_updn has no down-up pairs, also if it is that of an active space."""
    up, down = electrons_beyond(subject.data, left_out_core(subject, "rdm.2e_updn"))
    active = subject.data.changed({"electron.up_num": up, "electron.dn_num": down})
    return opposite_spin_weight(active) == 2


def density_consistency(subject: Subject) -> Finding:
    data = subject.data
    names = stored_names(data)
    data.require_real_molecule()
    findings = [*_one_body_sum(subject), *_own_transition(subject), *_two_body_sum(subject)]
    for name in names:
        measure = partial(_one_body if name in ONE_BODY else _two_body, name)
        findings.append(subject.judged(measure, mistakes_within_trace(subject, name)))
    return worst(findings)
