"""What all importers share: nuclei, ECPs, and orbitals that are checked before they are kept."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from .._model import Wavefunction, nuclear_repulsion, symbol_of
from .._physics import atoms_with_hidden_ecp
from .._support import Array, DataError, NotApplicable, largest
from ..basis import (
    CARTESIAN_NORMS,
    LETTERS,
    ORCA,
    TOLERANCE,
    Basis,
    Convention,
    ForeignShell,
    analytic_overlap,
    import_shells,
    orthonormality_errors,
)
from ._options import Options

EXACT = 1e-9  # an error that no other convention can improve on


class Term(NamedTuple):
    """Of an ECP. The power is the true one of r."""

    momentum: int
    power: int
    exponent: float
    coefficient: float


@dataclass
class Atom:
    number: int
    position: Sequence[float] | Array  # bohr
    core: int = 0
    is_ghost: bool = False
    local_momentum: int = 0
    terms: list[Term] = field(default_factory=list)

    @property
    def charge(self) -> int:
        return 0 if self.is_ghost else self.number - self.core


@dataclass
class Orbitals:
    """Of one spin, or of both if they are restricted. Row by row, over the source's functions."""

    coefficients: Array
    energies: Any = None
    occupations: Any = None
    symmetries: Any = None

    def filled(self, *counts: int) -> Orbitals:
        """With an electron in each of the first orbitals, for each count."""
        if max(counts) > len(self.coefficients):
            raise DataError(
                f"{max(counts)} orbitals are occupied, but only {len(self.coefficients)} are given"
            )
        return replace(
            self,
            occupations=sum((np.arange(len(self.coefficients)) < count) * 1.0 for count in counts),
        )


def fill(sets: list[Orbitals], up: int, down: int) -> list[Orbitals]:
    return (
        [sets[0].filled(up, down)] if len(sets) == 1 else [sets[0].filled(up), sets[1].filled(down)]
    )


def scf_kind(sets: Sequence[object], up: int, down: int) -> str:
    return "UHF" if len(sets) == 2 else "RHF" if up == down else "ROHF"


def split_electrons(count: int, multiplicity: int | None) -> tuple[int, int]:
    unpaired = count % 2 if multiplicity is None else multiplicity - 1
    if not 0 <= unpaired <= count or (count - unpaired) % 2:
        raise DataError(f"{count} electrons cannot have the multiplicity {unpaired + 1}")
    return (count + unpaired) // 2, (count - unpaired) // 2


def momenta_of(letters: str) -> list[int]:
    """SP, or L, is an s and a p shell with the same exponents. Empty if the letters name no shell."""
    letters = letters.lower()
    return (
        [0, 1]
        if letters in ("sp", "l")
        else [LETTERS.index(letters)]
        if letters in list(LETTERS)
        else []
    )


def shells_of(atom: int, momenta: list[int], is_pure: bool, table: Array) -> list[ForeignShell]:
    """The table has the exponents, and a column of coefficients for each angular momentum."""
    return [
        ForeignShell(atom, momentum, is_pure, table[:, 0], column)
        for momentum, column in zip(momenta, table.T[1:])
    ]


def molecule(
    program: str, atoms: list[Atom], electrons: tuple[int, int] | None, energy: float | None = None
) -> Wavefunction:
    charges = np.array([atom.charge for atom in atoms], float)
    positions = np.array([atom.position for atom in atoms], float)
    fields = {
        "metadata.code": [program],
        "nucleus.label": [symbol_of(atom.number) for atom in atoms],
        "nucleus.charge": charges,
        "nucleus.coord": positions,
        "nucleus.repulsion": nuclear_repulsion(charges, positions),
        "pbc.periodic": 0,
        "state.energy": energy,
    }
    if electrons is not None:
        fields |= {"electron.up_num": electrons[0], "electron.dn_num": electrons[1]}
    result = Wavefunction().changed(fields | _ecp_fields(atoms))
    if bare := sorted({symbol_of(atom.number) for atom in atoms if atom.core and not atom.terms}):
        result.notes.append(
            f"the source has the core electrons, but not the parameters, of the ECP on {', '.join(bare)}"
        )
    return result


def _ecp_fields(atoms: list[Atom]) -> dict[str, Any]:
    terms = [(index, *term) for index, atom in enumerate(atoms) for term in atom.terms]
    fields: dict[str, Any] = {"ecp.z_core": np.array([atom.core for atom in atoms])}
    if not terms:
        return fields if np.any(fields["ecp.z_core"]) else {}
    names = (
        f"ecp.{name}" for name in ("nucleus_index", "ang_mom", "power", "exponent", "coefficient")
    )
    return (
        fields
        | dict(zip(names, map(np.array, zip(*terms))))
        | {"ecp.max_ang_mom_plus_1": np.array([atom.local_momentum for atom in atoms])}
    )


def make_periodic(wavefunction: Wavefunction, lattice: Array) -> None:
    """The sum over one cell is not the nuclear repulsion of a crystal."""
    del wavefunction.fields["nucleus.repulsion"]
    wavefunction.fields |= {"pbc.periodic": 1} | {
        f"cell.{axis}": vector for axis, vector in zip("abc", lattice)
    }


