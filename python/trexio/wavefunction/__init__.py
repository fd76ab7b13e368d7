"""A wave function in memory, and what can be computed from it."""

from .._model import Stream, Wavefunction, load, load_state, save
from .._physics import energies
from .._support import DataError
from ._transform import to_cartesian, to_spherical

__all__ = [
    "DataError",
    "Stream",
    "Wavefunction",
    "energies",
    "load",
    "load_state",
    "save",
    "to_cartesian",
    "to_spherical",
]
