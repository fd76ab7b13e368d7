"""A wave function in memory, and its way in and out of a TREXIO file."""

from .contents import Stream, Wavefunction
from .description import hamiltonian_terms, unstored_terms, unstored_terms_note
from .headlines import HEADLINE_SOURCES, as_html, headline_facts, headline_lines, headline_table
from .linked_states import (
    PRIVATE_OF_THE_FILE,
    PRIVATE_OF_THE_SYSTEM,
    REPLACED_MAIN_FILE,
    counts_state,
    inherited_names,
    linked_file,
    load_state,
    main_file_of,
    withheld_notes,
)
from .nuclei import BOHR_IN_ANGSTROM, element_of_label, nuclear_repulsion, symbol_of
from .rounding import require_precision, roundable_names, rounded, stated_precision
from .shell_letters import LETTERS
from .sound_parts import copy_sound_parts
from .storage import BOOKKEEPING, StoredStream, foreign_object_notes, is_damage, load, save

__all__ = [
    "BOHR_IN_ANGSTROM",
    "BOOKKEEPING",
    "HEADLINE_SOURCES",
    "LETTERS",
    "PRIVATE_OF_THE_FILE",
    "PRIVATE_OF_THE_SYSTEM",
    "REPLACED_MAIN_FILE",
    "StoredStream",
    "Stream",
    "Wavefunction",
    "as_html",
    "copy_sound_parts",
    "counts_state",
    "element_of_label",
    "foreign_object_notes",
    "hamiltonian_terms",
    "headline_facts",
    "headline_lines",
    "headline_table",
    "inherited_names",
    "is_damage",
    "linked_file",
    "load",
    "load_state",
    "main_file_of",
    "nuclear_repulsion",
    "require_precision",
    "roundable_names",
    "rounded",
    "save",
    "stated_precision",
    "symbol_of",
    "unstored_terms",
    "unstored_terms_note",
    "withheld_notes",
]
