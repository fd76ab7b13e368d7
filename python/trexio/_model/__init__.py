"""A wave function in memory, and its way in and out of a TREXIO file."""

from .contents import Stream, Wavefunction
from .linked_states import inherited_names, load_state, main_file_of
from .nuclei import BOHR_IN_ANGSTROM, element_of_label, nuclear_repulsion, symbol_of
from .storage import BOOKKEEPING, load, save

__all__ = [
    "BOHR_IN_ANGSTROM",
    "BOOKKEEPING",
    "Stream",
    "Wavefunction",
    "element_of_label",
    "inherited_names",
    "load",
    "load_state",
    "main_file_of",
    "nuclear_repulsion",
    "save",
    "symbol_of",
]
