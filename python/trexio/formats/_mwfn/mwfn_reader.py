"""Reads mwfn files. Their shells and functions are those of an fchk file."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..._model import BOHR_IN_ANGSTROM
from ..._support import Array
from ...basis import GAUSSIAN, LETTERS, ForeignShell
from .._imported_orbitals import Orbitals
from .._imported_system import Atom, molecule
from .._listed_orbitals import listed_atom, orbital_type, sets_by_spin, stated_energy
from .._options import Options
from .._orbital_gate import add_orbitals
from .._printed_matrices import overlap_over_our_aos
from .._reading import Reading
from .._source import Source
from .mwfn_entries import Entries, entries_of

SIGNATURE = r"^ ?Wfntype ?= ?\d"
# Wfntype is 0 to 2 for RHF, UHF and ROHF or their DFT, and 3 and 4 for natural orbitals.
UNRESTRICTED_TYPES = (1, 4)
BETA = 2  # the Type of an orbital; 1 is alpha, and 0 both


def _atoms(system: Entries) -> list[Atom]:
    """A row has an index, a name, the atomic number, the charge, and x, y and z in ångström."""
    first = system.row("Centers") + 1
    atoms = []
    for row in range(first, first + system.count("Ncenter")):
        numbers = " ".join(system.source[row].split()[2:])
        number, charge, *position = system.source.numbers(row, 5, numbers)
        atoms.append(listed_atom(number, charge, np.array(position) / BOHR_IN_ANGSTROM))
    return atoms


def _shells(system: Entries, atom_count: int) -> list[ForeignShell]:
    """A type is l for a Cartesian shell, and -l for a pure one beyond p."""
    count = system.count("Nshell")
    types = system.integers("Shell types", count)
    owners = system.integers("Shell centers", count)
    lengths = system.integers("Shell contraction degrees", count)
    if np.any(types == -1) or np.abs(types).max() >= len(LETTERS):
        system.fail("Shell types", "a shell has a type that mwfn files do not have")
    if owners.min() < 1 or owners.max() > atom_count:
        system.fail("Shell centers", "a shell is on a centre that the file does not have")
    total = system.count("Nprimshell")
    if lengths.min() < 1 or lengths.sum() != total:
        system.fail("Shell contraction degrees", f"the shells do not have {total} primitives")
    ends = np.cumsum(lengths)[:-1]
    exponents = np.split(system.values("Primitive exponents", total), ends)
    coefficients = np.split(system.values("Contraction coefficients", total), ends)
    return [
        ForeignShell(owner - 1, abs(kind), kind < 0, *primitives)
        for kind, owner, *primitives in zip(
            types.tolist(), owners.tolist(), exponents, coefficients
        )
    ]


def _orbital_sets(
    system: Entries, orbitals: list[Entries], size: int, notes: list[str]
) -> list[Orbitals]:
    kind = system.integer("Wfntype")
    if kind not in range(5):
        system.fail("Wfntype", f"Wfntype is {kind}, and not one of 0 to 4")
    if system.count("Nbasis") != size:
        system.fail("Nbasis", f"Nbasis is not the {size} functions that the shells have")
    is_unrestricted = kind in UNRESTRICTED_TYPES
    expected = system.count("Nindbasis") * (2 if is_unrestricted else 1)
    if len(orbitals) != expected:
        system.fail("Nindbasis", f"there are {len(orbitals)} orbitals, where {expected} are due")
    is_beta = np.array([orbital.integer("Type") == BETA for orbital in orbitals])
    if np.count_nonzero(is_beta) != (expected // 2 if is_unrestricted else 0):
        system.fail("Wfntype", f"the spins of the orbitals are not those of Wfntype {kind}")
    labels = [orbital.text("Sym") for orbital in orbitals]
    listed = Orbitals(
        np.array([orbital.values("Coeff", size) for orbital in orbitals]),
        np.array([orbital.number("Energy") for orbital in orbitals]),
        np.array([orbital.number("Occ") for orbital in orbitals]),
        None if set(labels) <= {"", "?"} else labels,
    )
    return [own.without_trailing_zeros() for own in sets_by_spin(listed, is_beta, notes)]


def _density(system: Entries, size: int) -> Array | None:
    for parts in (["Total"], ["Alpha", "Beta"]):
        names = [f"{part} density matrix" for part in parts]
        if all(name in system for name in names):
            return np.asarray(np.sum([system.symmetric(name, size) for name in names], axis=0))
    return None


def read(path: Path, options: Options) -> Reading:
    system, orbitals = entries_of(Source(path))
    if "Ndim" in system and system.integer("Ndim") != 0:
        system.fail("Ndim", "periodic calculations are not supported")
    atoms = _atoms(system)
    shells = _shells(system, len(atoms))
    size = sum(shell.size for shell in shells)
    electrons = system.integer("Naelec"), system.integer("Nbelec")

    notes: list[str] = []
    energy_row = system.row("E_tot") if "E_tot" in system else 0
    energy = stated_energy(system.source, energy_row, system.text("E_tot"), notes)
    result = molecule("Multiwfn", atoms, electrons, energy)
    result.notes += notes
    sets = _orbital_sets(system, orbitals, size, result.notes)
    matrix = add_orbitals(result, [shells], [GAUSSIAN], sets, options)
    result.fields["mo.type"] = orbital_type("", sets, electrons)
    density = _density(system, size)
    overlap = None
    if "Overlap matrix" in system and matrix.shape == (size, size):
        overlap = overlap_over_our_aos(system.symmetric("Overlap matrix", size), matrix)
    return Reading(
        result,
        electrons=sum(electrons),
        charge=system.integer("Charge") if "Charge" in system else None,
        overlap=overlap,
        density=None if density is None else matrix.T @ density @ matrix,
        is_method_known=False,
    )
