"""The CI expansions in a GAMESS log: ALDET determinants and GUGA CSFs."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._binding import to_bitfields
from ..._model import Stream, Wavefunction
from ..._physics import determinant_fields, recover_active_orbitals
from ..._support import Array, NotApplicable
from .._source import Source

STATE = r"^STATE (#)? ?(\d+) ENERGY ?= ?(\S+)(?: S=.*)?$(?=\n.*(?:COEF|\|))"
Determinant = tuple[tuple[int, ...], tuple[int, ...]]  # the active orbitals of each spin, from 0


class Expansion(NamedTuple):
    determinants: list[Determinant]
    weights: Array  # a row for each state
    csf_weights: Array | None = None
    csf_terms: tuple[Array, Array] | None = None


def _last_states(source: Source) -> list[tuple[int, re.Match[str]]]:
    """An MCSCF prints its states at the first iteration too."""
    states = source.find(STATE)
    start = max(
        (i for i in range(1, len(states)) if int(states[i][1][2]) <= int(states[i - 1][1][2])),
        default=0,
    )
    return states[start:]


def _listed(source: Source, row: int, expression: str) -> Iterator[re.Match[str]]:
    row += 3
    while match := source.match(row, expression):
        yield match
        row += 1
    if row >= len(source) - 1:
        source.fail(row, "the file ends inside a CI vector")


def _matrix(vectors: list[dict[Any, float]]) -> tuple[list[Any], Array]:
    keys = list(dict.fromkeys(key for vector in vectors for key in vector))
    if not keys:
        raise NotApplicable("no coefficient is printed")
    return keys, np.array([[vector.get(key, 0) for key in keys] for vector in vectors])


def _aldet(source: Source, rows: list[int], electrons: int) -> Expansion:
    vectors = [
        {
            (m[1], m[2]): float(m[3])
            for m in _listed(source, row, r"([01]+) ?\| ?([01]+) ?\| ?(-?\d*\.\d+)")
        }
        for row in rows
    ]
    strings, weights = _matrix(vectors)
    core = (electrons - "".join(strings[0]).count("1")) // 2
    pairs = [
        [tuple(core + i for i, bit in enumerate(text) if bit == "1") for text in pair]
        for pair in strings
    ]
    return Expansion([(up, down) for up, down in pairs], weights)


def _spin_orbitals(text: str) -> list[int]:
    """Three columns each, so from 100 on they touch."""
    numbers: list[int] = []
    for word in re.findall(r"-?\d+", text):
        numbers += reversed([int(word[max(end - 3, 0) : end]) for end in range(len(word), 0, -3)])
    return numbers


def _csf_table(source: Source, before: int) -> dict[int, list[tuple[float, list[int]]]]:
    found = source.last("^DETERMINANT CONTRIBUTION TO CSF", before)
    if not found:
        raise NotApplicable(
            "the log does not give the determinants of its CSFs; add NPRT=2 to $DRT or $CIDRT"
        )
    table: dict[int, list[tuple[float, list[int]]]] = {}
    terms: list[tuple[float, list[int]]] = []
    row = found[0]
    while not re.match(r"(?i)TOTAL NUMBER OF INTEGRALS|.*END OF -DRT-", source[row := row + 1]):
        if term := source.match(row, r"(?:CSF ?(\d+): )?C\( ?\d+\)= ?(-?\d*\.\d+) ?:(.*)"):
            terms = table.setdefault(int(term[1]), []) if term[1] else terms
            terms.append((float(term[2]), _spin_orbitals(term[3])))
        elif not re.fullmatch(r"[-\d ]*\d", source[row]):
            terms = []
        elif terms:  # a long list goes on in the next row
            terms[-1][1].extend(_spin_orbitals(source[row]))
    return table


def _guga(source: Source, rows: list[int]) -> Expansion:
    """A term lists its spin orbitals in any order, the down-spin ones negated."""
    table = _csf_table(source, rows[0])
    numbers, csf_weights = _matrix(
        [
            {int(m[1]): float(m[2]) for m in _listed(source, row, r"(\d+) ?(-?\d*\.\d+) [012 ]+")}
            for row in rows
        ]
    )
    positions: dict[Determinant, int] = {}
    indices, values = [], []
    for csf, number in enumerate(numbers):
        for value, orbitals in table.get(number) or source.fail(
            rows[0], f"CSF {number} is not in the table of determinants"
        ):
            words = max(map(abs, orbitals)) // 64 + 1
            _, phase = to_bitfields(2 * words, [n if n > 0 else 64 * words - n for n in orbitals])
            up, down = (
                tuple(sorted(sign * n - 1 for n in orbitals if sign * n > 0)) for sign in (1, -1)
            )
            indices.append((csf, positions.setdefault((up, down), len(positions))))
            values.append(value * phase)
    terms = np.array(indices), np.array(values)
    weights = [
        np.bincount(terms[0][:, 1], terms[1] * vector[terms[0][:, 0]]) for vector in csf_weights
    ]
    return Expansion(list(positions), np.array(weights), csf_weights, terms)


def _occupation_table(expansion: Expansion, wavefunction: Wavefunction) -> tuple[Array, int]:
    """With the core orbitals filled, and their number."""
    core = (sum(wavefunction.electrons) - sum(map(len, expansion.determinants[0]))) // 2
    table = np.zeros((len(expansion.determinants), 2, wavefunction.orbital_count), bool)
    table[:, :, :core] = True
    for spin, orbitals in enumerate(map(np.array, zip(*expansion.determinants))):
        if orbitals.size and orbitals.max() >= table.shape[2]:
            raise NotApplicable(
                f"it uses orbital {orbitals.max() + 1}, and only {table.shape[2]} are printed"
            )
        np.put_along_axis(table[:, spin], orbitals.astype(int), True, axis=1)
    return table, core


def _active_density(source: Source, after: int) -> Array:
    """A lower triangle, printed a few columns at a time."""
    found = source.last("^DENSITY MATRIX OVER ACTIVE MO-S$")
    if not found or found[0] < after:
        raise NotApplicable("its orbitals were rotated before they were printed")
    elements: dict[tuple[int, int], float] = {}
    first, row = 0, found[0]
    while source.match(row := row + 1, r"[-\d. ]+"):
        index, *values = source.numbers(row)
        first = first if "." in source[row] else int(index)
        elements |= {
            (int(index) - 1, first - 1 + k): value
            for k, value in enumerate(values)
            if "." in source[row]
        }
    density = np.zeros((max(elements)[0] + 1,) * 2)
    for (i, j), value in elements.items():
        density[i, j] = density[j, i] = value
    return density


def _state_fields(expansion: Expansion, state: int, energy: float) -> dict[str, Any]:
    """A log leaves out the small coefficients, so the rest are normalized."""
    norm = np.linalg.norm(expansion.weights[state])
    fields = {
        "state.energy": energy,
        "determinant.coefficient": Stream.of(expansion.weights[state] / norm),
    }
    if expansion.csf_weights is not None:
        fields |= {
            "csf.num": expansion.csf_weights.shape[1],
            "csf.coefficient": Stream.of(expansion.csf_weights[state] / norm),
        }
    return fields


def _add_states(
    result: Wavefunction,
    source: Source,
    states: list[tuple[int, re.Match[str]]],
    natural: Array | None,
) -> None:
    rows = [row for row, _ in states]
    expansion = (
        _guga(source, rows) if states[0][1][1] else _aldet(source, rows, sum(result.electrons))
    )
    table, core = _occupation_table(expansion, result)
    if not np.all(np.any(expansion.weights, axis=1)):
        raise NotApplicable("a state has no printed coefficient")
    if natural is not None and source.last("ACTIVE, AND .* WILL BE CANONICALIZED"):
        recover_active_orbitals(
            result, core, natural, _active_density(source, rows[-1]), table, expansion.weights
        )
    last_active = np.flatnonzero(np.any(table, axis=(0, 1))).max()
    energies = [source.numbers(row, 1, match[3])[0] for row, match in states]
    first, *others = (
        _state_fields(expansion, state, energy) for state, energy in enumerate(energies)
    )
    result.fields |= determinant_fields(table, expansion.weights[0], table.shape[2]) | first
    result.fields |= dict(
        zip(("electron.up_num", "electron.dn_num"), table[0].sum(axis=1).tolist())
    )
    result.fields["mo.class"] = [
        "Core" if i < core else "Active" if i <= last_active else "Virtual"
        for i in range(table.shape[2])
    ]
    if expansion.csf_terms:
        result.fields["csf.det_coefficient"] = Stream.of(expansion.csf_terms)
    result.other_states = [Wavefunction(fields) for fields in others]
    if (weight := np.sum(expansion.weights**2, axis=1).min()) < 1 - 1e-5:
        result.notes.append(
            f"the printed CI coefficients have the weight {weight:.5f} and were normalized; a lower PRTTOL prints more"
        )


def add_expansion(
    result: Wavefunction, source: Source, natural: Array | None, *, is_own_orbitals: bool
) -> None:
    if source.last(r"CITYP ?=(CIS|SFCIS)"):
        result.notes.append("CIS states are not imported")
    if not (states := _last_states(source)):
        return
    try:
        if not is_own_orbitals:
            raise NotApplicable("it is over other orbitals")
        _add_states(result, source, states, natural)
    except NotApplicable as reason:
        result.notes.append(f"the CI expansion is left out: {reason}")
