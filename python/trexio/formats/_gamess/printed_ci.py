"""The CI expansions in a GAMESS log: ALDET determinants and GUGA CSFs."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._binding import to_bitfields
from ..._support import Array, NotApplicable
from .._source import Found, Source

# The mark that only GUGA prints, the number, and the energy.
STATE = r"^STATE (#)? ?(\d+) ENERGY ?= ?(\S+)(?: S=.*)?$(?=\n.*(?:COEF|\|))"
# The up-spin and the down-spin occupations of the active orbitals, and the coefficient.
ALDET_ROW = r"([01]+) ?\| ?([01]+) ?\| ?(-?\d*\.\d+)"
# The number of a CSF, and its coefficient.
GUGA_ROW = r"(\d+) ?(-?\d*\.\d+) [012 ]+"
# The number of a CSF if this is its first determinant, the coefficient, and the spin orbitals.
CSF_TERM = r"(?:CSF ?(\d+): )?C\( ?\d+\)= ?(-?\d*\.\d+) ?:(.*)"

Determinant = tuple[tuple[int, ...], tuple[int, ...]]  # the active orbitals of each spin, from 0


class Expansion(NamedTuple):
    """State s is Σ_d weights[s, d] · determinants[d].

    From GUGA it is also Σ_c csf_weights[s, c] · CSF c. `csf_terms` is then the sparse matrix A with
    CSF c = Σ_d A[c, d] · determinants[d], as the pairs (c, d) and their values.
    """

    determinants: list[Determinant]
    weights: Array
    csf_weights: Array | None = None
    csf_terms: tuple[Array, Array] | None = None


class _CsfTerm(NamedTuple):
    coefficient: float
    spin_orbitals: list[int]  # from 1 and in any order, the down-spin ones negated


def last_states(source: Source) -> list[Found]:
    """The headings of the last list of states. An MCSCF prints one at the first iteration too."""
    states = source.find(STATE)
    numbers = [int(state.match[2]) for state in states]
    restarts = [i for i in range(1, len(states)) if numbers[i] <= numbers[i - 1]]
    return states[max(restarts, default=0) :]


def read_energies(source: Source, states: list[Found]) -> list[float]:
    return [source.number(state.row, state.match[3]) for state in states]


def _listed(source: Source, state: Found, expression: str) -> Iterator[re.Match[str]]:
    row = state.row + 3
    while match := source.match(row, expression):
        yield match
        row += 1
    if row >= len(source) - 1:
        source.fail(row, "the file ends inside a CI vector")


def _matrix(vectors: list[dict[Any, float]]) -> tuple[list[Any], Array]:
    """The keys that any state has, and the coefficients with the axes (state, key)."""
    keys = list(dict.fromkeys(key for vector in vectors for key in vector))
    if not keys:
        raise NotApplicable("no coefficient is printed")
    return keys, np.array([[vector.get(key, 0) for key in keys] for vector in vectors])


def _occupied(string: str, core: int) -> tuple[int, ...]:
    return tuple(core + i for i, bit in enumerate(string) if bit == "1")


def _aldet(source: Source, states: list[Found], electrons: int) -> Expansion:
    vectors = []
    for state in states:
        rows = _listed(source, state, ALDET_ROW)
        vectors.append({(row[1], row[2]): float(row[3]) for row in rows})
    strings, weights = _matrix(vectors)
    active_electrons = "".join(strings[0]).count("1")
    core = (electrons - active_electrons) // 2
    determinants = [(_occupied(up, core), _occupied(down, core)) for up, down in strings]
    return Expansion(determinants, weights)


def _spin_orbitals(text: str) -> list[int]:
    """Three columns each, so from 100 on they touch."""
    numbers: list[int] = []
    for word in re.findall(r"-?\d+", text):
        ends = reversed(range(len(word), 0, -3))
        numbers += [int(word[max(end - 3, 0) : end]) for end in ends]
    return numbers


def _csf_table(source: Source) -> dict[int, list[_CsfTerm]]:
    """The determinants of each CSF, by its number."""
    heading = source.last("^DETERMINANT CONTRIBUTION TO CSF")
    if not heading:
        raise NotApplicable(
            "the log does not give the determinants of its CSFs; add NPRT=2 to $DRT or $CIDRT"
        )
    table: dict[int, list[_CsfTerm]] = {}
    terms: list[_CsfTerm] = []
    for row in source.rows_until(heading.row + 1, "TOTAL NUMBER OF INTEGRALS|.*END OF -DRT-"):
        if term := source.match(row, CSF_TERM):
            number, coefficient, orbitals = term.groups()
            if number:
                terms = table.setdefault(int(number), [])
            terms.append(_CsfTerm(float(coefficient), _spin_orbitals(orbitals)))
        elif not re.fullmatch(r"[-\d ]*\d", source[row]):
            terms = []
        elif terms:  # a long list goes on in the next row
            terms[-1].spin_orbitals.extend(_spin_orbitals(source[row]))
    return table


def _sorted_determinant(spin_orbitals: list[int]) -> tuple[Determinant, Array]:
    """With the sign of the permutation to rising up-spin and then rising down-spin orbitals."""
    if not spin_orbitals or 0 in spin_orbitals or len(set(spin_orbitals)) < len(spin_orbitals):
        raise NotApplicable("the determinants of a CSF are not understood")
    up = sorted(n - 1 for n in spin_orbitals if n > 0)
    down = sorted(-n - 1 for n in spin_orbitals if n < 0)
    words_per_spin = max(map(abs, spin_orbitals)) // 64 + 1
    down_offset = 64 * words_per_spin
    bits = [n if n > 0 else down_offset - n for n in spin_orbitals]
    _, sign = to_bitfields(2 * words_per_spin, bits)
    return (tuple(up), tuple(down)), sign


def _guga(job: Source, source: Source, states: list[Found]) -> Expansion:
    """weights[s, d] = Σ_c csf_weights[s, c] · A[c, d]."""
    table = _csf_table(job)
    vectors = []
    for state in states:
        rows = _listed(source, state, GUGA_ROW)
        vectors.append({int(row[1]): float(row[2]) for row in rows})
    numbers, csf_weights = _matrix(vectors)

    positions: dict[Determinant, int] = {}
    pairs = []
    signed_coefficients = []
    for csf, number in enumerate(numbers):
        if number not in table:
            source.fail(states[0].row, f"CSF {number} is not in the table of determinants")
        for term in table[number]:
            determinant, sign = _sorted_determinant(term.spin_orbitals)
            position = positions.setdefault(determinant, len(positions))
            pairs.append((csf, position))
            signed_coefficients.append(term.coefficient * sign)

    indices = np.array(pairs)
    values = np.array(signed_coefficients)
    csfs, determinants = indices.T
    weights = [np.bincount(determinants, values * vector[csfs]) for vector in csf_weights]
    return Expansion(list(positions), np.array(weights), csf_weights, (indices, values))


def read_expansion(job: Source, source: Source, states: list[Found], electrons: int) -> Expansion:
    """The states are in `source`, a step of the job. The job lists its CSFs only once."""
    is_guga = states[0].match[1] is not None
    if is_guga:
        return _guga(job, source, states)
    return _aldet(source, states, electrons)


def read_active_density(source: Source, after: int) -> Array:
    """The one-body density matrix, with the axes (active orbital, active orbital).

    Its lower triangle is printed a few columns at a time, under their numbers.
    """
    heading = source.last("^DENSITY MATRIX OVER ACTIVE MO-S$")
    if not heading or heading.row < after:
        raise NotApplicable("its orbitals were rotated before they were printed")
    elements: dict[tuple[int, int], float] = {}
    first_column = 0
    row = heading.row + 1
    while source.match(row, r"[-\d. ]+"):
        index, *values = source.numbers(row)
        if "." in source[row]:
            for column, value in enumerate(values, first_column):
                elements[int(index) - 1, column - 1] = value
        else:
            first_column = int(index)
        row += 1
    size = max((i for i, _ in elements), default=0) + 1
    is_triangle = all(0 <= j <= i for i, j in elements)
    if not is_triangle or len(elements) != size * (size + 1) // 2:
        raise NotApplicable("its density matrix is not understood")
    density = np.zeros((size, size))
    for (i, j), value in elements.items():
        density[i, j] = density[j, i] = value
    return density
