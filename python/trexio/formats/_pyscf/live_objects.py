"""PySCF's live objects."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._model import Wavefunction
from ..._physics import determinant_fields, single_determinant
from ..._support import DataError, extra, largest
from ...basis import TOLERANCE, ForeignShell, import_shells
from .._gate import admit
from .._imported_orbitals import scf_kind
from .._options import Options
from .._reading import Reading
from .active_space import ActiveSpace, add_classes, add_roots, roots_of
from .fci_orbitals import orbitals_of, repeated_scf
from .live_tensors import amplitude_fields, determinant_density_fields
from .own_hamiltonian import add_hamiltonian, describe, hamiltonian_of, hamiltonian_of_mole
from .saved_results import add_results
from .saved_spin import count_occupied
from .saved_system import CONVENTION, system
from .single_reference import add_cisd, density_fields
from .symmetry_labels import add_symmetry

# As they stand in the names of PySCF's classes. QCISD must be tried before CISD.
CORRELATED_METHODS = ("CASSCF", "CASCI", "QCISD", "CISD", "CCSD", "CCD", "MP2", "FCI")
ACTIVE_SPACE_METHODS = ("CASSCF", "CASCI", "FCI")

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
    "symmetry",
    "groupname",
    "_symm_orig",
    "_symm_axes",
)


def _attributes(mole: Any) -> dict[str, Any]:
    attributes = {}
    for name in ATTRIBUTES:
        # Not hasattr(mole, name): PySCF would search all its methods for a missing name.
        if name in vars(mole) or hasattr(type(mole), name):
            attributes[name] = getattr(mole, name)
    return attributes


def _system(mole: Any, energy: float | None) -> tuple[Wavefunction, list[ForeignShell]]:
    return system(_attributes(mole), f"PySCF {extra('pyscf').__version__}", energy)


def _k_points(mean_field: Any) -> dict[str, Any]:
    has_many = isinstance(mean_field, extra("pyscf.pbc.scf.khf").KSCF)
    key = "kpts" if has_many else "kpt"
    points = getattr(mean_field, key)
    if not isinstance(points, np.ndarray):
        raise DataError(
            "k-points that are reduced by symmetry are not supported; call to_khf() first"
        )
    return {key: points}


def _method(calculation: Any) -> str:
    """One of the correlated methods, or SCF."""
    if isinstance(calculation, extra("pyscf.scf.hf").SCF):
        return "SCF"
    for ancestor in type(calculation).__mro__:
        for method in CORRELATED_METHODS:
            if method in ancestor.__name__ and "EOM" not in ancestor.__name__:
                return method
    raise DataError(
        f"a {type(calculation).__name__} cannot be imported; the choices are Mole, Cell, SCF, "
        f"{', '.join(CORRELATED_METHODS)}"
    )


def _require_run(calculation: Any, method: str) -> None:
    if method == "SCF":
        outcome = calculation.mo_coeff
    elif method in (*ACTIVE_SPACE_METHODS, "CISD"):
        outcome = calculation.ci
    else:
        outcome = calculation.e_corr
    if outcome is None:
        raise DataError("the calculation has not been run")


def _orbital_type(calculation: Any, method: str, kind: str) -> str:
    """`kind` is RHF, ROHF or UHF. A functional follows its RKS, ROKS or UKS."""
    if method != "SCF":
        return f"U{method}" if kind == "UHF" else method
    if not isinstance(calculation, extra("pyscf.scf.hf").KohnShamDFT):
        return kind
    return f"{kind.removesuffix('HF')}KS {calculation.xc}"


def _with_orbitals(mean_field: Any, results: dict[str, Any], energy: float | None) -> Wavefunction:
    """`results` has the orbitals under the names that they have in a checkpoint."""
    if hasattr(mean_field, "cell"):
        results = results | _k_points(mean_field)
    result, shells = _system(mean_field.mol, energy)
    add_results(result, shells, results, Options())
    return result


def _from_active_space(
    calculation: Any, method: str, mean_field: Any, *, determinants: bool, rdms: bool
) -> Wavefunction:
    energies = getattr(calculation, "e_states", calculation.e_tot)
    if method == "FCI":
        space = ActiveSpace.of(0, calculation.norb)
        roots = roots_of(calculation, calculation.ci, calculation.nelec, energies)
        orbitals = orbitals_of(calculation, roots, mean_field)
    else:
        space = ActiveSpace.of(calculation.ncore, calculation.ncas)
        roots = roots_of(calculation.fcisolver, calculation.ci, calculation.nelecas, energies)
        orbitals = calculation.mo_coeff
    result = _with_orbitals(mean_field, {"mo_coeff": orbitals}, None)
    add_classes(result, space)
    add_roots(result, space, roots, determinants=determinants, rdms=rdms)
    return result


def _require_one_determinant(result: Wavefunction) -> None:
    occupied, _ = single_determinant(result)
    if largest(result["mo.occupation"] - occupied.sum(axis=0)) > TOLERANCE:
        raise DataError(
            "the occupations are an average, so there is neither a determinant nor a 2-RDM"
        )


def _from_one_determinant(
    calculation: Any, method: str, mean_field: Any, *, determinants: bool, rdms: bool
) -> Wavefunction:
    """An SCF, or a method that starts from one. All but CISD keep the occupations of the SCF."""
    results = {"mo_coeff": calculation.mo_coeff, "mo_occ": calculation.mo_occ}
    # A correlated method may have been given other orbitals, which do not have these energies.
    is_same = calculation.mo_coeff is mean_field.mo_coeff
    if is_same or np.array_equal(calculation.mo_coeff, mean_field.mo_coeff):
        results["mo_energy"] = mean_field.mo_energy
    result = _with_orbitals(mean_field, results, np.ravel(calculation.e_tot).real.tolist()[0])
    # An RHF object has no spin, whatever its occupations. The others may have their own nelec.
    if result.is_unrestricted or isinstance(mean_field, extra("pyscf.scf.rohf").ROHF):
        count_occupied(result)
        if not result.is_unrestricted:
            result.fields["mo.type"] = scf_kind([results], *result.electrons)
    is_complex = "mo.coefficient_im" in result or len(result.get("pbc.k_point", [])) > 1
    if determinants or rdms:
        result.require_real_molecule()
        _require_one_determinant(result)
    if method == "CISD" and not is_complex:
        add_cisd(result, calculation, determinants=determinants, rdms=rdms)
        return result
    if determinants:
        occupied, _ = single_determinant(result)
        result.fields |= determinant_fields(np.array([occupied]), np.ones(1), result.orbital_count)
    if method == "SCF":
        if rdms:
            result.fields |= determinant_density_fields(result)
    elif is_complex or method == "QCISD":
        if rdms:
            raise DataError(f"PySCF has no density matrices of {method}")
        describe(result, f"The density of the {method} state is not stored, only that of its SCF")
    else:
        result.fields |= density_fields(calculation, result, rdms)
    return result


def _from_mole(mole: Any, *, integrals: bool) -> Wavefunction:
    result, shells = _system(mole, None)
    basis_fields, _ = import_shells(shells, CONVENTION)
    result.fields |= basis_fields
    add_symmetry(result, _attributes(mole))
    if integrals:
        result.require_real_molecule()
    if not result.is_periodic:
        add_hamiltonian(result, hamiltonian_of_mole(mole), integrals=integrals)
    return result


def _through_the_gate(result: Wavefunction) -> Wavefunction:
    """A live object is what its user made it, so what the gate objects to is only noted."""
    return admit(Reading(result, electrons=sum(result.electrons)), Options(unchecked=True))


def from_pyscf(
    calculation: Any,
    *,
    integrals: bool = False,
    determinants: bool = False,
    rdms: bool = False,
    amplitudes: bool = False,
    mean_field: Any = None,
) -> Wavefunction:
    """The wave function of a Mole or Cell, or of an SCF, CASCI, CASSCF, FCI, CISD, MP2 or CCSD
    object that has run. Each further root is a linked state.

    It always has the one-body density matrix of a correlated state, and the calculation's own core
    Hamiltonian and nuclear term where they are not the plain ones. On request it also has all
    integrals, the determinants, both density matrices, and the amplitudes.

    An FCI object does not keep its orbitals: `mean_field` is the SCF object that it was made from.
    Without that, Hartree-Fock is repeated. Orbitals that do not give the FCI energy are refused.
    """
    if isinstance(calculation, extra("pyscf.gto").MoleBase):
        result = _from_mole(calculation, integrals=integrals)
        if determinants or rdms or amplitudes:
            result.notes.append("a molecule alone has no determinants, densities or amplitudes")
        return _through_the_gate(result)

    method = _method(calculation)
    _require_run(calculation, method)
    if method != "FCI":
        if mean_field is not None:
            raise DataError("only an FCI object takes a mean_field")
        mean_field = calculation if method == "SCF" else calculation._scf
    elif mean_field is None:
        mean_field = repeated_scf(calculation)
    build = _from_active_space if method in ACTIVE_SPACE_METHODS else _from_one_determinant
    result = build(calculation, method, mean_field, determinants=determinants, rdms=rdms)
    result.fields["mo.type"] = _orbital_type(calculation, method, result["mo.type"])
    add_symmetry(result, _attributes(mean_field.mol))
    if integrals:
        result.require_real_molecule()
    if not result.is_periodic:
        own = hamiltonian_of(calculation, mean_field, method)
        add_hamiltonian(result, own, integrals=integrals)
    elif getattr(mean_field, "with_x2c", None):
        describe(result, "The Hamiltonian has X2C, which is not stored for a crystal")
    if amplitudes:
        result.fields |= amplitude_fields(calculation, result)
    if not np.all(getattr(calculation, "converged", True)):
        result.notes.append("the calculation has not converged")
    return _through_the_gate(result)
