"""Stored one-electron integrals against the basis, and against each other."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain

import numpy as np

from .._binding import format_names
from .._model import hamiltonian_terms
from .._support import Array, MissingExtra, NotApplicable, largest
from ._declarations import closed_orbitals, has_further_potential
from ._ecp_checks import power_mistakes
from ._matrix_mistakes import matrix_mistakes
from ._nuclear_checks import unit_mistakes
from ._operators import at_level, closed_shell_field, computed_operator, x2c_core
from ._result import PASSED, WARNING, Explanation, Finding, compared, worst
from ._subject import Subject


def _stored_operators(subject: Subject) -> list[str]:
    names = [name for name in format_names() if "_1e_int." in name and name in subject.data]
    return [name for name in names if not name.endswith("_im")]


def _allowed(subject: Subject, expected: Array) -> float:
    """Relative for large integrals, which carry the rounding of the basis and orbitals."""
    return subject.tolerance * max(1, largest(expected[np.isfinite(expected)]) / 10)


def _against(subject: Subject, name: str, expected: Array, source: str) -> Finding:
    stored = subject.data[name]
    is_compared = subject.same_spin(name, *np.indices(stored.shape))
    allowed = _allowed(subject, expected)
    return compared(name, stored, np.where(is_compared, expected, stored), source, allowed)


def _against_the_basis(name: str, subject: Subject) -> Finding:
    return _against(subject, name, computed_operator(subject, name), "the basis gives")


def _is_of_active_space(subject: Subject, name: str) -> bool:
    """Whether a core Hamiltonian leaves out the closed orbitals, whose field it then includes."""
    if name != "mo_1e_int.core_hamiltonian":
        return False
    is_closed = closed_orbitals(subject.data)
    is_left_out = ~np.any(subject.data[name], axis=0)
    return bool(
        np.any(is_left_out) and np.all(is_left_out[is_closed]) and "mo.class" in subject.data
    )


def _other_cores(subject: Subject, name: str, plain: Array) -> Iterator[tuple[str, Array]]:
    """The other things that a sound core Hamiltonian can be, as far as they can be computed."""
    cores = {"the basis gives": plain}
    with suppress(NotApplicable):
        cores["the basis gives with X2C"] = x2c_core(subject, name)
    yield from cores.items()
    if _is_of_active_space(subject, name):
        is_active = np.any(subject.data[name], axis=0)
        field = closed_shell_field(subject)
        for source, core in cores.items():
            effective = np.where(np.outer(is_active, is_active), core + field, 0)
            yield f"{source} for the active space", effective


def _core_reading(subject: Subject, name: str, finding: Finding, plain: Array) -> Finding:
    tried = []
    for source, core in _other_cores(subject, name, plain):
        other = _against(subject, name, core, source)
        if other.has_passed:
            return other
        tried.append((core, other))
    operators = partial(computed_operator, subject)
    for core, other in tried[1:]:  # the plain one has no explanation
        rivals = matrix_mistakes(subject, name, core, _allowed(subject, core), operators)
        if rivals:
            return other.explained_by(*rivals)
    stored = subject.data[name]
    terms = hamiltonian_terms(subject.data)
    if largest(stored - stored.T) > _allowed(subject, plain):
        return finding
    if has_further_potential(subject.data):
        return finding.read_as(PASSED, terms)
    if "X2C" in terms:
        return finding.read_as(WARNING, "nor is it the usual spin-free X2C, but there are variants")
    return finding


def _origin_reading(subject: Subject, name: str, finding: Finding, computed: Array) -> Finding:
    """Measured from the point o, the operator −x becomes −x + o, and its matrix gains o S."""
    overlap = computed_operator(subject, name.split(".")[0] + ".overlap")
    origin = np.trace(subject.data[name] - computed) / np.trace(overlap)
    if _against(subject, name, computed + origin * overlap, "").has_passed:
        return finding.read_as(
            WARNING, f"it is measured from {name[-1]} = {origin:.6g}, not from 0"
        )
    return finding


def _operator_finding(subject: Subject, name: str) -> Finding:
    computed = computed_operator(subject, name)
    finding = _against(subject, name, computed, "the basis gives")
    if finding.has_passed:
        return finding
    others = partial(computed_operator, subject)
    of_matrix = matrix_mistakes(subject, name, computed, _allowed(subject, computed), others)
    mistakes = [*power_mistakes(subject.data), *unit_mistakes(subject.data)]
    of_system = subject.passing(partial(_against_the_basis, name), mistakes)
    rivals = subject.wanted_of(chain(of_matrix, of_system))
    if rivals:
        return finding.explained_by(*rivals)
    if name.endswith("core_hamiltonian"):
        return _core_reading(subject, name, finding, computed)
    if "dipole" in name:
        return _origin_reading(subject, name, finding, computed)
    return finding


def one_electron(subject: Subject) -> Finding:
    """If some fields cannot be computed and the others pass, the check counts as skipped."""
    names = [name for name in _stored_operators(subject) if name != "ao_1e_int.overlap"]
    if not names:
        raise NotApplicable("none are stored but the overlap")
    findings = []
    obstacles: dict[str, NotApplicable] = {}
    for name in names:
        try:
            findings.append(_operator_finding(subject, name))
        except NotApplicable as reason:
            obstacles[name] = reason
    finding = worst(findings)
    if not obstacles or not finding.has_passed:
        return finding
    reasons = sorted(obstacles.values(), key=lambda reason: isinstance(reason, MissingExtra))
    if not findings:
        raise reasons[-1]
    untested = f"{len(findings)} fields pass, and {', '.join(obstacles)} cannot be tested"
    raise NotApplicable(f"{untested}: {reasons[-1]}") from reasons[-1]


def _sum_of_parts(subject: Subject, group: str) -> Iterator[Finding]:
    """h = T + V + V_ECP"""
    data = subject.data
    name = f"{group}.core_hamiltonian"
    parts = [f"{group}.kinetic", f"{group}.potential_n_e"]
    has_ecp = "ecp.power" in data or np.any(data.get("ecp.z_core", 0))
    if has_ecp or f"{group}.ecp" in data:
        parts.append(f"{group}.ecp")
    if not all(field in data for field in (name, *parts)) or _is_of_active_space(subject, name):
        return
    total = np.sum([data[part] for part in parts], axis=0)
    finding = _against(subject, name, total, f"{' + '.join(parts)} give")
    if finding.has_passed:
        yield finding
    elif _against(subject, name, data[parts[1]], "").has_passed:
        potential = parts[1]
        rivals = [
            Explanation(
                f"{potential} holds T + V", {potential: data[name] - (total - data[potential])}
            ),
            Explanation(f"{name} holds V alone", {name: total}),
        ]
        either = ", or ".join(rival.mistake for rival in rivals)
        yield finding.read_as(finding.status, either).undone_by(*rivals)
    elif "X2C" in hamiltonian_terms(data) or has_further_potential(data):
        yield finding.read_as(PASSED, hamiltonian_terms(data))
    else:
        yield _x2c_reading(subject, name, finding)


def _x2c_reading(subject: Subject, name: str, finding: Finding) -> Finding:
    try:
        relativistic = _against(subject, name, x2c_core(subject, name), "the basis gives with X2C")
    except NotApplicable:
        return finding.read_as(WARNING, "it may have further terms, as of X2C or an external field")
    return relativistic if relativistic.has_passed else finding


def _transformed(subject: Subject, name: str) -> Iterator[Finding]:
    """A matrix over the MOs is C M Cᵀ, with the stored M over the AOs."""
    data = subject.data
    over_aos = name.replace("mo_", "ao_")
    is_comparable = name != over_aos and over_aos in data and "mo.coefficient" in data
    if is_comparable and not _is_of_active_space(subject, name):
        expected = at_level(subject, name, data[over_aos])
        yield _against(subject, name, expected, f"{over_aos} and mo.coefficient give")


def stored_matrices(subject: Subject) -> Finding:
    """What holds among the stored matrices, whatever the basis: symmetry, sums and transformations."""
    names = _stored_operators(subject)
    if not names:
        raise NotApplicable("none are stored")
    subject.data.require_real_molecule()
    findings = [*_sum_of_parts(subject, "ao_1e_int"), *_sum_of_parts(subject, "mo_1e_int")]
    for name in names:
        findings.append(_against(subject, name, subject.data[name].T, "its transpose has"))
        findings += _transformed(subject, name)
    finding = worst(findings)
    if finding.has_passed and (finding.error or 0) <= subject.tolerance:
        return finding._replace(detail=f"{len(findings)} relations among {len(names)} fields")
    return finding
