"""The checks of stored two-electron integrals against the basis."""

from __future__ import annotations

import math

import numpy as np

from .._support import DataError, NotApplicable, extra
from ._declarations import (
    has_own_repulsion,
)
from ._repulsion_comparison import Comparison
from ._result import (
    Explanation,
    Finding,
    fault,
    worst,
)
from ._subject import Subject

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


def _judged(comparison: Comparison) -> Finding:
    finding = comparison.judged_values()
    if not finding.has_passed:
        return finding
    if has_own_repulsion(comparison.subject.data):
        return finding
    return worst([finding, comparison.omissions(), comparison.unused_functions()])


def two_electron(subject: Subject) -> Finding:
    findings = []
    for name in _fields(subject, "eri"):
        comparison = Comparison(subject, name, passes=1)
        comparison.compute()
        findings.append(_judged(comparison))
    return worst(findings)


def _fitted_mu(comparison: Comparison, sign: int) -> float | None:
    """The μ at which a computed (pp|pp), which is monotonic in it, is the stored one.

    The format has no field for μ. The sign is that which Comparison.compute takes. The most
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


def _long_range_finding(comparison: Comparison) -> Finding:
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
                mistake = f"{name} holds the integrals of {what}"
                if other == 0 or "cholesky" in name:  # μ is lost, or the form is not ours to change
                    return finding.read_as(finding.status, mistake)
                comparison.compute(-other)
                repair = Explanation(mistake, {name: comparison.computed_records()})
                return finding.explained_by(repair)
    return finding


def long_range(subject: Subject) -> Finding:
    """The integrals of erf(μ r) / r, with one μ for each field."""
    names = _fields(subject, "eri_lr")
    return worst(_long_range_finding(Comparison(subject, name, passes=16)) for name in names)
