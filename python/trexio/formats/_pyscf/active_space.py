"""The states of a CI in an active space: CASCI, CASSCF and full CI."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._model import Stream, Wavefunction
from ..._support import Array, DataError, extra
from .back_to_pyscf import spin_sets
from .correlated_states import (
    Fields,
    add_states,
    expansion_fields,
    one_body_fields,
    orbitals_by_spin,
)
from .live_tensors import two_body_stream


class ActiveSpace(NamedTuple):
    """Counts of orbitals. The core comes first, and has a count for each spin."""

    core: tuple[int, int]
    active: int

    @staticmethod
    def of(ncore: Any, ncas: Any) -> ActiveSpace:
        """PySCF's ncore is a pair only for unrestricted orbitals."""
        up, down = np.broadcast_to(ncore, 2).tolist()
        return ActiveSpace((up, down), int(ncas))


class Root(NamedTuple):
    solver: Any  # makes density matrices from the vector
    vector: Any  # with the axes (up string, down string)
    electrons: tuple[int, int]  # the active ones, up and down
    energy: float | None


def roots_of(solver: Any, vectors: Any, electrons: Any, energies: Any) -> list[Root]:
    """A state average wraps one solver, or several that may differ in spin and charge."""
    if not isinstance(vectors, (list, tuple)):
        vectors = [vectors]
    if hasattr(solver, "fcisolvers"):
        owners = [part for part in solver.fcisolvers for _ in range(part.nroots)]
        counts = [solver._get_nelec(part, electrons) for part in owners]
    else:
        plain = solver.undo_state_average() if hasattr(solver, "undo_state_average") else solver
        owners = [plain] * len(vectors)
        counts = [electrons] * len(vectors)
    energies = np.atleast_1d(energies).tolist()
    if not len(owners) == len(vectors) == len(energies):
        raise DataError(f"there are {len(vectors)} CI vectors, but {len(energies)} energies")
    split = extra("pyscf.fci.addons")._unpack_nelec
    roots = []
    for owner, vector, count, energy in zip(owners, vectors, counts, energies):
        up, down = split(count, getattr(owner, "spin", None))
        roots.append(Root(owner, vector, (int(up), int(down)), energy))
    return roots


def _behind_core(active_part: Array, core: int, core_occupation: float) -> Array:
    """γ over the core and the active orbitals."""
    whole = np.pad(np.asarray(active_part), (core, 0))
    whole[range(core), range(core)] = core_occupation
    return whole


def active_density_fields(result: Wavefunction, space: ActiveSpace, density: Any) -> Fields:
    """γ over all MOs, from that over the active ones: a pair of matrices by spin, or their sum."""
    if np.ndim(density) == 3:
        by_spin = [_behind_core(part, core, 1) for part, core in zip(density, space.core)]
        return one_body_fields(result, by_spin)
    total = _behind_core(density, space.core[0], 2)
    return {"rdm.1e": np.pad(total, (0, result.orbital_count - len(total)))}


def _active_density(space: ActiveSpace, root: Root) -> Any:
    """Not every solver resolves the spins."""
    make = getattr(root.solver, "make_rdm1s", None) or root.solver.make_rdm1
    return make(root.vector, space.active, root.electrons)


def _with_core(two: Array, first: Array, second: Array, cores: Any, exchange: float) -> Array:
    """Γ over the core and the active orbitals, from Γ over the active ones.

    `first` is γ for the indices pq and `second` for rs, both with their core. An element with a
    core index is that of independent electrons: Γ_pqrs = γ_pq γ_rs − exchange · γ_ps γ_rq.
    """
    whole = np.einsum("pq,rs->pqrs", first, second)
    if exchange:
        whole -= exchange * np.einsum("ps,rq->pqrs", first, second)
    left, right = (slice(core, None) for core in cores)
    whole[left, left, right, right] = two
    return np.asarray(whole)


