"""Finds the permutational symmetry of a file's integrals, and refuses less than TREXIO has.

A reader of TREXIO gives each value to all eight orders of its indices. So integrals with less
symmetry cannot be stored without becoming another Hamiltonian.
"""

from __future__ import annotations

from contextlib import ExitStack
from typing import NoReturn

import numpy as np

from ..._physics import (
    SAME_INTEGRAL,
    RepeatedValues,
    pair_number,
    pair_of_number,
    symmetric_set,
)
from ..._support import Array, DataError, largest
from .fcidump_text import Dump

# Orders of (ij|kl): as it is, with either pair reversed, and its Hermitian conjugate (ji|lk).
REVERSALS = [(0, 1, 2, 3), (1, 0, 2, 3), (0, 1, 3, 2), (1, 0, 3, 2)]
PROBES = 3
WORTH_A_NOTE = 1e-8  # hartree
FOURFOLD = "have only the fourfold symmetry of complex orbitals"
NOT_HERMITIAN = "are not Hermitian"


def _refuse(finding: str, evidence: str) -> NoReturn:
    raise DataError(
        f"the integrals {finding}: {evidence}; TREXIO holds those of real orbitals and a "
        "Hermitian operator, with eightfold symmetry"
    )


class Permutations(ExitStack):
    """Takes all integrals of a file, with its own indices, and then judges them."""

    def __init__(self, dump: Dump, size: int) -> None:
        super().__init__()
        self._dump = dump
        self._one_electron = self.enter_context(RepeatedValues())
        self._two_electron = self.enter_context(RepeatedValues())
        # Whether the file has (ij|ij), and (ij|ji), at [i, j].
        self._straight = np.zeros((size + 1, size + 1), bool)
        self._crossed = np.zeros((size + 1, size + 1), bool)
        # With IGENERAL, an order that is left out is 0. Then Σ (ij|kl) a_i b_j c_k d_l, for
        # arbitrary vectors, tells each symmetry. Their axes are (position, probe, orbital).
        self._lists_every_order = dump.flag("IGENERAL")
        self._probes = np.random.default_rng(0).uniform(-1, 1, (4, PROBES, size + 1))
        self._sums = np.zeros((len(REVERSALS), PROBES))

    def take_one_electron(self, i: Array, j: Array, values: Array) -> None:
        self._one_electron.add(pair_number(i, j), values)

    def take_two_electron(self, columns: Array, values: Array) -> None:
        """`columns` has the axes (position, integral)."""
        self._two_electron.add(symmetric_set(*columns), values)
        if self._lists_every_order:
            for total, order in zip(self._sums, REVERSALS):
                a, b, c, d = (self._probes[n][:, columns[place]] for n, place in enumerate(order))
                total += (a * b * c * d) @ values

    def take_exchange(self, columns: Array, values: Array) -> None:
        """Those of the two-electron integrals that are (ij|ij) or (ij|ji)."""
        i, j, k, _ = columns[:, np.abs(values) > SAME_INTEGRAL]
        self._straight[i[i == k], j[i == k]] = True
        self._crossed[i[i != k], j[i != k]] = True

    def require_eightfold(self) -> list[str]:
        """Returns notes on what is doubtful."""
        one = self._one_electron.largest_disagreement()
        if one.size > SAME_INTEGRAL:
            i, j = pair_of_number(one.key)
            values = f"both {one.first:.8g} and {one.second:.8g}"
            if i == j:
                raise DataError(f"the file gives h({i},{i}) as {values}")
            _refuse("are not symmetric", f"h({i},{j}) and its transpose have {values}")
        two = self._two_electron.largest_disagreement()
        if two.size > SAME_INTEGRAL:
            self._refuse_set(two.key)
        self._require_whole_sets()
        if self._dump.flag("ST"):
            _refuse(NOT_HERMITIAN, "the header's ST marks a similarity transformation")
        if any(word.strip("+-0") for word in self._dump.keys.get("SYMLZ", [])):
            _refuse(FOURFOLD, "the header's SYMLZ gives the orbitals an angular momentum")
        notes = self._judge_exchange()
        difference = max(one.size, two.size)
        if difference > WORTH_A_NOTE:
            notes.append(f"integrals that differ by up to {difference:.1e} are taken as equal")
        return notes

    def _refuse_set(self, number: int) -> NoReturn:
        """Reads the members of one symmetric set again, to tell in what way they differ."""
        members: dict[tuple[int, ...], float] = {}
        for indices, values in self._dump.records():
            for place in np.flatnonzero(symmetric_set(*indices.T) == number):
                orbitals, value = tuple(indices[place].tolist()), float(values[place])
                if abs(members.setdefault(orbitals, value) - value) > SAME_INTEGRAL:
                    raise DataError(
                        f"the file gives {_named(orbitals)} as both {members[orbitals]:.8g} "
                        f"and {value:.8g}"
                    )
        for (i, j, k, m), value in members.items():
            for finding, other in (
                (NOT_HERMITIAN, (j, i, m, k)),
                ("tell the two electrons apart", (k, m, i, j)),
                (NOT_HERMITIAN, (m, k, j, i)),
            ):
                if abs(members.get(other, value) - value) > SAME_INTEGRAL:
                    _refuse(finding, _both(members, (i, j, k, m), other))
        by_value = sorted(members, key=members.__getitem__)
        _refuse(FOURFOLD, _both(members, by_value[0], by_value[-1]))

    def _require_whole_sets(self) -> None:
        _, left, right, conjugate = (largest(row - self._sums[0]) for row in self._sums)
        if max(left, right, conjugate) > SAME_INTEGRAL:
            finding = NOT_HERMITIAN if conjugate > SAME_INTEGRAL else FOURFOLD
            _refuse(finding, "with IGENERAL, the orders that the file leaves out are 0")

    def _judge_exchange(self) -> list[str]:
        """Complex orbitals have (ij|ji) where (ij|ij) is 0, and so is not in the file.

        A writer that gives one order of each eight has no reason to repeat (ij|ji) in another.
        """
        has_straight = self._straight | self._straight.T
        is_alone = self._crossed & ~has_straight
        if not np.any(is_alone):
            return []
        i, j = np.argwhere(is_alone)[0]
        evidence = f"the file has {_named((i, j, j, i))} but not {_named((i, j, i, j))}"
        if np.any(is_alone & is_alone.T) or np.any(self._crossed & has_straight):
            _refuse(FOURFOLD, evidence)
        return [f"{evidence}; they are taken as equal, which is wrong if the orbitals are complex"]


def _named(orbitals: tuple[int, ...]) -> str:
    return "({} {}|{} {})".format(*orbitals)


def _both(members: dict[tuple[int, ...], float], *orders: tuple[int, ...]) -> str:
    return ", but ".join(f"{_named(order)} is {members[order]:.8g}" for order in orders)
