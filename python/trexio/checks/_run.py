"""Runs the checks on a file, or on a wave function in memory."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

import numpy as np

from .._binding import InvalidValueError, StorageError
from .._model import Wavefunction, is_damage
from .._support import DataError, MissingExtra, NotApplicable, PathLike, working_on
from ..basis import TOLERANCE
from . import (
    _crystal_checks,
    _density_checks,
    _ecp_checks,
    _energy_checks,
    _expansion_density_checks,
    _expansions,
    _integral_records,
    _linked_state_checks,
    _nuclear_checks,
    _occupation_checks,
    _one_electron_checks,
    _orbitals,
    _structure,
    _system_checks,
    _trace_checks,
    _two_electron_checks,
)
from ._intake import subject_of
from ._result import FAILED, SKIPPED, Explanation, Finding, Lead, Result
from ._rounded_data import allowing_for_rounding
from ._subject import Subject, TooLong


class Check(NamedTuple):
    """A cheap check takes about as long as reading the data, or as the overlap of the basis."""

    run: Callable[[Subject], Finding]
    is_cheap: bool = True


CHECKS = {
    "shapes": Check(_structure.shapes),
    "index ranges": Check(_structure.index_ranges),
    "AO count": Check(_system_checks.ao_count),
    "electron counts": Check(_system_checks.electrons),
    "occupations": Check(_system_checks.occupations),
    "nuclear charges": Check(_nuclear_checks.charges),
    "nuclear repulsion": Check(_nuclear_checks.repulsion),
    "ECP": Check(_ecp_checks.terms),
    "cell": Check(_crystal_checks.cell),
    "k-points": Check(_crystal_checks.k_points),
    "AO overlap": Check(_orbitals.stored_overlap),
    "overlap by quadrature": Check(_orbitals.quadrature, is_cheap=False),
    "MO orthonormality": Check(_orbitals.orthonormality),
    "determinant counts": Check(_expansions.determinant_counts),
    "determinant repeats": Check(_expansions.determinant_repeats),
    "determinant norm": Check(_expansions.determinant_norm),
    "CSF projection": Check(_expansions.csf_projection),
    "spin": Check(_expansion_density_checks.spin, is_cheap=False),
    "RDM traces": Check(_trace_checks.density_traces),
    "RDM consistency": Check(_density_checks.density_consistency),
    "RDMs of determinants": Check(_expansion_density_checks.stored_densities, is_cheap=False),
    "occupations of density": Check(_occupation_checks.against_densities, is_cheap=False),
    "linked states": Check(_linked_state_checks.linked_states),
    "one-electron matrices": Check(_one_electron_checks.stored_matrices),
    "one-electron integrals": Check(_one_electron_checks.one_electron, is_cheap=False),
    "integral repeats": Check(_integral_records.integral_repeats),
    "integral bounds": Check(_integral_records.integral_bounds),
    "two-electron integrals": Check(_two_electron_checks.two_electron, is_cheap=False),
    "long-range integrals": Check(_two_electron_checks.long_range, is_cheap=False),
    "energy": Check(_energy_checks.stored_energy, is_cheap=False),
    "leading determinant": Check(_energy_checks.leading_determinant, is_cheap=False),
    "orbital energies": Check(_energy_checks.orbital_energies, is_cheap=False),
}
CHEAP = [name for name, each in CHECKS.items() if each.is_cheap]
# These need all determinants in memory.
HOLDING_DETERMINANTS = [
    "determinant repeats",
    "spin",
    "RDMs of determinants",
    "occupations of density",
    "energy",
    "leading determinant",
    "orbital energies",
]


class Outcome(NamedTuple):
    """A result, with the mistake that explains a failure, or with what a skipped check `wants`."""

    result: Result
    explanation: Explanation | None = None
    wants: str | None = None


def run_check(name: str, subject: Subject, is_faulty: bool) -> tuple[Outcome, tuple[Lead, ...]]:
    """`is_faulty` tells that an earlier check has failed. That verdict must not be lost to a crash."""
    try:
        with np.errstate(all="ignore"), working_on(name):
            finding = allowing_for_rounding(name, CHECKS[name].run, subject)
    except NotApplicable as reason:
        return Outcome(Result(name, SKIPPED, None, str(reason)), wants=_wanted(reason)), ()
    except InvalidValueError as fault:
        finding = Finding(FAILED, None, str(fault))
    except StorageError as damage:
        if subject.path is None or not is_damage(damage, subject.path):
            raise
        finding = (
            Finding(SKIPPED, None, "the file is damaged")
            if is_faulty
            else Finding(FAILED, None, str(damage))
        )
    except np.linalg.LinAlgError:  # as from a NaN
        finding = Finding(FAILED, None, "the data are not fit to compute with")
    except (ArithmeticError, AssertionError, IndexError, RuntimeError, ValueError):
        if not is_faulty:
            raise
        finding = Finding(SKIPPED, None, "the data are too faulty")
    error = None if finding.error is None else float(finding.error)
    result = Result(name, finding.status, error, finding.detail)
    return Outcome(result, finding.explanation), finding.leads


def run_checks(
    subject: Subject, only: Collection[str]
) -> Iterator[tuple[Outcome, tuple[Lead, ...]]]:
    is_faulty = False
    for name in CHECKS:
        if name in only:
            outcome, leads = run_check(name, subject, is_faulty)
            is_faulty = is_faulty or outcome.result.status == FAILED
            yield outcome, leads


def prepared(
    source: PathLike | Wavefunction, tolerance: float, quadrature: bool, everything: bool
) -> Subject:
    if not tolerance >= 0:
        raise DataError(f"the tolerance is {tolerance}, and must be a number of at least 0")
    subject = subject_of(source)
    subject.tolerance = tolerance
    subject.wants_quadrature = quadrature
    if everything:
        subject.longest_seconds = math.inf
    return subject


def _wanted(reason: BaseException | None) -> str | None:
    """The missing extra or option behind a reason, which may have been passed on in other words."""
    while reason is not None:
        if isinstance(reason, TooLong):
            return "--all"
        if isinstance(reason, MissingExtra):
            return f"the {reason.package} extra"
        reason = reason.__cause__ or reason.__context__
    return None


def examine(
    source: PathLike | Wavefunction,
    tolerance: float = TOLERANCE,
    *,
    quadrature: bool = False,
    everything: bool = False,
    only: Collection[str] = CHECKS,
) -> list[Outcome]:
    """As check, with the explanations. `only` has the names of those to run, such as CHEAP."""
    subject = prepared(source, tolerance, quadrature, everything)
    return [outcome for outcome, _ in run_checks(subject, only)]


def check(
    path: PathLike | Wavefunction,
    tolerance: float = TOLERANCE,
    *,
    quadrature: bool = False,
    everything: bool = False,
) -> list[Result]:
    """Checks the physics of a TREXIO file, or of a Wavefunction.

    Raises trexio.Error if the file cannot be read. A check whose data or optional package are
    missing is skipped. So is one that would take over about ten seconds, unless `everything` is
    set. With `quadrature`, the overlap of a Gaussian basis is integrated on a grid too.
    """
    outcomes = examine(path, tolerance, quadrature=quadrature, everything=everything)
    return [outcome.result for outcome in outcomes]


def overlap_error_norm(path: PathLike, *, of_orbitals: bool) -> tuple[float, float]:
    """The Frobenius norm and the largest element of the error of the MO or the stored AO overlap."""
    subject = subject_of(path)
    subject.longest_seconds = math.inf
    errors = _orbitals.mo_errors(subject) if of_orbitals else _orbitals.overlap_errors(subject)
    return float(np.linalg.norm(errors)), float(np.abs(errors).max())
