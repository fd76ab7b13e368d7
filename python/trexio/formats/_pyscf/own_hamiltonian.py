"""The Hamiltonian that a live calculation used.

The plain one is what the geometry, the basis and the ECP imply. Whatever differs from it is stored,
and is named in metadata.description. Differences are found by value, so that none can be missed.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._model import Stream, Wavefunction
from ..._physics import one_electron_integrals, packed_stream, to_mole
from ..._support import Array, NotApplicable, extra, largest

SAME = 1e-9  # hartree


@dataclass
class OwnHamiltonian:
    """Matrices are over the AOs of `mole`."""

    mole: Any
    core: Any
    constant: float
    causes: list[str] = field(default_factory=list)  # known reasons for another core or constant
    unstored: list[str] = field(default_factory=list)  # terms that are in the energy alone
    repulsion: Any = None  # (pq|rs), if the calculation holds them
    fitting: Any = None  # PySCF's density fitting


def describe(result: Wavefunction, sentence: str) -> None:
    """Adds to metadata.description, and to the notes."""
    earlier = result.get("metadata.description", "")
    result.fields["metadata.description"] = f"{earlier} {sentence}.".strip()
    result.notes.append(sentence[0].lower() + sentence[1:])


def hamiltonian_of_mole(mole: Any) -> OwnHamiltonian:
    own = OwnHamiltonian(mole, extra("pyscf.scf.hf").get_hcore(mole), mole.energy_nuc())
    gto = extra("pyscf.gto")
    if np.any(mole._atm[:, gto.NUC_MOD_OF] == gto.NUC_GAUSS):
        own.causes.append("Gaussian nuclei")
    if mole._pseudo:
        own.causes.append("GTH pseudopotentials")
    return own


def _add_reaction_field(own: OwnHamiltonian, solvated: Any) -> None:
    """A solvent answers to the density D with a potential V and an energy E. Held fixed, it adds V
    to h and E − tr(V D) to the constant."""
    solvent = getattr(solvated, "with_solvent", None)
    if solvent is None:
        return
    if np.ndim(solvent.v) != 2:
        own.unstored.append("a solvent model")
        return
    densities = np.reshape(solvated.make_rdm1(), (-1, *solvent.v.shape))
    own.core = own.core + solvent.v
    own.constant += solvent.e - np.sum(densities * solvent.v)
    own.constant += getattr(solvent, "e_cds", None) or 0  # SMD's term for the cavity
    own.causes.append("a solvent model (its reaction field, held fixed)")


def hamiltonian_of(calculation: Any, mean_field: Any, method: str) -> OwnHamiltonian:
    """A CAS object may override what its SCF object has, and takes no solvent from it."""
    is_cas = "CAS" in method
    has_solvent = hasattr(calculation, "with_solvent")
    source = calculation if is_cas and not has_solvent else mean_field
    own = hamiltonian_of_mole(mean_field.mol)
    own.core = np.asarray(source.get_hcore())
    own.constant = float(source.energy_nuc())
    if own.core.ndim == 3 and np.array_equal(*own.core):
        own.core = own.core[0]
    if getattr(mean_field, "with_x2c", None):
        own.causes.append("X2C")
    if hasattr(mean_field, "mm_mol"):
        own.causes.append("point charges")
    own.repulsion = getattr(mean_field, "_eri", None)
    if method == "FCI":  # it takes only h, the constant and unfitted integrals from the SCF
        return own

    _add_reaction_field(own, calculation if is_cas else mean_field)
    own.fitting = getattr(calculation, "with_df", None)
    if not own.fitting and getattr(mean_field, "with_df", None):
        own.unstored.append("density fitting in the SCF")
    elif own.fitting and _fits_no_integrals(calculation):
        own.fitting = None
        own.unstored.append("density fitting of the Coulomb or exchange matrix")
    if not is_cas and mean_field.scf_summary.get("dispersion"):
        own.unstored.append("an empirical dispersion correction")
    return own


def _fits_no_integrals(calculation: Any) -> bool:
    """J and K then come from different approximations, which no one set of integrals gives."""
    is_fitting = isinstance(calculation.with_df, extra("pyscf.df").DF)
    return getattr(calculation, "only_dfj", False) or not is_fitting


def _ours_in(mole: Any, plain: Any, matrix: Array) -> Array:
    """T with our AOs = T @ those of `mole`, given that for the AOs of `plain`.

    Both have the same functions, but may order and scale them differently. So each function of one
    has the cosine ±1 with just one of the other, unless the basis repeats a function.
    """
    cross = extra("pyscf.gto").intor_cross("int1e_ovlp", plain, mole)
    squared_norms = np.diag(mole.intor("int1e_ovlp"))
    partners = np.argmax(np.abs(cross) / np.sqrt(squared_norms), axis=1)
    rows = np.arange(len(cross))
    plain_in_own = np.zeros_like(cross)
    plain_in_own[rows, partners] = cross[rows, partners] / squared_norms[partners]
    return np.asarray(matrix @ plain_in_own)


def one_electron_fields(result: Wavefunction, name: str, over_aos: Array) -> dict[str, Any]:
    """A matrix M over our AOs, and C M Cᵀ over the MOs if they are real."""
    fields = {f"ao_1e_int.{name}": over_aos}
    if "mo.coefficient" in result and not np.any(result.get("mo.coefficient_im", 0)):
        orbitals = result["mo.coefficient"]
        fields[f"mo_1e_int.{name}"] = orbitals @ over_aos @ orbitals.T
    return fields


def _plain_one_electron(result: Wavefunction, name: str, plain: Any, matrix: Array) -> Array | None:
    """Over our AOs. None if it needs a pseudopotential that the fields do not hold."""
    try:
        return np.asarray(matrix @ one_electron_integrals(result, plain, name) @ matrix.T)
    except NotApplicable:
        return None


def _has_other_repulsion(own: OwnHamiltonian) -> bool:
    if own.mole.omega:
        return True
    if own.repulsion is None or own.fitting:
        return False
    # By J of an arbitrary density, which needs no second copy of the integrals.
    size = own.mole.nao
    density = np.random.default_rng(0).normal(size=(size, size)) / size
    density = density + density.T
    hartree_fock = extra("pyscf.scf.hf")
    held, _ = hartree_fock.dot_eri_dm(own.repulsion, density, hermi=1, with_k=False)
    plain, _ = hartree_fock.get_jk(own.mole, density, with_k=False)
    return largest(held - plain) > SAME


def _repulsion_fields(result: Wavefunction, own: OwnHamiltonian, ours: Array) -> dict[str, Stream]:
    """Over the MOs, or over the AOs if there are none."""
    result.require_real_molecule()
    level = "mo" if "mo.coefficient" in result else "ao"
    functions = result["mo.coefficient"] @ ours if level == "mo" else ours
    ao2mo = extra("pyscf.ao2mo")
    if own.fitting:
        fourfold = own.fitting.ao2mo(functions.T)
    else:
        fourfold = ao2mo.full(own.mole if own.repulsion is None else own.repulsion, functions.T)
    eightfold = ao2mo.restore(8, fourfold, len(functions))
    return {f"{level}_2e_int.eri": packed_stream(eightfold, len(functions))}


def _listed(terms: list[str]) -> str:
    return terms[0] if len(terms) == 1 else f"{', '.join(terms[:-1])} and {terms[-1]}"


def add_hamiltonian(result: Wavefunction, own: OwnHamiltonian, *, integrals: bool) -> None:
    """Stores what differs from the plain Hamiltonian, and with `integrals` all of it."""
    plain, matrix = to_mole(result)
    ours = _ours_in(own.mole, plain, matrix)
    plain_core = _plain_one_electron(result, "core_hamiltonian", plain, matrix)
    stored = []
    unstored = list(own.unstored)

    has_other_repulsion = _has_other_repulsion(own)
    is_storable = own.core.ndim == 2 and not np.any(np.imag(own.core))
    has_other_core = False
    if is_storable:
        core = ours @ np.real(own.core) @ ours.T
        has_other_core = plain_core is None or not np.allclose(core, plain_core, 1e-12, SAME)
        if has_other_core or has_other_repulsion or integrals:
            result.fields |= one_electron_fields(result, "core_hamiltonian", core)
    else:
        unstored.append("a complex or spin-dependent one-electron operator")
    has_other_constant = abs(own.constant - result["nucleus.repulsion"]) > SAME
    if has_other_constant:
        result.fields["nucleus.repulsion"] = float(own.constant)
    if has_other_core:
        stored += own.causes or ["an external field or another one-electron term"]
    elif has_other_constant:
        stored.append("a constant term")

    if has_other_repulsion:
        stored.append("two-electron integrals of its own")
    if integrals or has_other_repulsion:
        result.fields |= _repulsion_fields(result, own, ours)
    if own.fitting:
        # They are as large as the exact ones, so they too are stored only on request.
        (stored if integrals else unstored).append("density fitting")
    if integrals:
        names = ["overlap", "kinetic", "potential_n_e"]
        if "ecp.exponent" in result:
            names.append("ecp")
        for name in names:
            theirs = one_electron_integrals(result, plain, name)
            result.fields |= one_electron_fields(result, name, matrix @ theirs @ matrix.T)

    if stored or unstored:
        describe(result, f"The Hamiltonian has {_listed(stored + unstored)}")
    if unstored:
        describe(result, f"An energy computed from this file lacks {_listed(unstored)}")
