"""What a check is given, and what it finds."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from .._model import Wavefunction
from .._physics import to_mole
from .._support import Array, DataError, NotApplicable
from ..basis import Basis, analytic_overlap, quadrature_overlap


class Result(NamedTuple):
    """status is "passed", "failed" or "skipped". error is the largest deviation, if there is one."""

    name: str
    status: str
    error: float | None
    detail: str


class Finding(NamedTuple):
    """A check raises DataError for a plain fault, and NotApplicable to be skipped."""

    error: float | None = None
    detail: str = ""


def fail_on(problems: list[str]) -> None:
    if problems:
        raise DataError("; ".join(problems))


@dataclass
class Subject:
    """A file under test, with what several checks need computed once.

    `damaged` has a message for each field that could not be read. An overlap is Sᵢⱼ = ⟨χᵢ|χⱼ⟩, with
    the axes (AO, AO).
    """

    path: Path
    data: Wavefunction
    damaged: dict[str, str]
    tolerance: float
    wants_quadrature: bool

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
        return quadrature_overlap(self.basis)

    @property
    def overlap(self) -> Array:
        return self.analytic_overlap if self.basis.is_plain_gaussian else self.quadrature_overlap

    @cached_property
    def pyscf(self) -> tuple[Any, Array]:
        """PySCF's Mole or Cell, and the matrix T with our AOs = T @ its AOs."""
        self.basis.require_plain_gaussian()
        return to_mole(self.data)
