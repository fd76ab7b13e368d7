"""Checks of the overlap and of the molecular orbitals."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._physics import periodic_overlap
from .._support import Array, NotApplicable, largest
from ..basis import orthonormality_errors
from ._crystal_checks import crystal_mistakes
from ._matrix_mistakes import matrix_mistakes
from ._mistakes import orbital_mistakes
from ._nuclear_checks import unit_mistakes
from ._result import FAILED, PASSED, Finding, compared, fault, measured, place_of_largest
from ._subject import Subject

# For the lattice sum of the overlap of two AOs.
SECONDS_PER_PERIODIC_PAIR = 3e-5


def _k_points(subject: Subject) -> Array:
    """The axes are (k-point, reciprocal vector). Without any, there is the Γ point."""
    return np.asarray(subject.data.get("pbc.k_point", np.zeros((1, 3))))


def _overlap_at(subject: Subject, k_point: Array) -> Array:
    """S(k) of a periodic system, with the axes (AO, AO)."""
    cell, to_our_aos = subject.pyscf
    subject.afford(SECONDS_PER_PERIODIC_PAIR * len(_k_points(subject)) * subject.basis.size**2)
    return periodic_overlap(cell, to_our_aos, k_point)


def overlap_errors(subject: Subject) -> Array:
    """The stored overlap less the computed Sᵢⱼ = ⟨χᵢ|χⱼ⟩, with the axes (AO, AO)."""
    stored = subject.data.complex_array("ao_1e_int.overlap")
    if not subject.data.is_periodic:
        return np.asarray(stored - subject.overlap)
    # The format does not say which k-point the one matrix is for; programs take 0 or the first.
    k_points = (np.zeros(3), _k_points(subject)[0])
    overlaps = [_overlap_at(subject, k_point) for k_point in k_points]
    if "ao_1e_int.overlap_im" not in subject.data:
        overlaps = [overlap.real for overlap in overlaps]
    errors = [stored - overlap for overlap in overlaps]
    return np.asarray(min(errors, key=largest))


def _overlap_finding(subject: Subject) -> Finding:
    stored = subject.data.complex_array("ao_1e_int.overlap")
    computed = stored - overlap_errors(subject)
    return compared("ao_1e_int.overlap", stored, computed, "the basis gives", subject.tolerance)


def stored_overlap(subject: Subject) -> Finding:
    data = subject.data
    if data.is_periodic:
        finding = subject.judged(_overlap_finding, crystal_mistakes(data))
    else:
        finding = subject.judged(_overlap_finding, unit_mistakes(data))
    if finding.has_passed or finding.explanation:
        return finding
    name = "ao_1e_int.overlap"
    computed = data[name] - overlap_errors(subject).real
    return finding.explained_by(*matrix_mistakes(subject, name, computed, subject.tolerance))


def quadrature(subject: Subject) -> Finding:
    """The overlap from a grid, on which the other checks rest when the basis is not Gaussian."""
    if subject.data.is_periodic:
        raise NotApplicable("the system is periodic")
    if not subject.basis.is_plain_gaussian:
        errors = subject.data["ao_1e_int.overlap"] - subject.quadrature_overlap
        return measured(largest(errors), subject.tolerance, "against the stored one")
    if not subject.wants_quadrature:
        raise NotApplicable("the analytic overlap serves Gaussians; --quadrature runs this too")
    subject = replace(subject, longest_seconds=math.inf)  # it was asked for
    errors = subject.analytic_overlap - subject.quadrature_overlap
    return measured(largest(errors), subject.tolerance, "against the analytic one")


def mo_errors(subject: Subject) -> Array:
    """C* S Cᵀ − 1 between orbitals of one spin, and 0 between others. C has the axes (MO, AO).

    A periodic system has such a block for each k-point, with S(k). The result is their elements end
    to end.
    """
    return np.concatenate([errors.ravel() for _, errors in _blocks(subject)])


def _blocks(subject: Subject) -> Iterator[tuple[Array, Array]]:
    """For each k-point, the numbers of its orbitals and C* S Cᵀ − 1 among them."""
    data = subject.data
    coefficients = data.complex_array("mo.coefficient")
    if not data.is_periodic:
        errors = orthonormality_errors(coefficients, subject.overlap, data.spins)
        yield np.arange(len(errors)), errors
        return
    k_of_orbital = np.asarray(data.get("mo.k_point", np.zeros(len(coefficients))))
    k_count = data.get("pbc.k_point_num", 1)
    if not np.all(np.isin(k_of_orbital, range(k_count))):
        raise NotApplicable("mo.k_point is faulty")
    for k, k_point in enumerate(_k_points(subject)):
        at_k = np.flatnonzero(k_of_orbital == k)
        overlap = _overlap_at(subject, k_point)
        yield at_k, orthonormality_errors(coefficients[at_k], overlap, data.spins[at_k])


def _orthonormality_finding(subject: Subject) -> Finding:
    orbitals, errors = max(_blocks(subject), key=lambda block: largest(block[1]))
    error = largest(errors)
    if error <= subject.tolerance:
        return Finding(PASSED, error, "" if subject.basis.is_plain_gaussian else "by quadrature")
    i, j = place_of_largest(errors)
    if i == j:
        detail = (
            f"row {orbitals[i]} of mo.coefficient has the squared norm {1 + errors[i, i].real:.8g}"
        )
    else:
        detail = f"rows {orbitals[i]} and {orbitals[j]} of mo.coefficient overlap by {error:.8g}"
    return fault(detail, error)


def orthonormality(subject: Subject) -> Finding:
    data = subject.data
    mistakes = crystal_mistakes(data) if data.is_periodic else []
    finding = subject.judged(_orthonormality_finding, mistakes)
    if finding.has_passed or finding.explanation:
        return finding
    if not data.is_periodic:
        rivals = subject.wanted_of(orbital_mistakes(subject, finding.error or 0))
        if rivals:
            return finding.explained_by(*rivals)
    return finding.read_as(FAILED, "none of the usual mistakes explains it")
