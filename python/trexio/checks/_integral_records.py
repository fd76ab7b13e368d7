"""What holds of stored two-electron integrals (pq|rs) = ⟨pr|qs⟩, whatever the basis is."""

from __future__ import annotations

from functools import partial
from itertools import chain

import numpy as np

from .._model import stated_precision
from .._physics import pair_number
from .._support import Array, NotApplicable, largest
from ._records import in_physicists_order, padding_mistakes, repeats, valid_chunks
from ._result import PASSED, Finding, doubt, element, fault, worst
from ._subject import Subject

FIELDS = ["ao_2e_int.eri", "ao_2e_int.eri_lr", "mo_2e_int.eri", "mo_2e_int.eri_lr"]
# Programs drop integrals below a threshold. None is known to set it above this.
LARGEST_DROPPED = 1e-6


def _sizes(subject: Subject) -> dict[str, int]:
    """The stored fields, each with the number of the functions that it is over."""
    data = subject.data
    names = [name for name in FIELDS if name in data]
    if not names:
        raise NotApplicable("no two-electron integrals are stored")
    data.require_real_molecule()
    return {name: data[f"{name[:2]}.num"] for name in names}


def _symmetric_set(indices: Array) -> Array:
    p, r, q, s = indices.T
    return pair_number(pair_number(p, q), pair_number(r, s))


def integral_repeats(subject: Subject) -> Finding:
    """The eight orders of the indices that real orbitals make equal have one value."""
    findings = []
    for name, size in _sizes(subject).items():
        measure = partial(repeats, name=name, size=size, set_of=_symmetric_set)
        stream = subject.data[name]
        mistakes = chain([in_physicists_order(name, stream)], padding_mistakes(name, stream))
        findings.append(subject.judged(measure, mistakes))
    return worst(findings)


def _diagonals(subject: Subject, name: str, size: int) -> tuple[Array, Array]:
    """(pp|qq) and (pq|pq), each with the axes (p, q), and 0 where nothing is stored."""
    coulomb, exchange = np.zeros((2, size, size))
    for indices, values in valid_chunks(subject, name, size):
        p, r, q, s = indices.T
        at = (p == q) & (r == s)
        coulomb[p[at], r[at]] = coulomb[r[at], p[at]] = values[at]
        at = pair_number(p, q) == pair_number(r, s)
        exchange[p[at], q[at]] = exchange[q[at], p[at]] = values[at]
    return coulomb, exchange


def _bounds(name: str, size: int, subject: Subject) -> Finding:
    """Repulsion is positive: (pq|rs)² ≤ (pq|pq) (rs|rs), and any two densities have (pp|qq) > 0.

    A model Hamiltonian need be neither, so a breach is a warning.
    """
    coulomb, exchange = _diagonals(subject, name, size)
    if min(coulomb.min(), exchange.min()) < -subject.tolerance:
        if coulomb.min() < exchange.min():
            p, q = np.unravel_index(np.argmin(coulomb), coulomb.shape)
            return doubt(f"{element(name, (p, q, p, q))} is negative", -coulomb.min())
        p, q = np.unravel_index(np.argmin(exchange), exchange.shape)
        return doubt(f"{element(name, (p, p, q, q))} is negative", -exchange.min())

    roots = np.sqrt(np.maximum(exchange, 0) + LARGEST_DROPPED + stated_precision(subject.data))
    finding = Finding(PASSED, 0.0, f"{name} is within the Schwarz bounds")
    for indices, values in valid_chunks(subject, name, size):
        p, r, q, s = indices.T
        excess = np.maximum(np.abs(values) - roots[p, q] * roots[r, s], 0)
        if largest(excess) > max(subject.tolerance, finding.error or 0):
            at = np.argmax(excess)
            first, second = (p[at], q[at]), (r[at], s[at])
            a, b = min(first, second, key=lambda pair: exchange[pair])
            finding = doubt(
                f"{element(name, indices[at])} is {values[at]:.8g}, beyond the Schwarz bound, so "
                f"it is wrong or {element(name, (a, a, b, b))} is missing",
                largest(excess),
            )
    if not finding.has_passed:
        return finding

    is_used = coulomb.diagonal() != 0
    is_missing = np.outer(is_used, is_used) & (coulomb == 0)
    is_on_site_only = np.count_nonzero(coulomb) == np.count_nonzero(is_used)
    if np.any(is_missing) and not is_on_site_only:
        p, q = np.argwhere(is_missing)[0]
        return doubt(f"{element(name, (p, q, p, q))} is missing, which only a model allows")
    return finding


def integral_bounds(subject: Subject) -> Finding:
    findings = []
    for name, size in _sizes(subject).items():
        subject.afford_reading([name], passes=2)
        mistakes = [in_physicists_order(name, subject.data[name])]
        finding = subject.judged(partial(_bounds, name, size), mistakes)
        if finding.status == "warning" and name.startswith("ao"):  # AOs are no model
            finding = fault(finding.detail, finding.error)
        findings.append(finding)
    return worst(findings)
