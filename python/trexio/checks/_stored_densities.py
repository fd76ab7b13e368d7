"""The density matrices of a file: γ[i, j], and Γ[i, j, k, l] in physicists' order."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._model import Wavefunction
from .._physics import (
    ELECTRON_SPINS,
    OTHER_ORDER,
    PAIR_SPINS,
    Chunk,
    cholesky_vectors,
    has_two_body,
    two_body_trace,
)
from .._support import Array, NotApplicable
from ._declarations import closed_orbitals
from ._records import (
    counted_from_zero,
    in_physicists_order,
    mapped,
    scaled,
    transposed,
    valid_chunks,
)
from ._result import Explanation
from ._subject import Subject

ONE_BODY = ["rdm.1e", "rdm.1e_up", "rdm.1e_dn"]
TWO_BODY = ["rdm.2e", "rdm.2e_upup", "rdm.2e_dndn", "rdm.2e_updn", "rdm.2e_dnup"]

AS_IT_IS = [0, 1, 2, 3]
SWAP_BRA_AND_KET = [2, 3, 0, 1]
SWAP_ELECTRONS = [1, 0, 3, 2]
SWAP_BOTH = [3, 2, 1, 0]
# The dense product of Cholesky vectors over this many orbitals takes about a gigabyte as records.
MOST_CHOLESKY_ORBITALS = 64


def stored_names(data: Wavefunction) -> list[str]:
    """A two-body matrix has its own name, also if its Cholesky vectors are what is stored."""
    names = [name for name in ONE_BODY if name in data]
    names += [name for name in TWO_BODY if has_two_body(data, name)]
    if not names:
        raise NotApplicable("there are no density matrices of the state")
    return names


def symmetries(name: str) -> list[list[int]]:
    """The orders of the indices that leave a real Γ as it is."""
    if name.endswith(("updn", "dnup")):
        return [AS_IT_IS, SWAP_BRA_AND_KET]
    return [AS_IT_IS, SWAP_BRA_AND_KET, SWAP_ELECTRONS, SWAP_BOTH]


def positions(indices: Array, size: int) -> Array:
    """The place of each tuple in a dense array with four axes of this size."""
    return np.asarray(np.ravel_multi_index(tuple(indices.T), (size,) * 4))


class Tensor(NamedTuple):
    """The elements of a Γ that are not zero, each once, with their `positions` in rising order."""

    positions: Array
    values: Array
    size: int

    @staticmethod
    def sum_of(indices: Array, values: Array, size: int) -> Tensor:
        distinct, groups = np.unique(positions(indices, size), return_inverse=True)
        return Tensor(distinct, np.bincount(groups, values, len(distinct)), size)

    @property
    def indices(self) -> Array:
        return np.column_stack(np.unravel_index(self.positions, (self.size,) * 4))

    def plus(self, other: Tensor) -> Tensor:
        indices = np.concatenate([self.indices, other.indices])
        return Tensor.sum_of(indices, np.concatenate([self.values, other.values]), self.size)

    def times(self, factor: float) -> Tensor:
        return self._replace(values=factor * self.values)

    def with_electrons_swapped(self) -> Tensor:
        return Tensor.sum_of(self.indices[:, SWAP_ELECTRONS], self.values, self.size)

    def among(self, is_kept: Array) -> Tensor:
        """The elements of which all four orbitals are kept."""
        at = np.all(is_kept[self.indices], axis=1)
        return Tensor(self.positions[at], self.values[at], self.size)

    def at(self, wanted: Array) -> Array:
        """The values at these positions."""
        values = np.zeros(len(wanted))
        _, in_wanted, in_own = np.intersect1d(wanted, self.positions, True, return_indices=True)
        values[in_wanted] = self.values[in_own]
        return values

    def partial_trace(self) -> Array:
        """Σⱼ Γ[i, j, k, j], with the axes (i, k)."""
        i, j, k, last = self.indices.T
        sums = np.bincount(i * self.size + k, self.values * (j == last), self.size**2)
        return sums.reshape(self.size, self.size)


def two_body(subject: Subject, name: str) -> Tensor:
    """A file may hold one element of each symmetric set. Those that it gives come first."""
    size = subject.data.orbital_count
    if name not in subject.data:
        return _of_vectors(subject, name, size)
    orders = symmetries(name)
    subject.afford_reading([name], passes=4 * len(orders))
    chunks = list(valid_chunks(subject, name, size))
    if not chunks:
        return Tensor(np.zeros(0, int), np.zeros(0), size)
    indices, values = map(np.concatenate, zip(*chunks))
    everywhere = np.concatenate([positions(indices[:, order], size) for order in orders])
    distinct, first = np.unique(everywhere, return_index=True)
    return Tensor(distinct, values[first % len(values)], size)


def _of_vectors(subject: Subject, name: str, size: int) -> Tensor:
    """Γ[i, j, k, l] = Σₐ G[a, i, j] G[a, k, l]"""
    vectors = cholesky_vectors(subject.data, f"{name}_cholesky", size, is_symmetric=False)
    used = np.flatnonzero(np.any(vectors, axis=(0, 1)) | np.any(vectors, axis=(0, 2)))
    if len(used) > MOST_CHOLESKY_ORBITALS:
        raise NotApplicable(
            f"{name}_cholesky is expanded for up to {MOST_CHOLESKY_ORBITALS} orbitals"
        )
    vectors = vectors[:, used][:, :, used]
    dense = np.tensordot(vectors, vectors, axes=(0, 0))
    return Tensor(positions(used[np.argwhere(dense)], size), dense[dense != 0], size)


def possible_traces(name: str, up: int, down: int) -> list[int]:
    """The traces that a matrix may have: Σᵢ γᵢᵢ counts electrons, and Σᵢⱼ Γᵢⱼᵢⱼ their ordered pairs."""
    return {
        "rdm.1e": [up + down],
        "rdm.1e_up": [up],
        "rdm.1e_dn": [down],
        "rdm.2e": [(up + down) * (up + down - 1)],
        "rdm.2e_upup": [up * (up - 1)],
        "rdm.2e_dndn": [down * (down - 1)],
        "rdm.2e_updn": [up * down, 2 * up * down],  # it may hold the down-up pairs too
        "rdm.2e_dnup": [up * down],
    }[name]


def trace_of(data: Wavefunction, name: str) -> float:
    return float(np.trace(data[name])) if name in ONE_BODY else two_body_trace(data, name)


def left_out_core(subject: Subject, name: str) -> Array:
    """For each MO, whether it is a closed orbital that this matrix, of an active space, leaves out.

    Without mo.class, restricted closed orbitals are taken to be those before the first one in use.
    """
    data = subject.data
    size = data.orbital_count
    is_used = np.zeros(size, bool)
    if name in ONE_BODY:
        is_used = np.any(data[name], axis=0)
    elif name in data:
        for indices, values in valid_chunks(subject, name, size):
            is_used[indices[values != 0]] = True
    else:
        vectors = cholesky_vectors(data, f"{name}_cholesky", size, is_symmetric=False)
        is_used = np.any(vectors, axis=(0, 1))
    is_closed = closed_orbitals(data)
    if "mo.class" not in data and not data.is_unrestricted:
        is_closed = np.arange(size) < np.argmax(is_used)
    nothing = np.zeros(size, bool)
    if np.any(is_used & is_closed) or not np.any(is_closed):
        return nothing
    active = electrons_beyond(data, is_closed)
    fits = np.isclose(trace_of(data, name), possible_traces(name, *active), rtol=0, atol=0.1)
    return is_closed if np.any(fits) and min(active) >= 0 else nothing


def electrons_beyond(data: Wavefunction, is_closed: Array) -> tuple[int, int]:
    """The up and down electrons that are not in these full orbitals."""
    up, down = data.electrons
    spins = data.spins[is_closed]
    down_spin = 1 if data.is_unrestricted else 0
    return up - int(np.sum(spins == 0)), down - int(np.sum(spins == down_spin))


def _counted_over_all_orbitals(data: Wavefunction, name: str) -> Explanation:
    """PySCF's UHF export numbers the down orbitals from 0 too."""
    mistake = f"{name} counts the orbitals of each spin from 0"
    if name in ELECTRON_SPINS:
        # The rows and columns beyond those of one spin are kept, for the check to find them empty.
        order = np.argsort(data.spins != ELECTRON_SPINS[name], kind="stable")
        matrix = np.empty_like(data[name])
        matrix[np.ix_(order, order)] = data[name]
        return Explanation(mistake, {name: matrix})
    first, second = (np.flatnonzero(data.spins == spin) for spin in PAIR_SPINS[name])

    def renumbered(indices: Array, values: Array) -> Chunk:
        if np.any(indices >= [len(first), len(second)] * 2):
            raise NotApplicable(f"{name} has more orbitals than one spin")
        i, j, k, last = indices.T
        return np.column_stack([first[i], second[j], first[k], second[last]]), values

    return Explanation(mistake, {name: mapped(data[name], renumbered)})


