"""Finds which of the usual mistakes keeps orbitals from being orthonormal, by undoing each."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._support import Array, largest
from ..basis import orthonormality_errors
from ._order_mistakes import other_coefficients
from ._result import Explanation
from ._scale_mistakes import implied_scales, other_overlaps, other_scales
from ._subject import Subject

SAMPLE = 40  # orbitals, which are enough to tell the candidates apart
FEWEST_FITTED_AOS = 5


class _Candidate(NamedTuple):
    """A mistake, with the C and S that undo it. If it is the right one, C* S Cᵀ = 1."""

    explanation: Explanation
    coefficients: Array  # (MO, AO)
    overlap: Array  # (AO, AO)

    def error(self, spins: Array) -> float:
        return largest(orthonormality_errors(self.coefficients, self.overlap, spins))


def _candidates(subject: Subject, coefficients: Array, rows: Array) -> Iterator[_Candidate]:
    """For the orbitals in `rows` alone. The order is the same whichever those are."""
    basis = subject.basis
    overlap = subject.overlap
    for mistake, repaired in other_coefficients(basis, coefficients, rows):
        fields = {"mo.coefficient": repaired.real}
        if np.iscomplexobj(repaired):
            fields["mo.coefficient_im"] = repaired.imag
        yield _Candidate(Explanation(mistake, fields), repaired, overlap)
    for mistake, scales in other_scales(basis, overlap):
        explanation = Explanation(mistake, {"ao.normalization": basis.normalization * scales})
        yield _Candidate(explanation, coefficients[rows] * scales, overlap)
    if basis.is_plain_gaussian:
        for explanation, other_overlap in other_overlaps(basis):
            yield _Candidate(explanation, coefficients[rows], other_overlap)


def _of_single_aos(subject: Subject, coefficients: Array, limit: float) -> Iterator[Explanation]:
    """The n factors are fitted, and so the proof is in the n (n − 1) / 2 other overlaps."""
    spins = subject.data.spins
    scales = implied_scales(coefficients[spins == 0], subject.overlap)
    if scales is None or len(scales) < FEWEST_FITTED_AOS or np.all(scales == 1):
        return
    error = largest(orthonormality_errors(coefficients * scales, subject.overlap, spins))
    if error <= limit:
        others = np.flatnonzero(scales != 1)
        mistake = (
            f"the orbitals assume another normalization of {len(others)} AOs, such as "
            f"{scales[others[0]]:.6g} times AO {others[0]} (without that, the error is {error:.0e})"
        )
        yield Explanation(mistake, {"ao.normalization": subject.basis.normalization * scales})


def orbital_mistakes(subject: Subject, error: float) -> Iterator[Explanation]:
    """Each candidate is tried on a sample of the orbitals, and one that passes then on all."""
    coefficients = subject.data.complex_array("mo.coefficient")
    spins = subject.data.spins
    all_rows = np.arange(len(coefficients))
    sample_rows = np.unique(np.linspace(0, len(coefficients) - 1, SAMPLE).astype(int))
    limit = max(subject.tolerance, min(1e-2, error / 1000))

    is_explained = False
    for position, on_sample in enumerate(_candidates(subject, coefficients, sample_rows)):
        if on_sample.error(spins[sample_rows]) > limit:
            continue
        whole_candidates = _candidates(subject, coefficients, all_rows)
        on_all = next(itertools.islice(whole_candidates, position, None))
        remaining_error = on_all.error(spins)
        if remaining_error <= limit:
            mistake, fields = on_all.explanation
            rest = f"without that, the error is {remaining_error:.0e}"
            is_explained = True
            yield Explanation(f"{mistake} ({rest})", fields)
    if not is_explained:
        yield from _of_single_aos(subject, coefficients, limit)