def _with_variants(conventions: Sequence[Convention]) -> Iterator[Convention]:
    """The known conventions, and then every other mixture of their traits."""
    yield from conventions
    for bare, normalizes, norm, signs in itertools.product(
        (False, True), (True, False), CARTESIAN_NORMS, ((), ORCA.negated_m)
    ):
        traits = ["primitive norms in the coefficients"] * bare + [
            "contractions not normalized"
        ] * (not normalizes)
        traits += [f"Cartesian functions with {norm}"] * (norm != "each normalized") + [
            "ORCA's signs"
        ] * bool(signs)
        name = f"{conventions[0].name} with {', '.join(traits) or 'no changes'}"
        yield replace(
            conventions[0],
            name=name,
            has_bare_primitives=bare,
            normalizes_contractions=normalizes,
            cartesian_norm=norm,
            negated_m=signs,
        )


class _Trial(NamedTuple):
    error: float
    convention: Convention
    fields: dict[str, Any]
    matrix: Array


def _trials(
    wavefunction: Wavefunction,
    shells: list[ForeignShell],
    conventions: Sequence[Convention],
    coefficients: Array,
    spins: Array,
) -> Iterator[_Trial]:
    overlaps: dict[bool, Array] = {}
    for convention in _with_variants(conventions):
        fields, matrix = import_shells(shells, convention)
        if (key := convention.has_bare_primitives) not in overlaps:
            overlaps[key] = analytic_overlap(Basis(wavefunction.changed(fields)))
        yield _Trial(
            largest(orthonormality_errors(coefficients @ matrix, overlaps[key], spins)),
            convention,
            fields,
            matrix,
        )


def _best(trials: Iterator[_Trial], known: int) -> _Trial:
    """A wrong sign can cost less than the tolerance, so all known conventions are heard first.

    A later one must do clearly better, since rounding can favour either of two that both fit.
    """
    best = next(trials)
    for position, trial in enumerate(trials if best.error > EXACT else (), 1):
        if position >= known and best.error <= TOLERANCE:
            break
        if trial.error < best.error / 2:
            best = trial
    return best


def orbital_fields(sets: list[Orbitals], matrix: Array) -> dict[str, Any]:
    coefficients = np.concatenate([part.coefficients for part in sets]) @ matrix
    fields = {
        "mo.coefficient": coefficients.real,
        "mo.spin": np.repeat(range(len(sets)), [len(part.coefficients) for part in sets]),
    }
    if np.iscomplexobj(coefficients):
        fields["mo.coefficient_im"] = coefficients.imag
    for name, attribute in (
        ("mo.energy", "energies"),
        ("mo.occupation", "occupations"),
        ("mo.symmetry", "symmetries"),
    ):
        if all(getattr(part, attribute) is not None for part in sets):
            values = [value for part in sets for value in getattr(part, attribute)]
            fields[name] = values if attribute == "symmetries" else np.array(values, float)
    return fields


def judge(
    wavefunction: Wavefunction, error: float, convention: Convention, options: Options
) -> None:
    verdict = (
        f"the orbitals are {error:.1e} from orthonormal in the convention of {convention.name}"
    )
    if error > TOLERANCE and not options.unchecked:
        raise DataError(f"{verdict}, and no other does better; --unchecked writes the file anyway")
    wavefunction.notes.append(verdict if error <= TOLERANCE else f"NOT SOUND: {verdict}")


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
    spins = np.repeat(range(len(sets)), [len(part.coefficients) for part in sets])
    results = []
    for shells in readings:
        size = sum(shell.size for shell in shells)
        padded = [
            replace(
                part,
                coefficients=np.pad(
                    part.coefficients, ((0, 0), (0, size - part.coefficients.shape[1]))
                ),
            )
            for part in sets
        ]
        coefficients = np.concatenate([part.coefficients for part in padded])
        try:
            results.append(
                (
                    _best(
                        _trials(wavefunction, shells, conventions, coefficients, spins),
                        len(conventions),
                    ),
                    padded,
                )
            )
        except NotApplicable:
            if not results and shells is readings[-1]:
                raise
        if results and results[-1][0].error <= TOLERANCE:
            break
    (error, convention, fields, matrix), padded = min(results, key=lambda result: result[0].error)
    judge(wavefunction, error, convention, options)
    wavefunction.fields |= fields | orbital_fields(padded, matrix)
    if (
        len({shell.is_pure for shell in readings[0] if shell.momentum > 1}) > 1
        and fields["ao.cartesian"]
    ):
        wavefunction.notes.append(
            "the source mixes pure and Cartesian shells, so all are stored as Cartesian"
        )
    if hidden := atoms_with_hidden_ecp(wavefunction):
        del wavefunction.fields["nucleus.repulsion"]
        wavefunction.notes.append(
            f"the basis suggests an ECP on {', '.join(hidden)}, which the source does not state; "
            "nucleus.charge is the full charge"
        )
    return matrix
