"""Keeps some orbitals, in a new order, and the part of the state that lies in them."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .._model import Stream, Wavefunction
from .._physics import has_expansion, single_determinant
from .._support import Array, DataError, largest
from ._draft import Draft, Fields
from ._families import total_weight
from ._orbital_lists import as_ranges
from ._pieces import Pieces, has_csfs, moved_csfs, sorting_signs, words_of
from ._roles import Role
from ._subsets import among, orbitals_in, remembered_if_small

# An occupation, an element of a density matrix or an amplitude that can go without a change.
NEGLIGIBLE = 1e-10
# The same for a share of the weight, which is a square.
NEGLIGIBLE_WEIGHT = 1e-14

OF_ORBITALS = (
    Role.ORBITAL_SET,
    Role.ORBITAL_ROWS,
    Role.ORBITAL_LABELS,
    Role.ORBITAL_ENERGIES,
    Role.OPERATOR,
    Role.REPULSION,
    Role.OCCUPATIONS,
)
NO_CORE = np.zeros(0, int)


def reference_of(data: Wavefunction) -> Array:
    """The leading or the most occupied determinant, with the axes (spin, MO)."""
    if has_expansion(data):
        return np.asarray(Pieces(data).leading)
    return single_determinant(data)[0]


class Projection:
    """Onto the determinants with the `core` orbitals full, and none occupied but those and `kept`.

    The new determinants have the kept orbitals alone, behind a core that is left unsaid.
    """

    def __init__(self, data: Wavefunction, kept: Array, core: Array) -> None:
        self.pieces = Pieces(data)
        self._kept = kept
        self._core = core
        self._order = np.concatenate([core, kept])
        self._removed = np.setdiff1d(
            np.flatnonzero(np.any(self.pieces.in_any, axis=0)), self._order
        )
        self._core_electrons = len(core) * (1 if data.is_unrestricted else 2)
        self._places = np.full(data.orbital_count, -1)
        self._places[self._order] = range(len(self._order))

    def _stays(self, table: Array) -> Array:
        is_inside = ~np.any(table[:, :, self._removed], axis=(1, 2))
        in_core = np.count_nonzero(table[:, :, self._core], axis=(1, 2))
        return np.asarray(is_inside & (in_core == self._core_electrons))

    def _signs(self, table: Array) -> Array:
        up, down = (sorting_signs(table[:, spin], self._places) for spin in (0, 1))
        return np.asarray(up * down)

    def _inside(self) -> Iterator[tuple[Array, Array]]:
        """The new words, and the coefficients with their new signs."""
        for words, coefficients in self.pieces:
            table = self.pieces.table(words)
            stays = self._stays(table)
            if np.any(stays):
                table = table[stays]
                yield words_of(table[:, :, self._kept]), self._signs(table) * coefficients[stays]

    def _csfs(self, scale: float) -> Fields:
        stays, signs = [], []
        for words, _ in self.pieces:
            table = self.pieces.table(words)
            stays.append(self._stays(table))
            signs.append(self._signs(table).astype(np.int8))
        is_kept = np.concatenate(stays)
        places = np.where(is_kept, np.cumsum(is_kept) - 1, -1)
        return moved_csfs(self.pieces.data, places, np.concatenate(signs), scale)

    def fields(self) -> tuple[Fields, float]:
        """The new expansion, and the share of the weight that it has. A part is renormalized."""
        inside = remembered_if_small(self._inside)
        count = sum(len(coefficients) for _, coefficients in inside)
        share, scale = 1.0, 1.0
        if count < self.pieces.count:
            weight = total_weight(inside, count) if count > 0 else 0
            if weight == 0:
                raise DataError("no part of the determinant expansion lies in these orbitals")
            share = weight / total_weight(self.pieces, self.pieces.count)
            scale = 1 / math.sqrt(weight)
        fields = {
            "determinant.num": count,
            "determinant.list": Stream(lambda: (words for words, _ in inside)),
            "determinant.coefficient": Stream(lambda: (scale * values for _, values in inside)),
        }
        if has_csfs(self.pieces.data):
            fields |= self._csfs(scale)
        return fields, share


def _reaches_outside(draft: Draft, kept: Array, core: Array) -> bool:
    """Whether occupations, densities or amplitudes have holes in the core, or electrons beyond."""
    data = draft.data
    is_outside = np.ones(data.orbital_count, bool)
    is_outside[kept] = False
    is_removed = is_outside.copy()
    is_removed[core] = False
    full = 1 if data.is_unrestricted else 2
    if "mo.occupation" in data:
        errors = np.asarray(data["mo.occupation"]) - np.where(is_removed, 0, full)
        if largest(errors[is_outside]) > NEGLIGIBLE:
            return True
    for name in draft.named(Role.AMPLITUDES):
        if np.any(orbitals_in(data, name, NEGLIGIBLE) & is_outside):
            return True
    densities = draft.named(Role.DENSITY)
    if any(np.any(orbitals_in(data, name, NEGLIGIBLE) & is_removed) for name in densities):
        return True
    return len(core) > 0 and bool(densities) and not _has_full_core(data, core)


def _has_full_core(data: Wavefunction, core: Array) -> bool:
    """By the one-body matrices, which may also leave the core out altogether."""
    gamma = data.get("rdm.1e")
    if gamma is None and "rdm.1e_up" in data and "rdm.1e_dn" in data:
        gamma = np.add(data["rdm.1e_up"], data["rdm.1e_dn"])
    if gamma is None:
        return False
    full = 1 if data.is_unrestricted else 2
    rows = np.asarray(gamma)[core]
    return min(largest(rows), largest(rows - full * np.eye(len(gamma))[core])) <= NEGLIGIBLE


def state_among(draft: Draft, reference: Array, kept: Array, core: Array) -> Fields:
    """The fields of the state over the kept orbitals. If it changes, the draft loses the old ones."""
    fields: Fields = {}
    is_changed = _reaches_outside(draft, kept, core)
    is_expansion = has_expansion(draft.data)
    if is_expansion:
        projection = Projection(draft.data, kept, core)
        fields, share = projection.fields()
        if share < 1 - NEGLIGIBLE_WEIGHT:
            is_changed = True
            draft.did(
                f"kept the {fields['determinant.num']} of {projection.pieces.count} determinants "
                f"that lie in these orbitals, with the weight {share:.8f}, renormalized"
            )
    if is_changed:
        draft.change_state()

    # Without occupations, the order of the orbitals tells which are occupied.
    is_reordered = bool(np.any(np.diff(kept) < 0))
    is_untold = not is_expansion and "mo.occupation" not in draft.data
    if is_untold and (is_changed or is_reordered) and not draft.data.get("state.id"):
        fields["mo.occupation"] = reference.sum(axis=0)[kept].astype(float)
        draft.note("mo.occupation is now that of the reference determinant")
    names = draft.named(Role.DENSITY)
    if not is_reordered:  # a stored amplitude may stand for others, by the order of its orbitals
        names += draft.named(Role.AMPLITUDES)
    return fields | {name: among(draft.data, name, kept) for name in names}


def _holding_reference(data: Wavefunction, kept: Array) -> Array | None:
    """The reference determinant, or None if there is none or it needs other orbitals."""
    if "electron.up_num" not in data or "electron.dn_num" not in data:
        return None
    reference = reference_of(data)
    return None if np.any(np.delete(reference, kept, axis=1)) else reference


def _has_all_occupied(data: Wavefunction, kept: Array) -> bool:
    if "mo.occupation" not in data:
        return np.array_equal(kept, range(data.orbital_count))
    return largest(np.delete(data["mo.occupation"], kept)) <= NEGLIGIBLE


def keep_orbitals(draft: Draft, kept: Array) -> None:
    """If the electrons need other orbitals too, what is left is a set of orbitals without a state."""
    size = draft.data.orbital_count
    if np.array_equal(kept, range(size)):
        return
    keeping = {Role.ABOUT, Role.SYSTEM, Role.ELECTRONS, Role.OF_STATE}
    fields: Fields = {}
    lacks_spin = "electron.num" in draft.data and "electron.up_num" not in draft.data
    # Neither has one determinant to refer to.
    if lacks_spin or (draft.data.is_periodic and not has_expansion(draft.data)):
        has_state = _has_all_occupied(draft.data, kept)
    else:
        reference = _holding_reference(draft.data, kept)
        has_state = reference is not None
        if reference is not None:
            fields = state_among(draft, reference, kept, NO_CORE)
    reason = "the orbitals have changed"
    if not has_state:
        keeping = {Role.ABOUT, Role.SYSTEM}
        reason = "these orbitals do not hold all the electrons, so there is no state"
        if "electron.up_num" in draft.data:
            draft.did("occupied orbitals are left out, so these are orbitals without a state")
    of_orbitals = {name: among(draft.data, name, kept) for name in draft.named(*OF_ORBITALS)}
    draft.apply(of_orbitals | fields | {"mo.num": len(kept)}, keeping, reason)


def select(draft: Draft, kept: Array) -> None:
    draft.did(f"kept the orbitals {as_ranges(kept)} of {draft.data.orbital_count}")
    keep_orbitals(draft, kept)
