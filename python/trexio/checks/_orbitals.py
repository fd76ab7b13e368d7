"""Checks of the overlap and of the molecular orbitals."""

from __future__ import annotations

import numpy as np

from .._physics import periodic_overlap
from .._support import Array, NotApplicable, largest
from ..basis import orthonormality_errors
from ._mistakes import explain
from ._result import Finding, Subject


def _k_points(subject: Subject) -> Array:
    return np.asarray(subject.data.get("pbc.k_point", np.zeros((1, 3))))


def overlap_errors(subject: Subject) -> Array:
    stored = subject.data.complex_array("ao_1e_int.overlap")
    if not subject.data.is_periodic:
        return np.asarray(stored - subject.overlap)
    # The format does not say which k-point the one matrix is for; programs take 0 or the first.
    forms = [
        periodic_overlap(*subject.pyscf, point) for point in (np.zeros(3), _k_points(subject)[0])
    ]
    if "ao_1e_int.overlap_im" not in subject.data:
        forms = [form.real for form in forms]
    return np.asarray(min((stored - form for form in forms), key=largest))


def stored_overlap(subject: Subject) -> Finding:
    return Finding(largest(overlap_errors(subject)))


def quadrature(subject: Subject) -> Finding:
    """The check of the stored overlap and of the orbitals rest on this when the basis is not Gaussian."""
    if subject.data.is_periodic:
        raise NotApplicable("the system is periodic")
    if not subject.basis.is_plain_gaussian:
        return Finding(
            largest(subject.data["ao_1e_int.overlap"] - subject.quadrature_overlap),
            "against the stored one",
        )
    if not subject.wants_quadrature:
        raise NotApplicable("the analytic overlap serves Gaussians; --quadrature runs this too")
    return Finding(
        largest(subject.analytic_overlap - subject.quadrature_overlap), "against the analytic one"
    )


def mo_errors(subject: Subject) -> Array:
    data = subject.data
    coefficients = data.complex_array("mo.coefficient")
    if not data.is_periodic:
        return orthonormality_errors(coefficients, subject.overlap, data.spins)
    points = np.asarray(data.get("mo.k_point", np.zeros(len(coefficients))))
    if not np.all(np.isin(points, range(data.get("pbc.k_point_num", 1)))):
        raise NotApplicable("mo.k_point is faulty")
    blocks = [
        orthonormality_errors(
            coefficients[points == k],
            periodic_overlap(*subject.pyscf, point),
            data.spins[points == k],
        ).ravel()
        for k, point in enumerate(_k_points(subject))
    ]
    return np.concatenate(blocks)


def orthonormality(subject: Subject) -> Finding:
    error = largest(mo_errors(subject))
    if error <= subject.tolerance or subject.data.is_periodic:
        return Finding(
            error,
            "" if subject.data.is_periodic or subject.basis.is_plain_gaussian else "by quadrature",
        )
    return Finding(error, explain(subject, error))
