"""An active space as a model of its own, with the core electrons folded into its Hamiltonian."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._model import Stream, Wavefunction, unstored_terms_note
from .._physics import (
    Chunk,
    Hamiltonian,
    PairIntegrals,
    determinant_count,
    hamiltonian_of,
    has_orbital_energies,
    row_blocks,
)
from .._support import Array, DataError
from ._draft import Draft, Fields
from ._orbital_lists import as_ranges
from ._roles import Role
from ._selection import reference_of, state_among
from ._subsets import among

# In hartree. A smaller computed integral is the rounding of one that symmetry forbids.
NEGLIGIBLE_INTEGRAL = 1e-14
# A record with its indices, and the work on it, takes about as much room as this many numbers.
NUMBERS_IN_RECORD = 16


def repulsion_stream(integrals: PairIntegrals) -> Stream:
    """A sparse field of <pr|qs>, with one of each symmetric set."""
    high, low = np.tril_indices(integrals.orbitals)

    def chunks() -> Iterator[Chunk]:
        for start, stop in integrals.windows():
            window = integrals.rows(start, stop, stop)
            for block in row_blocks(len(window), NUMBERS_IN_RECORD * stop, "integrals"):
                first = start + block.start
                values = np.tril(window[block], first)
                rows, rs = np.nonzero(~(np.abs(values) <= NEGLIGIBLE_INTEGRAL))  # a NaN stays
                pq = first + rows
                if len(pq) > 0:
                    indices = np.column_stack([high[pq], high[rs], low[pq], low[rs]])
                    yield indices.astype(np.int32), values[rows, rs]

    return Stream(chunks)


def _filling_order(draft: Draft, reference: Array) -> Array:
    """The stored order, unless that has empty orbitals among the occupied, as when it is by symmetry.

    The order of an expansion's orbitals is taken to be meant.
    """
    data = draft.data
    occupations = reference.sum(axis=0)
    rises = any(np.any(np.diff(occupations[data.spins == spin]) > 0) for spin in (0, 1))
    if not rises or not has_orbital_energies(data) or determinant_count(data, 2) > 1:
        return np.arange(data.orbital_count)
    draft.note("the occupied orbitals do not come first, so the active ones are chosen by energy")
    return np.asarray(np.lexsort((data["mo.energy"], -occupations)))


def _core_and_active(
    data: Wavefunction, order: Array, electrons: int, orbitals: int
) -> tuple[Array, Array]:
    """The numbers of their MOs. In the order, the core is the first of each spin, and the active
    ones follow."""
    up, down = data.electrons
    pairs, odd = divmod(up + down - electrons, 2)
    if odd or not 0 <= pairs <= min(up, down):
        raise DataError(
            f"{electrons} active electrons do not leave a core of closed shells, with {up} up and "
            f"{down} down electrons"
        )
    if max(up, down) - pairs > orbitals:
        raise DataError(f"{max(up, down) - pairs} electrons of one spin need as many orbitals")
    sets = [order[data.spins[order] == spin] for spin in np.unique(data.spins)]
    available = min(map(len, sets))
    if pairs + orbitals > available:
        raise DataError(f"there are {available} orbitals, not {pairs} core and {orbitals} active")
    core = np.concatenate([own[:pairs] for own in sets])
    active = np.concatenate([own[pairs : pairs + orbitals] for own in sets])
    return np.sort(core), np.sort(active)


def _frozen_part(data: Wavefunction, reference: Array, core: Array, active: Array) -> Array:
    """The core electrons, with the axes (spin, MO). The reference must have no others outside."""
    expected = np.zeros(data.orbital_count, int)
    expected[core] = 1 if data.is_unrestricted else 2
    frozen = reference.copy()
    frozen[:, active] = False
    wrong = np.flatnonzero(frozen.sum(axis=0) != expected)
    if len(wrong) > 0:
        state = "not full" if expected[wrong[0]] else "occupied"
        raise DataError(
            f"orbital {wrong[0]} is {state} in the leading determinant, but is not among the "
            f"active ones, {as_ranges(active)}; --orbitals can put them in another order first"
        )
    return frozen


def _repulsion(data: Wavefunction, hamiltonian: Hamiltonian, active: Array) -> Fields:
    """Stored integrals over the MOs keep their form, and stay a stream."""
    if not hamiltonian.origin.startswith("stored MO"):
        return {"mo_2e_int.eri": repulsion_stream(hamiltonian.pair_integrals(active))}
    names = [f"mo_2e_int.eri{form}" for form in ("", "_cholesky", "_cholesky_num")]
    return {name: among(data, name, active) for name in names if name in data}


def fold(draft: Draft, electrons: int, orbitals: int, is_order_given: bool) -> None:
    """h becomes the Fock operator of the core, and nucleus.repulsion the energy of the core.

    Nuclei and basis go: with them, the file would pass for an ion that has lost its core.
    """
    data = draft.data
    data.require_real_molecule()
    reference = reference_of(data)
    order = np.arange(data.orbital_count) if is_order_given else _filling_order(draft, reference)
    core, active = _core_and_active(data, order, electrons, orbitals)
    frozen = _frozen_part(data, reference, core, active)
    is_needed = np.isin(range(data.orbital_count), [*core, *active])
    hamiltonian = hamiltonian_of(data, reference, is_needed)
    constant, fock = hamiltonian.freeze(frozen)
    spins = data.spins[active]
    up_part, down_part = fock[:, active][:, :, active]
    one_electron = np.where(spins == 0, up_part, down_part) * np.equal.outer(spins, spins)
    up, down = np.subtract(data.electrons, frozen.sum(axis=1)).tolist()

    draft.did(
        f"took {electrons} electrons in the orbitals {as_ranges(active)} as an active space, with "
        f"{frozen.sum()} core electrons folded into {hamiltonian.origin}, so that nucleus.repulsion "
        "is the core energy"
    )
    for note in unstored_terms_note(data):
        draft.note(note)
    of_state = state_among(draft, reference, active, core)
    sliced = draft.named(
        Role.ORBITAL_SET, Role.ORBITAL_LABELS, Role.ORBITAL_ENERGIES, Role.OCCUPATIONS
    )
    fields = {name: among(draft.data, name, active) for name in sliced} | of_state
    fields |= _repulsion(data, hamiltonian, active)
    fields |= {
        "nucleus.repulsion": constant,
        "electron.num": electrons,
        "electron.up_num": up,
        "electron.dn_num": down,
        "mo.num": len(active),
        "mo.class": ["Active"] * len(active),
        "mo_1e_int.core_hamiltonian": one_electron,
    }
    draft.apply(fields, {Role.ABOUT}, "an active space is a model, with its Hamiltonian alone")
