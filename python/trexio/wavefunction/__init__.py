"""A wave function in memory, and what can be computed from it."""

from ._energy import energies
from ._errors import DataError
from ._model import Stream, Wavefunction
from ._storage import load, load_state, save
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
