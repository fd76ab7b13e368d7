"""What a check is given: a wave function, and what several checks need computed once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from .._model import Wavefunction
from .._physics import to_mole
from .._support import Array, DataError, Location, NotApplicable
from ..basis import TOLERANCE, Basis, analytic_overlap, quadrature_overlap
from ._preconditions import require_computable
from ._result import Explanation, Finding

LONGEST_SECONDS = 10.0
# To read a record of a stream and do a few array operations on it.
SECONDS_PER_RECORD = 2e-7
SECONDS_PER_ATOM_AND_AO = 5e-3  # of the quadrature

# The fields that each cached value rests on, by the start of their names.
_OF_THE_BASIS = ("nucleus.coord", "basis.", "ao.")
DEPENDENCIES = {
    "basis": _OF_THE_BASIS,
    "analytic_overlap": _OF_THE_BASIS,
    "quadrature_overlap": _OF_THE_BASIS,
    "pyscf": (*_OF_THE_BASIS, "nucleus.", "ecp.", "cell.", "electron."),
    "of_expansion": ("determinant.", "electron.", "mo.spin"),
}


class TooLong(NotApplicable):
    """A check would take more time than it has been given."""


@dataclass
class Subject:
    """`path` is None for data in memory. `damaged` has a message for each field that could not be
    read, and `lengths` the number of records in each stream, as far as that is known.

    An overlap is Sᵢⱼ = ⟨χᵢ|χⱼ⟩, with the axes (AO, AO).
    """

    data: Wavefunction
    path: Location | None = None
    damaged: dict[str, str] = field(default_factory=dict)
    lengths: dict[str, int] = field(default_factory=dict)
    tolerance: float = TOLERANCE
    wants_quadrature: bool = False
    wants_rivals: bool = False
    longest_seconds: float = LONGEST_SECONDS

    def with_fields(self, fields: dict[str, Any]) -> Subject:
        """A changed copy, which keeps what has been computed from other fields."""
        changed = replace(self, data=self.data.changed(fields))
        for name, starts in DEPENDENCIES.items():
            is_affected = any(key.startswith(starts) for key in fields)
            if name in vars(self) and not is_affected:
                vars(changed)[name] = vars(self)[name]
        return changed

    def judged(
        self, measure: Callable[[Subject], Finding], mistakes: Iterable[Explanation]
    ) -> Finding:
        """What `measure` finds, with the first of the mistakes without which it would pass."""
        finding = measure(self)
        if finding.has_passed:
            return finding
        return finding.explained_by(*self.wanted_of(self.passing(measure, mistakes)))

    def passing(
        self, measure: Callable[[Subject], Finding], mistakes: Iterable[Explanation]
    ) -> Iterator[Explanation]:
        """The mistakes without which `measure` would pass."""
        for explanation in mistakes:
            try:
                has_passed = measure(self.with_fields(explanation.fields)).has_passed
            except (DataError, np.linalg.LinAlgError):
                continue  # this was not the mistake
            if has_passed:
                yield explanation

    def wanted_of(self, explanations: Iterable[Explanation]) -> list[Explanation]:
        """A report names the first that fits. A repair must know of all."""
        return list(islice(explanations, None if self.wants_rivals else 1))

    def afford(self, seconds: float) -> None:
        """Skips the check if its estimated time is too long."""
        if seconds > self.longest_seconds:
            raise TooLong(f"it would take about {_duration(seconds)}; --all runs it")

    def records(self, name: str) -> int:
        if name not in self.lengths:
            chunks = (chunk[1] if isinstance(chunk, tuple) else chunk for chunk in self.data[name])
            self.lengths[name] = sum(map(len, chunks))
        return self.lengths[name]

    def afford_reading(self, names: Iterable[str], passes: float = 1) -> None:
        self.afford(passes * SECONDS_PER_RECORD * sum(map(self.records, names)))

    @cached_property
    def basis(self) -> Basis:
        try:
            return Basis(self.data)
        except NotApplicable:
            raise
        except DataError:
            raise NotApplicable("the basis is faulty") from None

    @cached_property
    def analytic_overlap(self) -> Array:
        return analytic_overlap(self.basis)

    @cached_property
    def quadrature_overlap(self) -> Array:
        atoms = len(self.basis.centres)
        self.afford(SECONDS_PER_ATOM_AND_AO * atoms * self.basis.size)
        return quadrature_overlap(self.basis)

    @property
    def overlap(self) -> Array:
        return self.analytic_overlap if self.basis.is_plain_gaussian else self.quadrature_overlap

    @cached_property
    def pyscf(self) -> tuple[Any, Array]:
        """PySCF's Mole or Cell, and the matrix T with our AOs = T @ its AOs."""
        self.basis.require_plain_gaussian()
        require_computable(self.data)
        return to_mole(self.data)

    @cached_property
    def of_expansion(self) -> dict[str, Any]:
        """What has been computed from the determinants alone, by name."""
        return {}

    @cached_property
    def of_hamiltonian(self) -> dict[str, Any]:
        """The energies that have been computed, by name."""
        return {}

    def same_spin(self, name: str, first: Array, second: Array) -> Array:
        """Whether pairs of the functions that a field of integrals is over have one spin.

        Between orbitals of opposite spin, some programs store the spatial integral and some store 0.
        """
        if not name.startswith("mo"):
            return np.ones(np.shape(first), bool)
        spins = self.data.spins
        return np.asarray(spins[first] == spins[second])


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    if seconds < 7200:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.0f} h"