def _two_body(result: Wavefunction, space: ActiveSpace, root: Root) -> Stream:
    result.require_real_molecule()
    arguments = (root.vector, space.active, root.electrons)
    orbitals = [own[: core + space.active] for own, core in zip(spin_sets(result), space.core)]
    up_core, down_core = space.core
    if not result.is_unrestricted:
        one, two = root.solver.make_rdm12(*arguments)
        total = _behind_core(one, up_core, 2)
        return two_body_stream(_with_core(two, total, total, space.core, 0.5), orbitals)
    (up, down), (up_up, up_down, down_down) = root.solver.make_rdm12s(*arguments)
    up = _behind_core(up, up_core, 1)
    down = _behind_core(down, down_core, 1)
    parts = (
        _with_core(up_up, up, up, (up_core, up_core), 1),
        _with_core(up_down, up, down, space.core, 0),
        _with_core(down_down, down, down, (down_core, down_core), 1),
    )
    return two_body_stream(parts, orbitals)


def _strings(space: ActiveSpace, root: Root, spin: int) -> Array:
    """The ways to place the electrons of one spin, in PySCF's order: by (string, active orbital)."""
    if getattr(root.vector, "_strs", None) is not None:  # a selected CI
        bit_fields = np.asarray(root.vector._strs[spin])
        return np.asarray((bit_fields[:, None] >> np.arange(space.active)) & 1, bool)
    listed = extra("pyscf.fci.cistring").gen_occslst(range(space.active), root.electrons[spin])
    strings = np.zeros((len(listed), space.active), bool)
    np.put_along_axis(strings, np.asarray(listed, int), True, axis=1)
    return strings


def _expansions(result: Wavefunction, space: ActiveSpace, roots: list[Root]) -> list[Fields]:
    """Of roots that have the same electrons."""
    strings = [_strings(space, roots[0], spin) for spin in (0, 1)]
    shape = (len(strings[0]), len(strings[1]))
    if any(np.size(root.vector) != shape[0] * shape[1] for root in roots):
        raise DataError("the CI vector is not that of a full CI in the active space")
    orbitals = orbitals_by_spin(result)
    width = orbitals[1][space.core[1] + space.active - 1] + 1
    table = np.zeros((shape[0] * shape[1], 2, width), bool)  # (determinant, spin, MO)
    for spin, string_numbers in enumerate(np.indices(shape).reshape(2, -1)):
        core = space.core[spin]
        table[:, spin, orbitals[spin][:core]] = True
        table[:, spin, orbitals[spin][core : core + space.active]] = strings[spin][string_numbers]
    return expansion_fields(result, table, np.array([np.ravel(root.vector) for root in roots]))


def _all_expansions(result: Wavefunction, space: ActiveSpace, roots: list[Root]) -> list[Fields]:
    """A root with other electrons than the first has determinants of its own."""
    alike = [root for root in roots if root.electrons == roots[0].electrons]
    shared = iter(_expansions(result, space, alike))
    expansions = []
    for root in roots:
        if root.electrons == roots[0].electrons:
            expansions.append(next(shared))
        else:
            expansions += _expansions(result, space, [root])
    return expansions


def electron_fields(space: ActiveSpace, active_electrons: Any) -> Fields:
    up, down = np.add(space.core, active_electrons).tolist()
    return {"electron.up_num": up, "electron.dn_num": down}


def add_classes(result: Wavefunction, space: ActiveSpace) -> None:
    classes = []
    for orbitals, core in zip(spin_sets(result), space.core):
        virtual = len(orbitals) - core - space.active
        classes += ["Core"] * core + ["Active"] * space.active + ["Virtual"] * virtual
    result.fields["mo.class"] = classes


def add_roots(
    result: Wavefunction, space: ActiveSpace, roots: list[Root], *, determinants: bool, rdms: bool
) -> None:
    """Each root gets its energy and γ, and on request its determinants and Γ."""
    states = []
    for root in roots:
        state = {"state.energy": root.energy} | electron_fields(space, root.electrons)
        state |= active_density_fields(result, space, _active_density(space, root))
        if rdms:
            state["rdm.2e"] = _two_body(result, space, root)
        states.append(state)
    if determinants:
        for state, expansion in zip(states, _all_expansions(result, space, roots)):
            state |= expansion
    add_states(result, states)
