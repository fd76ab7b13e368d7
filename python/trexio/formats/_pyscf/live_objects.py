"""PySCF's live objects."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._model import Wavefunction
from ..._physics import determinant_fields, single_determinant
from ..._support import DataError, extra
from ...basis import ForeignShell, import_shells
from .._options import Options
from .live_tensors import (
    amplitude_fields,
    ci_vectors,
    density_fields,
    has_active_space,
    integral_fields,
    is_coupled_cluster,
)
from .saved_results import add_active_space, add_results
from .saved_system import CONVENTION, system

ATTRIBUTES = (
    "_atom",
    "_atm",
    "_bas",
    "_env",
    "_ecpbas",
    "_pseudo",
    "_nelectron",
    "cart",
    "charge",
    "spin",
    "a",
    "unit",
    "dimension",
)


def _system(mole: Any, energy: float | None) -> tuple[Wavefunction, list[ForeignShell]]:
    attributes = {}
    for name in ATTRIBUTES:
        # Not hasattr(mole, name): PySCF would search all its methods for a missing name.
        if name in vars(mole) or hasattr(type(mole), name):
            attributes[name] = getattr(mole, name)
    return system(attributes, f"PySCF {extra('pyscf').__version__}", energy)


def _k_points(mean_field: Any) -> dict[str, Any]:
    has_many = isinstance(mean_field, extra("pyscf.pbc.scf.khf").KSCF)
    key = "kpts" if has_many else "kpt"
    points = getattr(mean_field, key)
    if not isinstance(points, np.ndarray):
        raise DataError(
            "k-points that are reduced by symmetry are not supported; call to_khf() first"
        )
    return {key: points}


def _results(calculation: Any) -> dict[str, Any]:
    """The orbitals, under the names that they have in a checkpoint."""
    lacks_orbitals = getattr(calculation, "mo_coeff", None) is None
    if lacks_orbitals or (is_coupled_cluster(calculation) and calculation.t2 is None):
        raise DataError("the calculation has not been run")
    if has_active_space(calculation):
        if calculation.ci is None or np.ndim(calculation.ncore) > 0:
            raise DataError("the active-space calculation has not been run, or is unrestricted")
        return {"mo_coeff": calculation.mo_coeff}
    mean_field = calculation
    if is_coupled_cluster(calculation):
        mean_field = getattr(calculation, "_scf", calculation)
    results = {
        "mo_coeff": calculation.mo_coeff,
        "mo_occ": calculation.mo_occ,
        "mo_energy": mean_field.mo_energy,
    }
    if hasattr(mean_field, "cell"):
        results |= _k_points(mean_field)
    return results


def _single_determinant_fields(result: Wavefunction) -> dict[str, Any]:
    result.require_real_molecule()
    occupied, _ = single_determinant(result)
    return determinant_fields(np.array([occupied]), np.ones(1), result.orbital_count)


def from_pyscf(
    calculation: Any,
    *,
    integrals: bool = False,
    determinants: bool = False,
    rdms: bool = False,
    amplitudes: bool = False,
) -> Wavefunction:
    """The wave function of a Mole or Cell, or of an SCF, CASCI, CASSCF or CCSD object that has run.

    On request it also has the one-electron and the MO two-electron integrals, the determinants (with
    a linked state for each further root), the density matrices (of the first root), and the amplitudes.
    """
    if isinstance(calculation, extra("pyscf.gto").MoleBase):
        result, shells = _system(calculation, None)
        basis_fields, _ = import_shells(shells, CONVENTION)
        return result.changed(basis_fields)

    mole = calculation.mol
    results = _results(calculation)
    energies = np.atleast_1d(getattr(calculation, "e_states", calculation.e_tot)).tolist()
    result, shells = _system(mole, energies[0])
    add_results(result, shells, results, Options())
    if has_active_space(calculation):
        vectors = ci_vectors(calculation) if determinants else None
        add_active_space(
            result, calculation.ncore, calculation.ncas, calculation.nelecas, vectors, energies
        )
    elif determinants:
        result.fields |= _single_determinant_fields(result)
    if integrals:
        result.fields |= integral_fields(result)
    if rdms:
        result.fields |= density_fields(calculation, result)
    if amplitudes:
        result.fields |= amplitude_fields(calculation, result)
    return result