def density_mistakes(data: Wavefunction, name: str) -> Iterator[Explanation]:
    if name not in data:
        return
    stored = data[name]
    for up, down in (("rdm.1e_up", "rdm.1e_dn"), ("rdm.2e_upup", "rdm.2e_dndn")):
        if name in (up, down) and up in data and down in data:
            yield Explanation(f"{up} and {down} are swapped", {up: data[down], down: data[up]})
    if name not in ("rdm.1e", "rdm.2e") and data.is_unrestricted:
        yield _counted_over_all_orbitals(data, name)
    factors = {
        2: "is half of what it should be",
        0.5: "is twice too large",
        -1: "has the wrong sign",
    }
    for factor, words in factors.items():
        repaired = factor * stored if name in ONE_BODY else scaled(stored, factor)
        yield Explanation(f"{name} {words}", {name: repaired})
    if name in ONE_BODY:
        # Adding the transpose would make any matrix symmetric.
        if not np.any(np.triu(stored, 1)) or not np.any(np.tril(stored, -1)):
            whole = stored + stored.T - np.diag(stored.diagonal())
            yield Explanation(f"{name} has one triangle alone", {name: whole})
        return
    yield in_physicists_order(name, stored)
    yield counted_from_zero(name, stored)
    yield Explanation(
        f"{name} has its last two indices swapped", {name: transposed(stored, [0, 1, 3, 2])}
    )
    yield Explanation(
        f"{name} is in chemists' order, and half of what it should be",
        {name: scaled(transposed(stored, OTHER_ORDER), 2)},
    )
