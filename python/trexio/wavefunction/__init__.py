"""A wave function in memory, and what can be computed from it."""

import sys

from .._model import Stream, Wavefunction, load, load_state, save
from .._physics import (
    energies,
    expansion_densities,
    natural_orbitals,
    one_body_density,
    spin_density,
    spin_square,
)
from .._support import DataError
from ._extract import extract
from ._in_place import delete_fields, set_field
from ._transform import to_cartesian, to_spherical

__all__ = [
    "DataError",
    "Stream",
    "Wavefunction",
    "delete_fields",
    "energies",
    "expansion_densities",
    "extract",
    "load",
    "load_state",
    "natural_orbitals",
    "one_body_density",
    "save",
    "set_field",
    "spin_density",
    "spin_square",
    "to_cartesian",
    "to_spherical",
]

# Pickles name the module of a class or function, and those of the first release name these.
sys.modules[f"{__name__}._errors"] = sys.modules[DataError.__module__]
sys.modules[f"{__name__}._model"] = sys.modules[Wavefunction.__module__]
sys.modules[f"{__name__}._storage"] = sys.modules[load.__module__]
