"""Writes wfx files."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..._binding import print_table
from ..._model import Wavefunction
from ..._support import Array, NotApplicable
from ...basis import Basis, kinetic
from .._exported_density import OccupiedOrbitals, density_of, occupied_orbitals, title_of
from .._exported_system import atomic_numbers, fortran_reals, has_ecp, molecular_gaussians
from .._options import Options
from .primitive_types import primitive_types

EMPTY = 1e-12  # an occupation
ENERGY = "Energy = T + Vne + Vee + Vnn"
REAL = "%24.15E"


def _section(tag: str, content: bytes) -> bytes:
    return f"<{tag}>\n".encode() + content + f"</{tag}>\n".encode()


def _lines(tag: str, lines: Iterable[object]) -> bytes:
    return _section(tag, "".join(f"{line}\n" for line in lines).encode())


def _integers(tag: str, values: ArrayLike) -> bytes:
    return _section(tag, print_table(" %1d", np.ravel(values), per_line=10))


def _reals(tag: str, values: ArrayLike, per_line: int = 1) -> bytes:
    return _section(tag, fortran_reals(REAL, np.ravel(values), per_line))


def _over_primitives(basis: Basis, orbitals: Array) -> tuple[list[tuple[int, int, float]], Array]:
    """The centre, type and exponent of each primitive, and coefficients (orbital, primitive).

    Shells that share a primitive, as those of a general contraction do, get it once.
    """
    blocks: dict[tuple[int, int, float], Array | float] = defaultdict(float)
    for shell in basis.shells:
        over_monomials = orbitals[:, shell.orbitals] @ basis.polynomials(shell)
        for exponent, weight in zip(shell.exponents.tolist(), shell.weights):
            blocks[shell.atom, shell.momentum, exponent] += weight * over_monomials
    primitives = []
    columns = []
    for (atom, momentum, exponent), block in blocks.items():
        for number, (own_momentum, place) in enumerate(primitive_types(), 1):
            if own_momentum == momentum:
                primitives.append((atom + 1, number, exponent))
                columns.append(np.asarray(block)[:, place])
    return primitives, np.column_stack(columns)


def _spin_types(state: OccupiedOrbitals) -> Array:
    if len(state.sets) == 2:
        return np.repeat(["Alpha", "Beta"], [orbitals.count for orbitals in state.sets])
    is_unpaired = state.is_determinant & (state.sets[0].occupations == 1)
    return np.where(is_unpaired, "Alpha", "Alpha and Beta")


def _system_sections(wavefunction: Wavefunction, state: OccupiedOrbitals) -> Iterator[bytes]:
    up, down = state.electrons
    charges = np.asarray(wavefunction["nucleus.charge"], float)
    names = [f"{symbol}{number}" for number, symbol in enumerate(wavefunction.symbols, 1)]
    yield _lines("Title", [title_of(wavefunction)])
    yield _lines("Keywords", ["GTO"])
    yield _integers("Number of Nuclei", len(charges))
    yield _integers("Number of Perturbations", 0)
    yield _lines("Nuclear Names", names)
    yield _lines("Atomic Numbers", atomic_numbers(wavefunction))
    yield _reals("Nuclear Charges", charges)
    yield _reals("Nuclear Cartesian Coordinates", wavefunction["nucleus.coord"], 3)
    yield _reals("Net Charge", charges.sum() - up - down)
    yield _integers("Number of Electrons", up + down)
    yield _integers("Number of Alpha Electrons", up)
    yield _integers("Number of Beta Electrons", down)
    yield _integers("Number of Core Electrons", int(np.sum(wavefunction.core_electrons)))
    yield _integers("Electronic Spin Multiplicity", up - down + 1)
    if state.method not in ("R", "RO", "U"):
        yield _lines("Model", [state.method])


def _orbital_sections(basis: Basis, state: OccupiedOrbitals) -> Iterator[bytes]:
    sets = state.sets
    occupations = np.concatenate([own.occupations for own in sets])
    levels = np.concatenate([np.zeros(s.count) if s.energies is None else s.energies for s in sets])
    kept = np.abs(occupations) > EMPTY
    over_aos = np.concatenate([own.coefficients for own in sets])
    primitives, coefficients = _over_primitives(basis, over_aos[kept])
    centres, types, exponents = zip(*primitives)
    yield _integers("Number of Primitives", len(primitives))
    yield _integers("Number of Occupied Molecular Orbitals", len(coefficients))
    yield _integers("Primitive Centers", centres)
    yield _integers("Primitive Types", types)
    yield _reals("Primitive Exponents", exponents, 4)
    yield _reals("Molecular Orbital Occupation Numbers", occupations[kept])
    yield _reals("Molecular Orbital Energies", levels[kept])
    yield _lines("Molecular Orbital Spin Types", _spin_types(state)[kept])
    yield b"<Molecular Orbital Primitive Coefficients>\n"
    for number, row in enumerate(coefficients, 1):
        yield _integers("MO Number", number) + fortran_reals(REAL, row, 4)
    yield b"</Molecular Orbital Primitive Coefficients>\n"


def _energy_sections(wavefunction: Wavefunction, state: OccupiedOrbitals) -> Iterator[bytes]:
    """Both are required. -V/T = 1 - E/T, with the kinetic energy T of the orbitals."""
    energy = ratio = 0.0
    if state.energy is not None:
        energy = state.energy
        ratio = 1 - energy / np.vdot(density_of(state.sets), kinetic(wavefunction))
    else:
        wavefunction.notes.append("without state.energy, the energy and virial ratio are 0")
    yield _reals(ENERGY, energy)
    yield _reals("Virial Ratio (-V/T)", ratio)


def write_wfx(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    basis = molecular_gaussians(wavefunction, "wfx")
    state = occupied_orbitals(wavefunction)
    if sum(state.electrons) == 0:
        raise NotApplicable("there are no electrons, and a wfx file holds occupied orbitals")
    notes = wavefunction.notes
    notes.append("a wfx file holds only the occupied orbitals, over uncontracted primitives")
    if state.sets[0].energies is None:
        notes.append("there are no orbital energies, so they are 0")
    if np.any(has_ecp(wavefunction)):
        notes.append("the ECP's parameters are left out, and no core density (EDF) is added")
    if state.spin_density is not None and not state.is_determinant and len(state.sets) == 1:
        notes.append("the natural orbitals do not tell the spin density; an fchk file holds it")
    with open(path, "wb") as file:
        file.writelines(_system_sections(wavefunction, state))
        file.writelines(_orbital_sections(basis, state))
        file.writelines(_energy_sections(wavefunction, state))
