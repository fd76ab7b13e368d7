"""Stored two-electron integrals against those that PySCF computes from the basis.

Fields hold ⟨pr|qs⟩ = (pq|rs). Computed integrals have the axes (pair pq, pair rs).
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._model import Stream, hamiltonian_terms
from .._physics import OTHER_ORDER, Chunk, cholesky_vectors, integrals_of_vectors, pair_number
from .._support import Array, DataError, NotApplicable, extra, largest
from ._declarations import (
    has_own_repulsion,
    is_density_fitted,
    orbitals_of_class,
)
from ._operators import repulsion_seconds
from ._records import valid_chunks
from ._repulsion_mistakes import repulsion_mistakes
from ._result import PASSED, WARNING, Finding, doubt, element, fault, place_of_largest, worst
from ._subject import SECONDS_PER_RECORD, Subject

# The integrals of this many orbitals take about two gigabytes.
MOST_ORBITALS = 180
# Cholesky vectors and density fitting are meant to be approximate, but not by more than this.
LARGEST_FITTING_ERROR = 5e-2
SAMPLE = 2000  # records of each chunk, on which a mistake is tried first
# Of the range-separation parameter, in 1/bohr.
RANGE_OF_MU = (1e-3, 1e3)


def _fields(subject: Subject, operator: str) -> list[str]:
    names = [
        f"{level}_2e_int.{operator}{form}" for level in ("ao", "mo") for form in ("", "_cholesky")
    ]
    stored = [name for name in names if name in subject.data]
    if not stored:
        raise NotApplicable("none are stored")
    subject.data.require_real_molecule()
    return stored


def _functions(subject: Subject, name: str) -> tuple[Any, Array]:
    """PySCF's molecule, and the functions that a field is over: our MOs or our AOs.

    The functions have the axes (function, PySCF's AO).
    """
    if not name.startswith("mo"):
        return subject.pyscf
    coefficients = subject.data["mo.coefficient"]
    mole, to_our_aos = subject.pyscf
    return mole, coefficients @ to_our_aos


def _as_records(subject: Subject, name: str, size: int) -> Stream:
    """The integrals of a field, or of its Cholesky vectors, in physicists' order."""
    if not name.endswith("cholesky"):
        return Stream(lambda: valid_chunks(subject, name, size))
    vectors = cholesky_vectors(subject.data, name, size)

    def chunks() -> Iterator[Chunk]:
        for indices, values in integrals_of_vectors(vectors):
            yield indices[:, OTHER_ORDER], values

    return Stream(chunks)


class _Comparison:
    """One field, with the computed integrals among the functions that occur in it."""

    def __init__(self, subject: Subject, name: str, passes: int) -> None:
        """`passes` tells how often the integrals of the basis will be computed."""
        self.subject = subject
        self.name = name
        self.mole, self.functions = _functions(subject, name)
        reading = 4 * SECONDS_PER_RECORD * subject.records(name)
        if name.endswith("cholesky"):
            reading = SECONDS_PER_RECORD * len(self.functions) ** 4 / 2
        subject.afford(2 * passes * repulsion_seconds(subject) + reading)
        size = len(self.functions)
        self.records = _as_records(subject, name, size)
        self.is_used = np.zeros(size, bool)
        for indices, values in self.records:
            self.is_used[indices[values != 0]] = True
        self.used = np.flatnonzero(self.is_used)
        if len(self.used) > MOST_ORBITALS:
            raise NotApplicable(f"they are computed for up to {MOST_ORBITALS} orbitals")
        self._places = np.maximum(np.cumsum(self.is_used) - 1, 0)
        self.computed = np.zeros((1, 1))

    def compute(self, mu: float = 0) -> None:
        """For erf(μ r) / r if μ is positive, erfc(−μ r) / r if it is negative, and else 1 / r."""
        if len(self.used) > 0:
            with self.mole.with_range_coulomb(mu):
                self.computed = extra("pyscf.ao2mo").full(self.mole, self.functions[self.used].T)

    def _pairs(self, indices: Array) -> tuple[Array, Array]:
        p, r, q, s = self._places[indices].T
        return pair_number(p, q), pair_number(r, s)

    def expected(self, indices: Array, values: Array) -> Array:
        """The computed value of each record, or its own where there is nothing to compare."""
        p, r, q, s = indices.T
        same_spin = self.subject.same_spin
        is_compared = same_spin(self.name, p, q) & same_spin(self.name, r, s)
        is_compared &= np.all(self.is_used[indices], axis=1)
        return np.where(is_compared, self.computed[self._pairs(indices)], values)

    def values(self, records: Stream) -> Finding:
        error, detail = 0.0, ""
        for indices, values in records:
            expected = self.expected(indices, values)
            if largest(values - expected) > error:
                error = largest(values - expected)
                (at,) = place_of_largest(values - expected)
                place = element("the integral " if "cholesky" in self.name else "", indices[at])
                detail = f"{place} is {values[at]:.8g}, but the basis gives {expected[at]:.8g}"
        if error <= self.subject.tolerance:
            return Finding(PASSED, error, f"{self.name} is what the basis gives")
        return fault(f"{self.name}{': ' if 'cholesky' in self.name else ''}{detail}", error)

    def judged_values(self) -> Finding:
        finding = self.values(self.records)
        if finding.has_passed:
            return finding
        subject = self.subject
        if "cholesky" not in self.name:
            sample = _sample(self.records)
            for mistake in repulsion_mistakes(subject, self.name, self.records, self.expected):
                if self.values(mistake.undone_in(sample)).has_passed:
                    explanation = mistake.explanation(self.name, self.records)
                    if self.values(explanation.fields[self.name]).has_passed:
                        return finding.explained_by(explanation)
        if has_own_repulsion(subject.data):
            return finding.read_as(PASSED, hamiltonian_terms(subject.data))
        if (finding.error or 0) > LARGEST_FITTING_ERROR:
            return finding
        if is_density_fitted(subject.data):
            return finding.read_as(PASSED, hamiltonian_terms(subject.data))
        if "cholesky" in self.name:
            return finding.read_as(WARNING, "the vectors may be truncated, or of density fitting")
        return finding

    def omissions(self) -> Finding:
        """The largest integral among the functions in use that is not stored. It spoils `computed`."""
        for indices, _ in self.records:
            left, right = self._pairs(indices[np.all(self.is_used[indices], axis=1)])
            self.computed[left, right] = self.computed[right, left] = 0
        high, low = (self.used[part] for part in np.tril_indices(len(self.used)))
        is_mixed = np.flatnonzero(~self.subject.same_spin(self.name, high, low))
        self.computed[is_mixed] = self.computed[:, is_mixed] = 0
        sizes = np.abs(self.computed, out=self.computed)
        count = np.count_nonzero(np.tril(sizes > self.subject.tolerance))
        if count == 0:
            return Finding()
        rs, pq = sorted(np.unravel_index(np.argmax(sizes), sizes.shape))
        missing = element(self.name, (high[pq], high[rs], low[pq], low[rs]))
        error = float(sizes[pq, rs])
        return fault(
            f"{missing} is missing, of size {error:.8g}; {count} are missing in all", error
        )

    def unused_functions(self) -> Finding:
        """Programs store the integrals of an active space alone."""
        is_lacking = ~self.is_used
        if self.name.startswith("mo"):
            outside = ("core", "inactive", "virtual", "deleted")
            is_lacking &= ~orbitals_of_class(self.subject.data, *outside)
        if not np.any(is_lacking):
            return Finding()
        count, first = np.count_nonzero(is_lacking), np.argmax(is_lacking)
        detail = f"{self.name} is missing for {count} orbitals, the first of which is {first}"
        if self.name.startswith("ao") or len(self.used) == 0:
            return fault(detail)
        return doubt(f"{detail}; it may be of an active space, though mo.class does not say so")


def _sample(records: Stream) -> Stream:
    chunks = []
    for indices, values in records:
        step = max(1, len(values) // SAMPLE)
        chunks.append((indices[::step].copy(), values[::step].copy()))
    return Stream(lambda: chunks)


def _judged(comparison: _Comparison) -> Finding:
    finding = comparison.judged_values()
    if not finding.has_passed:
        return finding
    if has_own_repulsion(comparison.subject.data):
        return finding
    return worst([finding, comparison.omissions(), comparison.unused_functions()])


def two_electron(subject: Subject) -> Finding:
    findings = []
    for name in _fields(subject, "eri"):
        comparison = _Comparison(subject, name, passes=1)
        comparison.compute()
        findings.append(_judged(comparison))
    return worst(findings)


def _fitted_mu(comparison: _Comparison, sign: int) -> float | None:
    """The μ at which a computed (pp|pp), which is monotonic in it, is the stored one.

    The format has no field for μ. The sign is that which _Comparison.compute takes. The most
    diffuse function is used, since any other is less sensitive to a small μ.
    """
    diagonal: dict[int, float] = {}
    for indices, values in comparison.records:
        is_diagonal = np.all(indices == indices[:, :1], axis=1) & (values != 0)
        diagonal.update(zip(indices[is_diagonal, 0], values[is_diagonal]))
    if not diagonal:
        raise DataError(f"every integral (pp|pp) of {comparison.name} is missing or zero")
    p = min(diagonal, key=lambda p: abs(diagonal[p]))
    mole, function = comparison.mole, comparison.functions[[p]].T

    def excess(logarithm: float) -> float:
        with mole.with_range_coulomb(sign * math.exp(logarithm)):
            return float(extra("pyscf.ao2mo").full(mole, function)[0, 0] - diagonal[p])

    low, high = map(math.log, RANGE_OF_MU)
    if not excess(low) * excess(high) < 0:
        return None
    return sign * math.exp(extra("scipy.optimize").brentq(excess, low, high, xtol=1e-11))


def _long_range_finding(comparison: _Comparison) -> Finding:
    name = comparison.name
    finding = fault(f"{name} has an integral (pp|pp) that erf(μ r) / r gives for no μ")
    mu = _fitted_mu(comparison, 1)
    if mu is not None:
        comparison.compute(mu)
        finding = _judged(comparison)
        finding = finding._replace(detail=f"{finding.detail}, with the fitted μ = {mu:.6g}")
    if finding.status != "failed" or finding.explanation:
        return finding
    for other, what in ((0.0, "the whole 1 / r"), (_fitted_mu(comparison, -1), "the short range")):
        if other is not None:
            comparison.compute(other)
            if comparison.values(comparison.records).has_passed:
                return finding.read_as(finding.status, f"{name} holds the integrals of {what}")
    return finding


def long_range(subject: Subject) -> Finding:
    """The integrals of erf(μ r) / r, with one μ for each field."""
    names = _fields(subject, "eri_lr")
    return worst(_long_range_finding(_Comparison(subject, name, passes=16)) for name in names)
