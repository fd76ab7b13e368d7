"""A wave function in memory, and its way in and out of a TREXIO file."""

from .contents import Stream, Wavefunction
from .nuclei import BOHR_IN_ANGSTROM, element_of_label, nuclear_repulsion, symbol_of
from .storage import BOOKKEEPING, load, load_state, save

__all__ = [
    "BOHR_IN_ANGSTROM",
    "BOOKKEEPING",
    "Stream",
    "Wavefunction",
    "element_of_label",
    "load",
    "load_state",
    "nuclear_repulsion",
    "save",
    "symbol_of",
]
