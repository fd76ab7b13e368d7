"""Hamiltonians, determinants, densities and energies."""

from .active_orbitals import recover_active_orbitals
from .cholesky_factors import cholesky_vectors, integrals_of_vectors, is_vector_first
from .computed_hamiltonian import ComputedHamiltonian
from .density_matrices import (
    PAIR_SPINS,
    dense_two_body,
    has_two_body,
    has_wrong_spins,
    opposite_spin_weight,
    two_body_parts,
    two_body_terms,
    two_body_trace,
)
from .determinant_tables import (
    WRONG_ELECTRONS,
    determinant_fields,
    determinant_hashes,
    determinant_table,
    orbitals_of_bits,
    single_determinant,
    unpack,
)
from .dipole import DEBYE_PER_ATOMIC_UNIT, dipole_moment
from .energy import (
    Energy,
    energies,
    energy_of_densities,
    energy_of_expansion,
    energy_of_leading_determinant,
    hamiltonian_of,
)
from .estimates import estimated_seconds
from .expansion import Expansion, coefficients_of_csfs, determinant_count, has_expansion
from .expansion_density import expansion_densities
from .frontier import chosen_orbital, from_the_frontier, has_orbital_energies
from .grids import MARGIN, Grid, grid_edges, grid_of
from .hamiltonian import Hamiltonian
from .integral_symmetry import (
    SAME_INTEGRAL,
    LowerSymmetry,
    member_of_set,
    pair_of_number,
    require_eightfold,
)
from .large_expansions import (
    MOST_LOADED_DETERMINANTS,
    CumulativeWeight,
    cumulative_weight,
    exceeds_memory,
    heaviest_places,
    is_large_expansion,
    records_at,
)
from .missing_ecp import atoms_with_hidden_ecp
from .mole import to_mole
from .mole_integrals import one_electron_integrals, periodic_overlap
from .natural import eigenvectors_in_place, natural_orbitals
from .notes import add_note
from .on_points import Orbital, scalar_field
from .one_body import (
    ELECTRON_SPINS,
    correlated_density,
    in_other_spin,
    one_body_density,
    require_own_determinant,
    spin_density,
    stored_one_body,
)
from .pair_integrals import PairIntegrals, SparsePairs, row_blocks, summed_by_key
from .repeated_records import RepeatedValues
from .repulsion import (
    OTHER_ORDER,
    Chunk,
    chunks_among,
    dense_integrals,
    distinct_integrals,
    in_range,
    packed_stream,
    pair_number,
    symmetric_set,
    transformed,
)
from .spin import spin_square, spin_square_and_source
from .stored_core import complete_stored_core
from .stored_hamiltonian import StoredHamiltonian

__all__ = [
    "DEBYE_PER_ATOMIC_UNIT",
    "ELECTRON_SPINS",
    "MARGIN",
    "MOST_LOADED_DETERMINANTS",
    "OTHER_ORDER",
    "PAIR_SPINS",
    "SAME_INTEGRAL",
    "WRONG_ELECTRONS",
    "Chunk",
    "ComputedHamiltonian",
    "CumulativeWeight",
    "Energy",
    "Expansion",
    "Grid",
    "Hamiltonian",
    "LowerSymmetry",
    "Orbital",
    "PairIntegrals",
    "RepeatedValues",
    "SparsePairs",
    "StoredHamiltonian",
    "add_note",
    "atoms_with_hidden_ecp",
    "cholesky_vectors",
    "chosen_orbital",
    "chunks_among",
    "coefficients_of_csfs",
    "complete_stored_core",
    "correlated_density",
    "cumulative_weight",
    "dense_integrals",
    "dense_two_body",
    "determinant_count",
    "determinant_fields",
    "determinant_hashes",
    "determinant_table",
    "dipole_moment",
    "distinct_integrals",
    "eigenvectors_in_place",
    "energies",
    "energy_of_densities",
    "energy_of_expansion",
    "energy_of_leading_determinant",
    "estimated_seconds",
    "exceeds_memory",
    "expansion_densities",
    "from_the_frontier",
    "grid_edges",
    "grid_of",
    "hamiltonian_of",
    "has_expansion",
    "has_orbital_energies",
    "has_two_body",
    "has_wrong_spins",
    "heaviest_places",
    "in_other_spin",
    "in_range",
    "integrals_of_vectors",
    "is_large_expansion",
    "is_vector_first",
    "member_of_set",
    "natural_orbitals",
    "one_body_density",
    "one_electron_integrals",
    "opposite_spin_weight",
    "orbitals_of_bits",
    "packed_stream",
    "pair_number",
    "pair_of_number",
    "periodic_overlap",
    "records_at",
    "recover_active_orbitals",
    "require_eightfold",
    "require_own_determinant",
    "row_blocks",
    "scalar_field",
    "single_determinant",
    "spin_density",
    "spin_square",
    "spin_square_and_source",
    "stored_one_body",
    "summed_by_key",
    "symmetric_set",
    "to_mole",
    "transformed",
    "two_body_parts",
    "two_body_terms",
    "two_body_trace",
    "unpack",
]
