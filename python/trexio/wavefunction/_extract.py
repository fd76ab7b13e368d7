"""Cuts a wave function down: the order of the steps, and what is put right after them."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from numbers import Integral, Real
from typing import Any

import numpy as np

from .._model import Wavefunction, stated_precision, unstored_terms
from .._physics import (
    energy_of_expansion,
    estimated_seconds,
    exceeds_memory,
    expansion_densities,
    has_expansion,
)
from .._support import DataError
from ._draft import Draft
from ._dropping import drop_fields, require_known
from ._folding import fold
from ._one_state import has_other_states, one_state, state_count
from ._orbital_lists import orbital_numbers
from ._rotation import make_natural
from ._selection import select
from ._truncation import truncate

# As in check, which would otherwise compute the energy and find nothing to hold it against.
LONGEST_SECONDS = 10.0
ONE_BODY = ("rdm.1e", "rdm.1e_up", "rdm.1e_dn")


def extract(
    wavefunction: Wavefunction,
    *,
    state: int | None = None,
    natural: bool = False,
    orbitals: str | Iterable[int] | None = None,
    active: tuple[int, int] | None = None,
    determinants: int | None = None,
    weight: float | None = None,
    drop: str | Iterable[str] = (),
) -> Wavefunction:
    """A part of a wave function, as one state that stands alone. The steps come in this order:

    `state` takes that one of the states in memory, counting from 0.
    `natural` rotates to the natural orbitals, fullest first.
    `orbitals` keeps these, in the order given: numbers from 0, or a text such as "0-4,lumo+1".
    `active`, a pair (electrons, orbitals), folds the core into the Hamiltonian of that space.
    `determinants` keeps at most so many, and `weight` enough for that share of the squared norm;
    spin partners and CSFs stay whole, and the result is sorted and renormalized.
    `drop` leaves out the fields or groups with these names.

    Whatever rests on what changed is transformed, or left out. The notes of the result tell
    which, and metadata.description tells the steps. Its streams read from those of the original.
    """
    words = [drop] if isinstance(drop, str) else list(drop)
    _require_sound_options(state, active, determinants, weight)
    require_known(wavefunction, words)
    draft = _started(wavefunction, state)
    original = draft.data
    truncates = determinants is not None or weight is not None
    if natural:
        make_natural(draft, needs_expansion=truncates)
    if orbitals is not None:
        select(draft, orbital_numbers(draft.data, orbitals))
    if active is not None:
        fold(draft, int(active[0]), int(active[1]), is_order_given=orbitals is not None)
    if truncates:
        truncate(draft, determinants, weight)
    _compute_anew(draft, original, is_folded=active is not None)
    if stated_precision(draft.data) and (natural or active is not None):
        draft.note("rounding.precision is that of the original; sums of its values may err by more")
    if words:
        drop_fields(draft, words)
    return _finished(draft, original)


def _require_whole(value: Any, least: int, what: str) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise DataError(f"{what} is {value}, and must be a whole number of at least {least}")


def _require_sound_options(state: Any, active: Any, determinants: Any, weight: Any) -> None:
    if state is not None:
        _require_whole(state, 0, "the state")
    if determinants is not None:
        _require_whole(determinants, 1, "the number of determinants")
    if weight is not None and not (isinstance(weight, Real) and 0 < float(weight) <= 1):
        raise DataError(f"the weight is {weight}, and must be above 0 and at most 1, such as 0.99")
    if active is not None:
        if np.shape(active) != (2,):
            raise DataError(f"the active space is {active}, and must be (electrons, orbitals)")
        _require_whole(active[0], 1, "the number of active electrons")
        _require_whole(active[1], 1, "the number of active orbitals")


def _started(wavefunction: Wavefunction, state: int | None) -> Draft:
    """Other states would not follow the edits, so the links to them go."""
    number = int(wavefunction.get("state.id", 0) if state is None else state)
    draft = Draft(one_state(wavefunction, number))
    if has_other_states(wavefunction):
        draft.did(f"took state {number} of {state_count(wavefunction)}, without the others")
    further = [name for name in draft.data.fields if "coefficient_state_" in name]
    draft.put(dict.fromkeys(["state.file_name", *further]))
    return draft


def _compute_anew(draft: Draft, original: Wavefunction, is_folded: bool) -> None:
    """What the new determinants tell of the state, as far as it is quickly had."""
    data = draft.data
    is_new = draft.has_other_state or is_folded
    if not is_new or not has_expansion(data):
        return
    if exceeds_memory(data):
        draft.note("the determinants are too many to compute occupations or an energy from")
        return
    if draft.has_other_state:
        densities = expansion_densities(data)
        fields = {name: densities[name] for name in ONE_BODY if name in original}
        draft.put(fields | {"mo.occupation": densities["rdm.1e"].diagonal().copy()})
        draft.note(f"computed from the new determinants: {', '.join(['mo.occupation', *fields])}")
    if "jastrow.type" in data:
        draft.note("the Jastrow factor is kept, but was made for the old determinants")
    elif not unstored_terms(data):
        with suppress(DataError):  # there may be no integrals
            _compute_energy(draft, original)


def _compute_energy(draft: Draft, original: Wavefunction) -> None:
    if estimated_seconds(draft.data, "expansion") > LONGEST_SECONDS:
        return
    energy = energy_of_expansion(draft.data)
    draft.put({"state.energy": energy.hartree})
    note = f"state.energy is that of the new determinants, {energy.hartree:.8f}"
    if "state.energy" in original:
        note += f"; it was {original['state.energy']:.8f}"
    draft.note(note)


def _in_short(names: list[str], present: Iterable[str]) -> str:
    """A group that is gone as a whole is named in place of its fields."""
    groups_left = {name.split(".")[0] for name in present}
    groups = [name.split(".")[0] for name in names]
    words = [
        name if group in groups_left or groups.count(group) == 1 else f"{group}.*"
        for name, group in zip(names, groups)
    ]
    return ", ".join(dict.fromkeys(words))


def _finished(draft: Draft, original: Wavefunction) -> Wavefunction:
    by_reason: dict[str, list[str]] = {}
    for name, reason in draft.lost.items():
        if name in original and name not in draft.data:
            by_reason.setdefault(reason, []).append(name)
    for reason, names in by_reason.items():
        draft.note(f"left out {_in_short(names, draft.data.fields)}: {reason}")
    if draft.steps:
        earlier = str(draft.data.get("metadata.description", "")).strip()
        if earlier and not earlier.endswith("."):
            earlier += "."
        made = f"Made by trexio extract, which {'; '.join(draft.steps)}."
        draft.put({"metadata.description": f"{earlier} {made}".strip()})
    return draft.data
