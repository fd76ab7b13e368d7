"""Checks of the overlap and of the molecular orbitals."""

from __future__ import annotations

import numpy as np

from .._physics import periodic_overlap
from .._support import Array, NotApplicable, largest
from ..basis import orthonormality_errors
from ._mistakes import explain
from ._result import Finding, Subject


def _k_points(subject: Subject) -> Array:
    """The axes are (k-point, reciprocal vector). Without any, there is the Γ point."""
    return np.asarray(subject.data.get("pbc.k_point", np.zeros((1, 3))))


def _overlap_at(subject: Subject, k_point: Array) -> Array:
    """S(k) of a periodic system, with the axes (AO, AO)."""
    cell, to_our_aos = subject.pyscf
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


def stored_overlap(subject: Subject) -> Finding:
    return Finding(largest(overlap_errors(subject)))


def quadrature(subject: Subject) -> Finding:
    """The overlap from a grid, on which the other checks rest when the basis is not Gaussian."""
    if subject.data.is_periodic:
        raise NotApplicable("the system is periodic")
    if not subject.basis.is_plain_gaussian:
        errors = subject.data["ao_1e_int.overlap"] - subject.quadrature_overlap
        return Finding(largest(errors), "against the stored one")
    if not subject.wants_quadrature:
        raise NotApplicable("the analytic overlap serves Gaussians; --quadrature runs this too")
    errors = subject.analytic_overlap - subject.quadrature_overlap
    return Finding(largest(errors), "against the analytic one")


def mo_errors(subject: Subject) -> Array:
    """C* S Cᵀ − 1 between orbitals of one spin, and 0 between others. C has the axes (MO, AO).

    For a molecule the axes are (MO, MO). A periodic system has such a block for each k-point, with
    S(k), and the result is their elements end to end.
    """
    data = subject.data
    coefficients = data.complex_array("mo.coefficient")
    if not data.is_periodic:
        return orthonormality_errors(coefficients, subject.overlap, data.spins)
    k_of_orbital = np.asarray(data.get("mo.k_point", np.zeros(len(coefficients))))
    k_count = data.get("pbc.k_point_num", 1)
    if not np.all(np.isin(k_of_orbital, range(k_count))):
        raise NotApplicable("mo.k_point is faulty")
    blocks = []
    for k, k_point in enumerate(_k_points(subject)):
        is_at_k = k_of_orbital == k
        overlap = _overlap_at(subject, k_point)
        errors = orthonormality_errors(coefficients[is_at_k], overlap, data.spins[is_at_k])
        blocks.append(errors.ravel())
    return np.concatenate(blocks)


def orthonormality(subject: Subject) -> Finding:
    error = largest(mo_errors(subject))
    if subject.data.is_periodic:
        return Finding(error)
    if error <= subject.tolerance:
        return Finding(error, "" if subject.basis.is_plain_gaussian else "by quadrature")
    return Finding(error, explain(subject, error))
