"""The usual mistakes in one matrix of one-electron integrals, found by undoing each."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from .._model import BOHR_IN_ANGSTROM
from .._support import Array, NotApplicable, largest
from ._order_mistakes import reorderings
from ._result import Explanation
from ._subject import Subject

HARTREE_IN_EV = 27.211386245988  # CODATA 2018
ATOMIC_DIPOLE_IN_DEBYE = 2.541746473

# What a matrix was multiplied by.
FACTORS = {-1: "has the wrong sign", 2: "is twice too large", 0.5: "is half of what it should be"}
ENERGY_FACTORS = {HARTREE_IN_EV: "is in eV, not hartree"}
DIPOLE_FACTORS = {
    BOHR_IN_ANGSTROM: "is in Ångström (angstrom), not bohr",
    ATOMIC_DIPOLE_IN_DEBYE: "is in debye",
}

# For each operator, the sums of operators that get stored in its place.
MIX_UPS: dict[str, dict[str, list[str]]] = {
    "potential_n_e": {
        "holds T + V, the kinetic energy with the potential": ["kinetic", "potential_n_e"],
        "holds T + V with the ECP, the whole core Hamiltonian": ["kinetic", "potential_n_e", "ecp"],
        "includes the ECP": ["potential_n_e", "ecp"],
        "holds the kinetic energy": ["kinetic"],
    },
    "kinetic": {
        "holds T + V, the kinetic energy with the potential": ["kinetic", "potential_n_e"],
        "holds the potential": ["potential_n_e"],
    },
    "core_hamiltonian": {
        "lacks the ECP": ["kinetic", "potential_n_e"],
        "lacks the kinetic energy": ["potential_n_e", "ecp"],
        "has the ECP twice": ["kinetic", "potential_n_e", "ecp", "ecp"],
    },
    **{
        f"dipole_{axis}": {f"holds dipole_{other}": [f"dipole_{other}"] for other in "xyz"}
        for axis in "xyz"
    },
}


def _repaired(subject: Subject, name: str, expected: Array) -> Iterator[tuple[str, Array]]:
    """Each mistake that the stored matrix alone can undo, and the matrix without it."""
    stored = subject.data[name]
    for factor, mistake in (
        FACTORS | (DIPOLE_FACTORS if "dipole" in name else ENERGY_FACTORS)
    ).items():
        yield mistake, stored / factor
    yield "has one triangle alone", stored + stored.T - np.diag(stored.diagonal())
    if not name.startswith("ao"):
        return
    with suppress(NotApplicable):
        for mistake, reorder in reorderings(subject.basis):
            yield f"differs from the basis by a {mistake}", reorder(reorder(stored).T).T
    scales = _scales(stored, expected)
    yield "is over AOs of another scale (normalization)", stored / np.outer(scales, scales)


def _scales(stored: Array, expected: Array) -> Array:
    """f with stored[i, j] = fᵢ fⱼ expected[i, j], from the diagonal; 1 where that is zero."""
    is_usable = np.abs(expected.diagonal()) > 1e-8
    ratios = np.where(is_usable, stored.diagonal() / expected.diagonal(), 1)
    return np.asarray(np.sqrt(np.abs(ratios)))


def matrix_mistakes(
    subject: Subject,
    name: str,
    expected: Array,
    allowed: float,
    other_operator: Callable[[str], Array] | None = None,
) -> list[Explanation]:
    """Why a stored matrix is not the expected one. `other_operator` gives the matrix of a name."""
    return subject.wanted_of(_fitting(subject, name, expected, allowed, other_operator))


def _fitting(
    subject: Subject,
    name: str,
    expected: Array,
    allowed: float,
    other_operator: Callable[[str], Array] | None,
) -> Iterator[Explanation]:
    stored = subject.data[name]
    is_compared = subject.same_spin(name, *np.indices(stored.shape))

    def agree(first: Array, second: Array) -> bool:
        return largest((first - second)[is_compared]) <= allowed

    group, operator = name.split(".")
    if other_operator is not None:
        for mistake, parts in MIX_UPS.get(operator, {}).items():
            with suppress(NotApplicable):
                if agree(stored, np.sum([other_operator(f"{group}.{p}") for p in parts], axis=0)):
                    yield Explanation(f"{name} {mistake}", {name: expected})
        with suppress(NotApplicable):
            over_aos = other_operator(f"ao_1e_int.{operator}")
            if over_aos.shape == stored.shape and agree(stored, over_aos):
                yield Explanation(f"{name} is over the AOs", {name: expected})
    for mistake, repaired in _repaired(subject, name, expected):
        if agree(repaired, expected):
            yield Explanation(f"{name} {mistake}", {name: repaired})
