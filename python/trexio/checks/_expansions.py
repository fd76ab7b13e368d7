"""Checks of determinants and CSFs.

`words` is a chunk of determinant.list, with the axes (determinant, word): the 64-bit words of the
up electrons, and then those of the down ones.
"""

from __future__ import annotations

import numpy as np

from .._model import Stream
from .._physics import determinant_hashes, unpack
from .._support import Array, DataError
from ._determinant_mistakes import count_mistakes, counted_from_one
from ._result import PASSED, WARNING, Explanation, Finding, compared, doubt, fault, measured
from ._subject import Subject

# Cross terms cancel if their sum is below this share of the sum of their sizes.
CANCELLATION = 1e-2
# An expansion that has lost more than half of its weight is not just truncated.
LEAST_TRUNCATED_NORM = 0.5**0.5


def _count_hint(subject: Subject, occupied: Array) -> str:
    """`occupied` has the axes (determinant, spin, orbital)."""
    counts = occupied.sum(axis=2)
    electrons = subject.data.electrons
    if np.all(counts == electrons):
        return "" if np.any(occupied[:, :, 0]) else "; it counts from 1"
    if np.all(counts == electrons[::-1]):
        return "; up and down are swapped"
    lacking = np.unique(electrons - counts)
    if len(lacking) == 1 and lacking[0] > 0:
        return f"; it leaves out {lacking[0]} closed orbitals"
    return ""


def _electrons_in_each(subject: Subject) -> Finding:
    data = subject.data
    seen = 0
    for words in data["determinant.list"]:
        bits_per_spin = 64 * words.shape[1] // 2
        occupied = unpack(words, bits_per_spin)  # (determinant, spin, orbital)
        up, down = data.electrons
        has_wrong_count = np.any(occupied.sum(axis=2) != (up, down), axis=1)
        has_stray_electron = np.any(occupied[:, :, data["mo.num"] :], axis=(1, 2))
        is_bad = has_wrong_count | has_stray_electron
        if np.any(is_bad):
            return fault(
                f"determinant.list[{seen + np.argmax(is_bad)}] does not have {up} up and {down} "
                f"down electrons within mo.num orbitals{_count_hint(subject, occupied)}"
            )
        seen += len(words)
    return Finding()


def determinant_counts(subject: Subject) -> Finding:
    """Each determinant has N↑ and N↓ electrons within mo.num orbitals, and one coefficient."""
    data = subject.data
    subject.afford_reading(["determinant.list"], passes=2)
    finding = _electrons_in_each(subject)
    if not finding.has_passed:
        fitting = subject.passing(_electrons_in_each, count_mistakes(data))
        return finding.undone_by(*subject.wanted_of(fitting))
    seen = subject.records("determinant.list")
    if "determinant.coefficient" in data:
        coefficient_count = sum(map(len, data["determinant.coefficient"]))
        if coefficient_count != seen:
            raise DataError(
                f"there are {seen} determinants, but determinant.coefficient has {coefficient_count}"
            )
    if seen > 0 and next(counted_from_one(data), None):
        return doubt("determinant.list leaves orbital 0 empty throughout, as if it counted from 1")
    return Finding(detail=f"{seen} determinants")


def _cross_terms(coefficients: Array, groups: Array) -> Array:
    """For each group of equal determinants, what adding them up adds to ⟨Ψ|Ψ⟩: (Σ c)² − Σ c²."""
    return np.asarray(np.bincount(groups, coefficients) ** 2 - np.bincount(groups, coefficients**2))


def determinant_repeats(subject: Subject) -> Finding:
    """Hashes take 8 bytes a determinant. Those that share one are then compared in full.

    Some programs list the determinants of each CSF in turn. Such repeats are sound, and are known by
    cross terms that cancel, since CSFs are orthogonal.
    """
    data = subject.data
    stream = data["determinant.list"]
    subject.afford_reading(["determinant.list"])
    hashes = np.concatenate([determinant_hashes(words) for words in stream])
    hashes.sort()
    shared_hashes = hashes[1:][hashes[1:] == hashes[:-1]]
    if len(shared_hashes) == 0:
        return Finding()

    masks = [np.isin(determinant_hashes(words), shared_hashes) for words in stream]
    suspects = np.concatenate([words[mask] for words, mask in zip(stream, masks)])
    distinct, groups = np.unique(suspects, axis=0, return_inverse=True)
    repeats = len(suspects) - len(distinct)
    if repeats == 0:
        return Finding()

    detail = f"{repeats} of the determinants in determinant.list repeat an earlier one"
    if "determinant.coefficient" not in data:
        raise DataError(detail)
    coefficients = data["determinant.coefficient"].whole()
    if len(coefficients) != len(hashes):
        raise DataError(detail)
    cross_terms = _cross_terms(coefficients[np.concatenate(masks)], groups.ravel())
    change_of_norm = abs(float(cross_terms.sum()))
    if change_of_norm < CANCELLATION * np.abs(cross_terms).sum():
        detail += ", as parts of different CSFs; adding them up keeps the norm"
        return Finding(PASSED, change_of_norm, detail)
    raise DataError(detail)


def norm_of(coefficients: Stream) -> float:
    return float(np.sqrt(sum(chunk @ chunk for chunk in coefficients)))


def determinant_norm(subject: Subject) -> Finding:
    """√(Σᵢ cᵢ²) = 1, over the coefficients of the determinants."""
    name = "determinant.coefficient"
    stream = subject.data[name]
    subject.afford_reading([name], passes=0.2)
    norm = norm_of(stream)
    finding = measured(abs(norm - 1), subject.tolerance, f"the norm of {name} is {norm:.8f}")
    if finding.has_passed:
        return finding
    has_negative = any(np.any(chunk < 0) for chunk in stream)
    if not has_negative and abs(sum(chunk.sum() for chunk in stream) - 1) <= subject.tolerance:
        # The signs are lost, so nothing undoes this.
        return finding.explained_by(Explanation("it holds the squares of the coefficients", {}))
    if LEAST_TRUNCATED_NORM < norm < 1:
        return finding.read_as(WARNING, "the expansion may be truncated")
    if norm > 1 and any(np.any(np.abs(chunk) == 1) for chunk in stream):
        return finding.read_as(WARNING, "it may have intermediate normalization")
    if norm > 0 and "jastrow.type" in subject.data:
        return finding.read_as(WARNING, "beside a Jastrow factor, the norm has no meaning")
    return finding


def csf_projection(subject: Subject) -> Finding:
    """Determinant i has the coefficient cᵢ = Σₖ dₖ Pₖᵢ.

    d is csf.coefficient, and P is csf.det_coefficient, with the axes (CSF, determinant).
    """
    data = subject.data
    csfs = data["csf.coefficient"].whole()
    stored = data["determinant.coefficient"].whole()
    if len(csfs) != data.get("csf.num", len(csfs)):
        raise DataError(f"csf.num is {data['csf.num']}, but there are {len(csfs)} coefficients")
    projected = np.zeros(len(stored))
    for indices, values in data["csf.det_coefficient"]:
        if indices.min() < 0 or np.any(indices.max(axis=0) >= (len(csfs), len(stored))):
            raise DataError("the tuples of csf.det_coefficient are not (CSF, determinant)")
        csf, determinant = indices.T
        projected += np.bincount(determinant, values * csfs[csf], len(stored))
    source = "csf.coefficient and csf.det_coefficient give"
    return compared("determinant.coefficient", stored, projected, source, subject.tolerance)
