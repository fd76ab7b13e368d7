"""Runs the checks on a file."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np

from .._binding import InvalidValueError
from .._model import load
from .._support import NotApplicable, PathLike, track
from ..basis import TOLERANCE
from . import (
    _expansions,
    _integrals,
    _linked_state_checks,
    _orbitals,
    _structure,
    _system_checks,
    _trace_checks,
)
from ._result import Finding, Result, Subject

CHECKS: dict[str, Callable[[Subject], Finding]] = {
    "shapes": _structure.shapes,
    "index ranges": _structure.index_ranges,
    "AO count": _system_checks.ao_count,
    "electron counts": _system_checks.electrons,
    "nuclear repulsion": _system_checks.repulsion,
    "AO overlap": _orbitals.stored_overlap,
    "overlap by quadrature": _orbitals.quadrature,
    "MO orthonormality": _orbitals.orthonormality,
    "determinant counts": _expansions.determinant_counts,
    "determinant repeats": _expansions.determinant_repeats,
    "determinant norm": _expansions.determinant_norm,
    "CSF projection": _expansions.csf_projection,
    "RDM traces": _trace_checks.density_traces,
    "linked states": _linked_state_checks.linked_states,
    "one-electron integrals": _integrals.one_electron,
    "two-electron integrals": _integrals.two_electron,
}


def _subject(path: PathLike, tolerance: float, quadrature: bool) -> Subject:
    damaged: dict[str, str] = {}
    data = load(path, damaged=damaged)
    return Subject(Path(path), data, damaged, tolerance, quadrature)


def _run(name: str, subject: Subject) -> Result:
    try:
        error, detail = CHECKS[name](subject)
    except NotApplicable as reason:
        return Result(name, "skipped", None, str(reason))
    except InvalidValueError as fault:
        return Result(name, "failed", None, str(fault))
    has_passed = error is None or error <= subject.tolerance
    return Result(name, "passed" if has_passed else "failed", error, detail)


def check(
    path: PathLike, tolerance: float = TOLERANCE, *, quadrature: bool = False
) -> list[Result]:
    """Checks the physics of a TREXIO file. Raises trexio.Error if the file cannot be read.

    A check whose data or optional package are missing is skipped. With `quadrature`, the overlap of
    a Gaussian basis is integrated on a grid too.
    """
    subject = _subject(path, tolerance, quadrature)
    with np.errstate(all="ignore"):
        return [_run(name, subject) for name in track(CHECKS, "checks", len(CHECKS))]


def overlap_error_norm(path: PathLike, *, of_orbitals: bool) -> tuple[float, float]:
    """The Frobenius norm and the largest element of the error of the MO or the stored AO overlap."""
    subject = _subject(path, TOLERANCE, quadrature=False)
    errors = _orbitals.mo_errors(subject) if of_orbitals else _orbitals.overlap_errors(subject)
    return float(np.linalg.norm(errors)), float(np.abs(errors).max())
