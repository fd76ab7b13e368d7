"""Hamiltonians, determinants, densities and energies."""

from .active_orbitals import recover_active_orbitals
from .cholesky_factors import cholesky_vectors, integrals_of_vectors
from .computed_hamiltonian import ComputedHamiltonian
from .density_matrices import has_two_body, one_body_density, opposite_spin_weight, two_body_trace
from .determinant_tables import determinant_fields, single_determinant, unpack
from .energy import energies
from .missing_ecp import atoms_with_hidden_ecp
from .mole import to_mole
from .mole_integrals import one_electron_integrals, periodic_overlap
from .on_points import Orbital, scalar_field
from .repulsion import (
    OTHER_ORDER,
    Chunk,
    dense_integrals,
    distinct_integrals,
    packed_stream,
    pair_number,
)
from .stored_hamiltonian import StoredHamiltonian

__all__ = [
    "OTHER_ORDER",
    "Chunk",
    "ComputedHamiltonian",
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
