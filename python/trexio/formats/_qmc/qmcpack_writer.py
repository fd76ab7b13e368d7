"""The two files of QMCPACK."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ..._model import Wavefunction
from ..._support import Location
from ...basis import GAMESS, export_shells
from .._exported_system import molecular_gaussians
from .._shell_blocks import times_blocks
from .qmcpack_hdf5 import write_orbital_file
from .qmcpack_species import species_of, species_of_atoms
from .qmcpack_xml import write_xml
from .trial_function import note_ecps, require_functions_on_all_atoms, trial_function

# Cartesian shells are those of GAMESS, and spherical ones those of PySCF.
QMCPACK = replace(GAMESS, name="QMCPACK", has_rising_m=True, has_p_as_xyz=True)


def _paths(path: Location) -> tuple[Location, Location]:
    """Of the XML and of the orbitals. The user may name either."""
    if path.suffix.lower() in (".h5", ".hdf5"):
        return path.with_name(f"{path.stem.removesuffix('.orbs')}.xml"), path
    return path, path.with_name(f"{path.name.removesuffix('.xml')}.orbs.h5")


def qmcpack_files(
    wavefunction: Wavefunction, path: Location
) -> dict[Location, Callable[[Path], None]]:
    shells, matrix = export_shells(molecular_gaussians(wavefunction, "QMCPACK"), QMCPACK)
    require_functions_on_all_atoms(wavefunction, {shell.atom for shell in shells})
    coefficients = times_blocks(np.asarray(wavefunction["mo.coefficient"], float), matrix)
    species = species_of(wavefunction, shells)
    trial = trial_function(wavefunction)
    xml, orbitals = _paths(path)
    wavefunction.notes.append(
        f"{xml.name} names the orbitals in {orbitals.name}; include it in a QMCPACK input, "
        "with a Hamiltonian and a Jastrow factor"
    )
    if len({kind.number for kind in species}) < len(species):
        wavefunction.notes.append(
            "atoms of one element differ in basis, charge or ECP, so the species are "
            + ", ".join(kind.name for kind in species)
        )
    names = [species[place].name for place in species_of_atoms(species)]
    note_ecps(wavefunction, names, 'give the same one to QMCPACK in <pairpot type="pseudo">')
    return {
        xml: partial(write_xml, wavefunction, trial, species, orbitals.name),
        orbitals: partial(write_orbital_file, wavefunction, trial, species, coefficients),
    }
