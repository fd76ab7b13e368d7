"""Hamiltonians, determinants, densities and energies."""

from .active_space import recover_active_orbitals
from .energy import energies
from .hamiltonian import StoredHamiltonian
from .mole import atoms_with_hidden_ecp, one_electron_integrals, periodic_overlap, to_mole
from .occupations import (
    determinant_fields,
    has_two_body,
    one_body_density,
    opposite_spin_weight,
    single_determinant,
    two_body_trace,
    unpack,
)
from .on_points import Orbital, scalar_field
from .repulsion import (
    OTHER_ORDER,
    Chunk,
    cholesky_vectors,
    dense_integrals,
    distinct_integrals,
    integrals_of_vectors,
    packed_stream,
    pair_number,
)

__all__ = [
    "OTHER_ORDER",
    "Chunk",
    "Orbital",
    "StoredHamiltonian",
    "atoms_with_hidden_ecp",
    "cholesky_vectors",
    "dense_integrals",
    "determinant_fields",
    "distinct_integrals",
    "energies",
    "has_two_body",
    "integrals_of_vectors",
    "one_body_density",
    "one_electron_integrals",
    "opposite_spin_weight",
    "packed_stream",
    "pair_number",
    "periodic_overlap",
    "recover_active_orbitals",
    "scalar_field",
    "single_determinant",
    "to_mole",
    "two_body_trace",
    "unpack",
]
