"""Atomic orbitals: shells, harmonics, the conventions of other programs, integrals, values on points."""

from ._angular import LETTERS as LETTERS
from ._angular import cartesian_to_spherical
from ._angular import contraction_norm as contraction_norm
from ._angular import harmonics as harmonics
from ._angular import magnetic_numbers as magnetic_numbers
from ._angular import monomial_overlap as monomial_overlap
from ._angular import monomials as monomials
from ._angular import primitive_norm as primitive_norm
from ._angular import shell_size as shell_size
from ._atomic_orbitals import Basis as Basis
from ._conventions import CARTESIAN_NORMS as CARTESIAN_NORMS
from ._conventions import CARTESIAN_ORDERS as CARTESIAN_ORDERS
from ._conventions import GAMESS as GAMESS
from ._conventions import GAUSSIAN as GAUSSIAN
from ._conventions import MOLDEN as MOLDEN
from ._conventions import MOLDEN_DIALECTS as MOLDEN_DIALECTS
from ._conventions import ORCA as ORCA
from ._conventions import PYSCF as PYSCF
from ._conventions import TREXIO as TREXIO
from ._conventions import Convention as Convention
from ._conventions import change_of_functions as change_of_functions
from ._foreign_shells import ForeignShell as ForeignShell
from ._foreign_shells import ao_fields as ao_fields
from ._foreign_shells import ao_map
from ._foreign_shells import export_shells as export_shells
from ._foreign_shells import import_shells as import_shells
from ._gaussian_matrices import analytic_overlap as analytic_overlap
from ._gaussian_matrices import dipoles, kinetic, overlap
from ._lattice_overlap import gamma_overlap as gamma_overlap
from ._mo_overlap import TOLERANCE as TOLERANCE
from ._mo_overlap import mo_orthonormality, rdm_1e_trace
from ._mo_overlap import orthonormality_errors as orthonormality_errors
from ._point_values import PointFunction as PointFunction
from ._point_values import ao_values, density_values, mo_values
from ._point_values import density_function as density_function
from ._point_values import orbital_function as orbital_function
from ._quadrature import quadrature_overlap as quadrature_overlap

# The names above serve the other rooms. Only those in this list are promised to users.
__all__ = [
    "ao_map",
    "ao_values",
    "cartesian_to_spherical",
    "density_values",
    "dipoles",
    "kinetic",
    "mo_orthonormality",
    "mo_values",
    "overlap",
    "rdm_1e_trace",
]
