"""A wave function as QMC programs take it: orbitals for each spin, and determinants over those."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..._model import Stream, Wavefunction
from ..._physics import (
    WRONG_ELECTRONS,
    atoms_with_hidden_ecp,
    coefficients_of_csfs,
    determinant_count,
    heaviest_places,
    orbitals_of_bits,
    require_own_determinant,
    single_determinant,
    unpack,
)
from ..._support import Array, DataError, NotApplicable
from .._exported_system import has_ecp, note_hamiltonian

DETERMINANTS_AT_ONCE = 8192


@dataclass(frozen=True)
class Determinants:
    """`chunks` has pairs of a table and its coefficients.

    A table has booleans with the axes (determinant, spin, orbital of that spin's set), for the
    first `width` orbitals. Each spin's orbitals stand in rising order in their determinant.
    """

    count: int
    leading: int  # the one with the largest coefficient
    width: int
    chunks: Stream


@dataclass(frozen=True)
class TrialFunction:
    """`sets` has the numbers of the MOs: one list if they are restricted, else up and down.

    Without `determinants`, the electrons of each spin are in the first orbitals of their set.
    """

    sets: list[Array]
    determinants: Determinants | None


def _in_pieces(chunks: Iterable[Array]) -> Iterator[Array]:
    """Of equal length but for the last, however the stream is cut, so that two streams pair up."""
    rest: Array | None = None
    for chunk in chunks:
        rest = chunk if rest is None else np.concatenate([rest, chunk])
        while len(rest) >= DETERMINANTS_AT_ONCE:
            yield rest[:DETERMINANTS_AT_ONCE]
            rest = rest[DETERMINANTS_AT_ONCE:]
    if rest is not None and len(rest) > 0:
        yield rest


def _tables(wavefunction: Wavefunction) -> Iterator[Array]:
    """With the axes (determinant, spin, bit)."""
    for words in _in_pieces(wavefunction["determinant.list"]):
        yield unpack(words, 32 * words.shape[1])


def _count_and_used_bits(wavefunction: Wavefunction) -> tuple[int, Array]:
    count = 0
    is_used = np.array(False)
    for table in _tables(wavefunction):
        if np.any(np.count_nonzero(table, axis=2) != wavefunction.electrons):
            raise DataError(WRONG_ELECTRONS)
        count += len(table)
        is_used = is_used | np.any(table, axis=0)
    return count, is_used


def _coefficients(wavefunction: Wavefunction, count: int) -> Stream:
    coefficients: Stream
    if "determinant.coefficient" in wavefunction:
        coefficients = wavefunction["determinant.coefficient"]
    elif "csf.coefficient" in wavefunction and "csf.det_coefficient" in wavefunction:
        coefficients = Stream.of(coefficients_of_csfs(wavefunction, count))
        wavefunction.notes.append("the CSFs are written as their determinants")
    else:
        raise NotApplicable(f"there are {count} determinants, but no determinant.coefficient")
    found = nonzero = 0
    for chunk in coefficients:
        if not np.all(np.isfinite(chunk)):
            raise DataError("a coefficient of a determinant is not a finite number")
        found += len(chunk)
        nonzero += int(np.count_nonzero(chunk))
    if found != count:
        raise DataError(f"there are {count} determinants, but {found} coefficients")
    if nonzero == 0:
        raise DataError("the coefficients of the determinants are all zero")
    return coefficients


def _expansion(wavefunction: Wavefunction, sets: list[Array]) -> Determinants:
    count, is_used = _count_and_used_bits(wavefunction)
    coefficients = _coefficients(wavefunction, count)
    leading = int(heaviest_places(coefficients, 1)[0])
    place_in_set = np.empty(wavefunction.orbital_count, int)
    for orbitals in sets:
        place_in_set[orbitals] = range(len(orbitals))
    # The places rise with the bits, so no determinant changes its sign.
    spins, bits = np.nonzero(is_used)
    places = place_in_set[orbitals_of_bits(wavefunction, is_used)[spins, bits]]
    width = int(places.max()) + 1

    def chunks() -> Iterator[tuple[Array, Array]]:
        for stored, values in zip(_tables(wavefunction), _in_pieces(coefficients)):
            table = np.zeros((len(stored), 2, width), bool)
            table[:, spins, places] = stored[:, spins, bits]
            yield table, values

    return Determinants(count, leading, width, Stream(chunks))


def _one_determinant(wavefunction: Wavefunction, sets: list[Array]) -> TrialFunction:
    require_own_determinant(wavefunction)
    determinant, origin = single_determinant(wavefunction)
    filling = np.count_nonzero(determinant, axis=0)
    is_listed = determinant_count(wavefunction, 1) > 0
    if not is_listed and "mo.occupation" not in wavefunction:
        wavefunction.notes.append(f"there are no occupations, so this is the {origin}")
    elif not np.allclose(filling, wavefunction.get("mo.occupation", filling), atol=1e-6):
        wavefunction.notes.append(
            f"mo.occupation is not that of one determinant, and there is no expansion; "
            f"only the {origin} is written"
        )
    elif any(name.startswith("rdm.") for name in wavefunction.fields):
        wavefunction.notes.append("the density matrices are left out; this is one determinant")
    ordered = [orbitals[np.argsort(-filling[orbitals], kind="stable")] for orbitals in sets]
    if not all(map(np.array_equal, sets, ordered)):
        wavefunction.notes.append("the occupied orbitals are moved to the front")
    rows = [determinant[0, ordered[0]], determinant[1, ordered[-1]]]
    if all(np.all(row[:count]) for row, count in zip(rows, wavefunction.electrons)):
        return TrialFunction(ordered, None)
    # Restricted orbitals of which each spin has some to itself.
    width = int(np.count_nonzero(filling))
    table = np.array(rows)[None, :, :width]
    return TrialFunction(ordered, Determinants(1, 0, width, Stream.of((table, np.ones(1)))))


def trial_function(wavefunction: Wavefunction) -> TrialFunction:
    """Notes tell where this is less than the wave function."""
    if wavefunction.electrons[0] < 1:
        raise NotApplicable("there is no up electron, which QMC programs take for granted")
    sets = [np.flatnonzero(wavefunction.spins == 0)]
    if wavefunction.is_unrestricted:
        sets.append(np.flatnonzero(wavefunction.spins == 1))
    note_hamiltonian(wavefunction)
    if any(name.startswith("jastrow.") for name in wavefunction.fields):
        wavefunction.notes.append("the Jastrow factor is left out")
    if any(name.startswith("amplitude.") for name in wavefunction.fields):
        wavefunction.notes.append("the amplitudes are left out")
    count = determinant_count(wavefunction, 2)
    if count > 1:
        return TrialFunction(sets, _expansion(wavefunction, sets))
    if count == 0 and any(
        f"{group}.coefficient" in wavefunction for group in ("csf", "determinant")
    ):
        raise NotApplicable("there are coefficients of an expansion, but no determinant.list")
    return _one_determinant(wavefunction, sets)


def require_functions_on_all_atoms(wavefunction: Wavefunction, atoms: set[int]) -> None:
    """`atoms` are those that have shells."""
    for atom, symbol in enumerate(wavefunction.symbols):
        if atom not in atoms:
            raise NotApplicable(f"nucleus {atom} ({symbol}) has no basis functions, and needs some")


def note_ecps(wavefunction: Wavefunction, names: list[str], what_to_add: str) -> None:
    """Both programs take their pseudopotentials from tables in files of their own.

    `names` are those by which the program knows the atoms.
    """
    if hidden := atoms_with_hidden_ecp(wavefunction):
        raise NotApplicable(
            f"the basis suggests an ECP on {', '.join(hidden)}, but nucleus.charge is the full "
            "charge; set it and ecp.z_core first"
        )
    atoms = zip(names, wavefunction.core_electrons, has_ecp(wavefunction))
    kinds = sorted({f"{name} ({core} core electrons)" for name, core, has in atoms if has})
    if kinds:
        wavefunction.notes.append(
            f"the format has no place for the ECP of {', '.join(kinds)}; {what_to_add}"
        )
