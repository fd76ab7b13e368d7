"""The check that imported orbitals pass before they are kept.

A file seldom says how its functions are signed and normalized. Under the right convention its
orbitals are orthonormal, (C T)* S (C T)ᵀ = 1 within each spin, so conventions are tried in turn:

    C  (orbital, function of the source)  the coefficients as they were read
    T  (function of the source, AO)       the source's functions = T @ our AOs, by the convention
    S  (AO, AO)                           the overlap of our AOs
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._model import Wavefunction
from .._physics import atoms_with_hidden_ecp
from .._support import Array, DataError, NotApplicable, largest
from ..basis import (
    CARTESIAN_NORMS,
    ORCA,
    TOLERANCE,
    Basis,
    Convention,
    ForeignShell,
    analytic_overlap,
    gamma_overlap,
    import_shells,
    orthonormality_errors,
)
from ._imported_orbitals import Orbitals, orbital_fields, spins_of
from ._options import Options
from ._shell_blocks import times_blocks

EXACT = 1e-9  # an error that no other convention can improve on


class Trial(NamedTuple):
    error: float  # the largest element of |(C T)* S (C T)ᵀ − 1|
    convention: Convention
    basis_fields: dict[str, Any]
    matrix: Array  # T
    sets: list[Orbitals]  # C


def overlap_of(wavefunction: Wavefunction) -> Array:
    """S, which for a periodic system is that at the Γ point."""
    basis = Basis(wavefunction)
    if wavefunction.is_periodic:
        return gamma_overlap(basis, np.array([wavefunction[f"cell.{axis}"] for axis in "abc"]))
    return analytic_overlap(basis)


def error_of(sets: list[Orbitals], matrix: Array, overlap: Array) -> float:
    """The largest element of |(C T)* S (C T)ᵀ − 1|."""
    over_aos = times_blocks(np.concatenate([orbitals.coefficients for orbitals in sets]), matrix)
    return largest(orthonormality_errors(over_aos, overlap, spins_of(sets)))


def _traits(convention: Convention) -> str:
    traits = []
    if convention.has_bare_primitives:
        traits.append("primitive norms in the coefficients")
    if not convention.normalizes_contractions:
        traits.append("contractions not normalized")
    if convention.cartesian_norm != "each normalized":
        traits.append(f"Cartesian functions with {convention.cartesian_norm}")
    if convention.negated_m:
        traits.append("ORCA's signs")
    return ", ".join(traits) or "no changes"


def _with_variants(conventions: Sequence[Convention]) -> Iterator[Convention]:
    """The known conventions, and then the first of them with every mixture of traits."""
    yield from conventions
    first = conventions[0]
    mixtures = itertools.product(
        (False, True), (True, False), CARTESIAN_NORMS, ((), ORCA.negated_m)
    )
    for has_bare_primitives, normalizes_contractions, cartesian_norm, negated_m in mixtures:
        variant = replace(
            first,
            has_bare_primitives=has_bare_primitives,
            normalizes_contractions=normalizes_contractions,
            cartesian_norm=cartesian_norm,
            negated_m=negated_m,
        )
        yield replace(variant, name=f"{first.name} with {_traits(variant)}")


def _trials(
    wavefunction: Wavefunction,
    shells: list[ForeignShell],
    conventions: Sequence[Convention],
    sets: list[Orbitals],
) -> Iterator[Trial]:
    size = sum(shell.size for shell in shells)
    sets = [orbitals.padded(size) for orbitals in sets]
    overlaps: dict[bool, Array] = {}  # one trait alone changes our AOs; the others change only T
    for convention in _with_variants(conventions):
        basis_fields, matrix = import_shells(shells, convention)
        is_bare = convention.has_bare_primitives
        if is_bare not in overlaps:
            overlaps[is_bare] = overlap_of(wavefunction.changed(basis_fields))
        error = error_of(sets, matrix, overlaps[is_bare])
        yield Trial(error, convention, basis_fields, matrix, sets)


def _best_convention(trials: Iterator[Trial], known_count: int) -> Trial:
    """A wrong sign can cost less than the tolerance, so all known conventions are heard first.

    A later one must do clearly better, since rounding can favour either of two that both fit.
    """
    best = next(trials)
    if best.error <= EXACT:
        return best
    for position in itertools.count(1):
        is_settled = position >= known_count and best.error <= TOLERANCE
        trial = None if is_settled else next(trials, None)
        if trial is None:
            break
        if trial.error < best.error / 2:
            best = trial
    return best


def best_reading(
    wavefunction: Wavefunction,
    readings: list[list[ForeignShell]],
    conventions: Sequence[Convention],
    sets: list[Orbitals],
) -> Trial:
    """The first reading that some convention fits, or else the one that comes closest."""
    misfits: list[Trial] = []
    for shells in readings:
        trials = _trials(wavefunction, shells, conventions, sets)
        try:
            best = _best_convention(trials, len(conventions))
        except NotApplicable:
            if not misfits and shells is readings[-1]:
                raise
            continue
        if best.error <= TOLERANCE:
            return best
        misfits.append(best)
    return min(misfits, key=lambda trial: trial.error)


def judge(
    wavefunction: Wavefunction, error: float, convention: Convention, options: Options
) -> None:
    """Notes how far the orbitals are from orthonormal, or refuses them."""
    verdict = (
        f"the orbitals are {error:.1e} from orthonormal in the convention of {convention.name}"
    )
    if error <= TOLERANCE:
        wavefunction.notes.append(verdict)
    elif options.unchecked:
        wavefunction.notes.append(f"NOT SOUND: {verdict}")
    else:
        raise DataError(f"{verdict}, and no other does better; --unchecked writes the file anyway")


def add_orbitals(
    wavefunction: Wavefunction,
    readings: list[list[ForeignShell]],
    conventions: Sequence[Convention],
    sets: list[Orbitals],
    options: Options,
) -> Array:
    """Adds the basis and the orbitals, in the convention that makes those orthonormal.

    `readings` are the ways to take the shells, the likeliest first. Coefficients beyond a row's end
    are 0. Returns the matrix T with the source's functions = T @ our AOs.
    """
    best = best_reading(wavefunction, readings, conventions, sets)
    judge(wavefunction, best.error, best.convention, options)
    keep(wavefunction, best, readings[0])
    note_hidden_ecp(wavefunction)
    return best.matrix


def keep(wavefunction: Wavefunction, best: Trial, shells: list[ForeignShell]) -> None:
    """Adds the basis and the orbitals of a trial that was judged."""
    wavefunction.fields |= best.basis_fields
    wavefunction.fields |= orbital_fields(best.sets, best.matrix)

    purities = {shell.is_pure for shell in shells if shell.momentum > 1}
    if len(purities) > 1 and wavefunction["ao.cartesian"]:
        wavefunction.notes.append(
            "the source mixes pure and Cartesian shells, so all are stored as Cartesian"
        )


def note_hidden_ecp(wavefunction: Wavefunction) -> None:
    if hidden := atoms_with_hidden_ecp(wavefunction):
        wavefunction.fields.pop("nucleus.repulsion", None)
        wavefunction.notes.append(
            f"the basis suggests an ECP on {', '.join(hidden)}, which the source does not state; "
            "nucleus.charge is the full charge"
        )
