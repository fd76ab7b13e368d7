"""One field of two-electron integrals, beside those that PySCF computes from the basis.

Fields hold ⟨pr|qs⟩ = (pq|rs). Computed integrals have the axes (pair pq, pair rs).
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from itertools import chain
from typing import Any

import numpy as np

from .._model import Stream, hamiltonian_terms
from .._physics import OTHER_ORDER, Chunk, cholesky_vectors, integrals_of_vectors, pair_number
from .._support import Array, NotApplicable, extra, largest
from ._declarations import (
    has_own_repulsion,
    is_density_fitted,
    orbitals_of_class,
)
from ._operators import repulsion_seconds
from ._records import transposed, valid_chunks
from ._repulsion_mistakes import repulsion_mistakes, self_repulsion
from ._result import (
    PASSED,
    WARNING,
    Explanation,
    Finding,
    doubt,
    element,
    fault,
    place_of_largest,
)
from ._subject import SECONDS_PER_RECORD, Subject

# The integrals of this many orbitals take about two gigabytes.
MOST_ORBITALS = 180
# Cholesky vectors and density fitting are meant to be approximate, but not by more than this.
LARGEST_FITTING_ERROR = 5e-2
SAMPLE = 2000  # records of each chunk, on which a mistake is tried first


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


class Comparison:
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

    def computed_records(self) -> Stream:
        """One of each symmetric set of the integrals that were last computed."""
        computed = self.computed
        high, low = (self.used[part] for part in np.tril_indices(len(self.used)))
        pairs = np.flatnonzero(self.subject.same_spin(self.name, high, low))

        def chunks() -> Iterator[Chunk]:
            for count, pq in enumerate(pairs, 1):
                rs = pairs[:count]
                columns = np.broadcast_arrays(high[pq], high[rs], low[pq], low[rs])
                yield np.column_stack(columns), computed[pq, rs]

        return Stream(chunks)

    def _record_mistakes(self) -> Iterator[Explanation]:
        sample = _sample(self.records)
        for mistake in repulsion_mistakes(self.subject, self.name, self.records, self.expected):
            if self.values(mistake.undone_in(sample)).has_passed:
                explanation = mistake.explanation(self.name, self.records)
                if self.values(explanation.fields[self.name]).has_passed:
                    yield explanation

    def _over_aos(self) -> Iterator[Explanation]:
        """Integrals that were never transformed. The first one tells whether to compute the rest."""
        if self.name != "mo_2e_int.eri" or self.functions.shape != (self.mole.nao,) * 2:
            return
        firsts = [values[~np.any(indices, axis=1)] for indices, values in self.records]
        stored = np.concatenate(firsts)
        for whose, aos in (("the", self.subject.pyscf[1]), ("PySCF's", np.eye(self.mole.nao))):
            errors = stored - self_repulsion(self.mole, aos[0])
            if (
                len(aos) != len(self.used)
                or len(errors) == 0
                or largest(errors) > self.subject.tolerance
            ):
                continue
            other = copy(self)
            other.functions = aos
            other.compute()
            orders = {
                "": self.records,
                ", in chemists' order": transposed(self.records, OTHER_ORDER),
            }
            for order, records in orders.items():
                if other.values(records).has_passed:
                    mistake = f"{self.name} is over {whose} AOs{order}"
                    yield Explanation(mistake, {self.name: self.computed_records()})

    def judged_values(self) -> Finding:
        finding = self.values(self.records)
        if finding.has_passed:
            return finding
        subject = self.subject
        if "cholesky" not in self.name:
            rivals = subject.wanted_of(chain(self._record_mistakes(), self._over_aos()))
            if rivals:
                return finding.explained_by(*rivals)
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
