"""Which orbitals are the HOMO, the LUMO and their neighbours."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError, NotApplicable, largest
from .determinant_tables import single_determinant
from .expansion import Expansion, has_expansion
from .large_expansions import heaviest_record, is_large_expansion

FRONTIER_NAME = re.compile(r"(homo)(?:-(\d+))?|(lumo)(?:\+(\d+))?")
CANONICAL = re.compile(r"(?i)\s*((RO|R|U)?(HF|KS)|SCF|CASCI|canonical)\b")  # a mo.type
OCCUPATION_DECIMALS = 6
HELD = 0.25  # of the largest occupation, above which an orbital counts as occupied


def has_orbital_energies(wavefunction: Wavefunction) -> bool:
    """Programs that have none may store zeros."""
    energies = np.asarray(wavefunction.get("mo.energy", [0]))
    return bool(np.all(np.isfinite(energies)) and np.any(energies))


def _goes_by_occupation(wavefunction: Wavefunction) -> bool:
    """The energies of natural or active orbitals, if they have any, say little."""
    kind = wavefunction.get("mo.type", "")
    may_be_smeared = (
        wavefunction.is_unrestricted and has_orbital_energies(wavefunction) and not kind
    )
    if CANONICAL.match(kind) or may_be_smeared:
        return False
    occupations = np.round(wavefunction.get("mo.occupation", [0]), OCCUPATION_DECIMALS)
    return bool(np.all(np.isfinite(occupations)) and largest(occupations % 1) > 0)


def _reference(wavefunction: Wavefunction) -> Array:
    """The determinant that says which MOs are occupied, with the axes (spin, MO).

    A list need not start with its leading determinant. That of an excited state is no reference.
    """
    if has_expansion(wavefunction) and not wavefunction.get("state.id"):
        with suppress(NotApplicable):
            if "determinant.coefficient" in wavefunction and is_large_expansion(wavefunction):
                return heaviest_record(wavefunction)
            return np.asarray(Expansion.of(wavefunction).leading)
    return single_determinant(wavefunction)[0]


def _is_occupied(wavefunction: Wavefunction) -> Array:
    """With several k-points, or an unknown spin, the electron counts give no determinant."""
    has_k_points = np.any(wavefunction.get("mo.k_point", 0)) or (
        wavefunction.get("pbc.k_point_num", 1) > 1
    )
    if has_k_points or ("electron.up_num" not in wavefunction and "mo.occupation" in wavefunction):
        occupations = np.asarray(wavefunction["mo.occupation"])
        return np.asarray(occupations > HELD * occupations.max())
    return np.asarray(np.any(_reference(wavefunction), axis=0))


def from_the_frontier(wavefunction: Wavefunction, name: str) -> Array:
    """The occupied orbitals from the HOMO down, or the empty ones from the LUMO up.

    Active orbitals come first. Then they go by occupation if that is fractional, by energy, by
    spin, and by their stored order.
    """
    is_occupied = _is_occupied(wavefunction)
    direction = -1 if name == "homo" else 1
    keys = [direction * np.arange(len(is_occupied)), wavefunction.spins]  # the last one decides
    if has_orbital_energies(wavefunction):
        keys.append(direction * np.asarray(wavefunction["mo.energy"]))
    if _goes_by_occupation(wavefunction):
        keys.append(-direction * np.round(wavefunction["mo.occupation"], OCCUPATION_DECIMALS))
    if "mo.class" in wavefunction:
        keys.append(
            np.array([kind.strip().lower() != "active" for kind in wavefunction["mo.class"]])
        )
    if any(len(key) != len(is_occupied) for key in keys):
        raise DataError(f"a field of mo does not have {len(is_occupied)} values")
    order = np.lexsort(keys)
    return np.asarray(order[is_occupied[order] == (name == "homo")])


def chosen_orbital(wavefunction: Wavefunction, orbital: str) -> tuple[int, list[str]]:
    """Its number, which counts from 0 as the fields do, and remarks for a title."""
    count = wavefunction.orbital_count
    if orbital.isdecimal() and int(orbital) < count:
        return int(orbital), []
    match = FRONTIER_NAME.fullmatch(orbital)
    if match is None:
        raise DataError(
            "the orbital must be homo, lumo, homo-N, lumo+N, spin or a number from 0 to "
            f"{count - 1}, not {orbital}"
        )
    choices = from_the_frontier(wavefunction, match[1] or match[3])
    rule = ""
    if _goes_by_occupation(wavefunction):
        rule = " by occupation"
    elif not has_orbital_energies(wavefunction):  # so the two spins cannot be compared
        rule = " by stored order"
        choices = choices[wavefunction.spins[choices] == 0]
    distance = int(match[2] or match[4] or 0)
    if distance >= len(choices):
        raise DataError(f"there is no {orbital.upper()}")
    return int(choices[distance]), [orbital.upper() + rule]
