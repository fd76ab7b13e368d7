"""The system, the basis, the orbitals and the densities of an fchk file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..._model import Wavefunction
from ..._support import Array
from ...basis import GAUSSIAN, ForeignShell, export_shells
from .._exported_density import OccupiedOrbitals, density_of, occupied_orbitals, title_of
from .._exported_system import atomic_numbers, molecular_gaussians
from .._imported_orbitals import Orbitals
from .._options import Options
from .._shell_blocks import times_blocks
from .fchk_ecps import ecp_sections
from .fchk_records import integer, integers, real, reals


def _system_sections(wavefunction: Wavefunction, state: OccupiedOrbitals) -> Iterator[bytes]:
    up, down = state.electrons
    charges = np.asarray(wavefunction["nucleus.charge"], float)
    yield f"{title_of(wavefunction)}\n{'SP':<10}{state.method:<60}Gen\n".encode()
    yield integer("Number of atoms", len(charges))
    yield integer("Charge", round(charges.sum()) - up - down)
    yield integer("Multiplicity", up - down + 1)
    yield integer("Number of electrons", up + down)
    yield integer("Number of alpha electrons", up)
    yield integer("Number of beta electrons", down)
    yield integer("Number of basis functions", state.sets[0].coefficients.shape[1])
    yield integer("Number of independent functions", max(own.count for own in state.sets))
    yield integers("Atomic numbers", atomic_numbers(wavefunction))
    yield reals("Nuclear charges", charges)
    yield reals("Current cartesian coordinates", wavefunction["nucleus.coord"])


def _basis_sections(shells: list[ForeignShell], positions: Array) -> Iterator[bytes]:
    """A type is l, and -l for a pure shell beyond p."""
    atoms = np.array([shell.atom for shell in shells])
    momenta = np.array([shell.momentum for shell in shells])
    lengths = [len(shell.exponents) for shell in shells]
    is_pure = shells[0].is_pure
    yield integer("Number of contracted shells", len(shells))
    yield integer("Number of primitive shells", sum(lengths))
    yield integer("Pure/Cartesian d shells", int(not is_pure))
    yield integer("Pure/Cartesian f shells", int(not is_pure))
    yield integer("Highest angular momentum", momenta.max())
    yield integer("Largest degree of contraction", max(lengths))
    yield integers("Shell types", np.where(is_pure & (momenta > 1), -momenta, momenta))
    yield integers("Number of primitives per shell", lengths)
    yield integers("Shell to atom map", atoms + 1)
    yield reals("Primitive exponents", np.concatenate([s.exponents for s in shells]))
    yield reals("Contraction coefficients", np.concatenate([s.coefficients for s in shells]))
    yield reals("Coordinates of each shell", positions[atoms])


def _energy_sections(state: OccupiedOrbitals) -> Iterator[bytes]:
    if state.energy is not None:
        if state.is_determinant:
            yield real("SCF Energy", state.energy)
        yield real("Total Energy", state.energy)


def _levels(orbitals: Orbitals, is_determinant: bool) -> Array:
    """Gaussian puts the occupations of natural orbitals in the place of their energies."""
    if not is_determinant:
        return np.asarray(orbitals.occupations)
    return np.zeros(orbitals.count) if orbitals.energies is None else np.asarray(orbitals.energies)


def _orbital_sections(state: OccupiedOrbitals) -> Iterator[bytes]:
    """Both spins have as many orbitals, if need be of zeros."""
    count = max(orbitals.count for orbitals in state.sets)
    named = list(zip(("Alpha", "Beta"), state.sets))
    for spin, own in named:
        levels = _levels(own, state.is_determinant)
        yield reals(f"{spin} Orbital Energies", np.pad(levels, (0, count - own.count)))
    for spin, own in named:
        coefficients = np.pad(own.coefficients, ((0, count - own.count), (0, 0)))
        yield reals(f"{spin} MO coefficients", coefficients)


def _density_sections(state: OccupiedOrbitals) -> Iterator[bytes]:
    """Viewers look for the SCF density, and some readers distrust that of an open shell."""
    total = density_of(state.sets)
    lower = np.tril_indices(len(total))
    spin = state.spin_density
    if spin is None and len(state.sets) == 2:
        spin = np.zeros_like(total)
    for kind in ("SCF",) if state.is_determinant else ("SCF", "CI"):
        yield reals(f"Total {kind} Density", total[lower])
        if spin is not None:
            yield reals(f"Spin {kind} Density", spin[lower])


def _over_functions(state: OccupiedOrbitals, matrix: Array) -> OccupiedOrbitals:
    """With our AOs = matrix @ the functions of the file."""
    sets = [replace(own, coefficients=times_blocks(own.coefficients, matrix)) for own in state.sets]
    spin = state.spin_density
    if spin is not None:
        spin = times_blocks(times_blocks(spin, matrix).T, matrix)
    return replace(state, sets=sets, spin_density=spin)


def write(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    basis = molecular_gaussians(wavefunction, "fchk")
    shells, matrix = export_shells(basis, GAUSSIAN)
    state = _over_functions(occupied_orbitals(wavefunction), matrix)
    notes = wavefunction.notes
    if matrix.shape[1] > basis.size:
        notes.append("the spherical shells of the mixed basis are written as Cartesian")
    if not state.is_determinant:
        notes.append(
            "an fchk file has no section for occupations, so they stand in place of the orbital "
            "energies; the density is written as that of both SCF and CI"
        )
    elif state.sets[0].energies is None:
        notes.append("there is no mo.energy, so the orbital energies are 0")
    with open(path, "wb") as file:
        file.writelines(_system_sections(wavefunction, state))
        file.writelines(_basis_sections(shells, basis.centres))
        file.writelines(ecp_sections(wavefunction))
        file.writelines(_energy_sections(state))
        file.writelines(_orbital_sections(state))
        file.writelines(_density_sections(state))
