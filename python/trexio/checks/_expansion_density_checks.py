"""Checks of what follows from the determinants alone: their spin, and their density matrices."""

from __future__ import annotations

import math
from functools import partial
from itertools import chain

import numpy as np

from .._support import Array, NotApplicable, largest
from ._computed import expansion_one_body, expansion_spin, expansion_two_body, require_expansion
from ._declarations import has_several_states, is_correlated
from ._density_checks import compared_tensors, total_one_body
from ._determinant_mistakes import expansion_mistakes
from ._expansions import norm_of
from ._result import FAILED, PASSED, WARNING, Finding, compared, measured, worst
from ._stored_densities import ONE_BODY, density_mistakes, left_out_core, stored_names, two_body
from ._subject import Subject

# In ⟨S²⟩: what selection and truncation usually leave, and what they hardly ever do.
SLIGHT_CONTAMINATION = 1e-2
GROSS_CONTAMINATION = 1e-1
# An occupation further than this from a whole number is not that of a single determinant.
WHOLE = 1e-5


def _spin_purity(subject: Subject) -> Finding:
    """⟨S²⟩ = S (S + 1), where S exceeds |N↑ − N↓| / 2 by a whole number."""
    up, down = subject.data.electrons
    found = expansion_spin(subject)
    lowest = abs(up - down) / 2
    spin = lowest + max(0, round(math.sqrt(max(found, 0) + 0.25) - 0.5 - lowest))
    pure = spin * (spin + 1)
    detail = f"determinant.coefficient gives <S^2> = {found:.6f}, and a pure spin has {pure:g}"
    return measured(abs(found - pure), subject.tolerance, detail)


def spin(subject: Subject) -> Finding:
    """No field states the spin. So only gross contamination that a mistake explains is a failure."""
    require_expansion(subject)
    if subject.data.is_unrestricted:
        raise NotApplicable("unrestricted orbitals need not give a pure spin")
    if subject.records("determinant.list") == 1:
        raise NotApplicable("there is one determinant")
    finding = subject.judged(_spin_purity, expansion_mistakes(subject.data))
    error = finding.error or 0
    if finding.has_passed:
        return finding
    if finding.explanation:
        return finding._replace(status=FAILED if error > GROSS_CONTAMINATION else WARNING)
    status = PASSED if error <= SLIGHT_CONTAMINATION else WARNING
    return finding.read_as(status, "a selected or truncated expansion need not be pure")


def _against_determinants(name: str, subject: Subject) -> Finding:
    is_kept = ~left_out_core(subject, name)
    source = "determinant.coefficient gives"
    if name in ONE_BODY:
        expected = expansion_one_body(subject)[name] * np.outer(is_kept, is_kept)
        return compared(name, subject.data[name], expected, source, subject.tolerance)
    stored = two_body(subject, name)
    findings = [
        compared_tensors(name, stored, reading.among(is_kept), source, subject.tolerance)
        for reading in expansion_two_body(subject, name)
    ]
    return min(findings, key=lambda finding: finding.error or 0)


def is_of_one_determinant(matrix: Array) -> bool:
    occupations = np.linalg.eigvalsh(matrix)
    return largest(occupations - np.rint(occupations)) < WHOLE


def _reading(subject: Subject, finding: Finding) -> Finding:
    """Why stored density matrices may not be those of the stored determinants."""
    data = subject.data
    error = finding.error or 0
    total = total_one_body(data)
    if subject.records("determinant.list") == 1:
        if total is None or is_of_one_determinant(total[1]):
            return finding
        if largest(total[1] - expansion_one_body(subject)["rdm.1e"]) > 1:
            return finding
        if is_correlated(data):
            return finding.read_as(
                PASSED, "the determinant is the reference of a correlated method"
            )
        return finding.read_as(
            WARNING, "the determinant may be the reference of a correlated method"
        )
    # Dropping a share w of the weight changes an element, which is at most 4, by at most 8 √w.
    dropped = 1 - norm_of(data["determinant.coefficient"]) ** 2
    if dropped > 1e-12 and error <= 8 * math.sqrt(dropped):
        return finding.read_as(WARNING, "the expansion may have been truncated since")
    if has_several_states(data):
        return finding.read_as(WARNING, "the matrix may be an average over the states")
    if "jastrow.type" in data:
        return finding.read_as(WARNING, "the matrix may include the Jastrow factor")
    return finding


def stored_densities(subject: Subject) -> Finding:
    data = subject.data
    names = stored_names(data)
    require_expansion(subject)
    data.require_real_molecule()
    findings: list[Finding] = []
    for name in names:
        mistakes = chain(density_mistakes(data, name), expansion_mistakes(data))
        try:
            finding = subject.judged(partial(_against_determinants, name), mistakes)
        except NotApplicable:
            if worst(findings).has_passed:
                raise
            break  # what has been found must not be lost
        if not finding.has_passed and finding.explanation is None:
            finding = _reading(subject, finding)
        findings.append(finding)
    return worst(findings)
