"""What the writers of orbitals over Gaussians share."""

from __future__ import annotations

import numpy as np

from .._binding import print_table
from .._model import Wavefunction, element_of_label, hamiltonian_terms
from .._support import Array, DataError, NotApplicable
from ..basis import Basis

# An exponent of three digits would push a number out of its Fortran field.
SMALLEST_PRINTED = 1e-99


def molecular_gaussians(wavefunction: Wavefunction, format_name: str) -> Basis:
    """The basis, if there are real orbitals of a molecule over plain Gaussians."""
    try:
        wavefunction.require_real_molecule()
        basis = Basis(wavefunction)
        basis.require_plain_gaussian()
        coefficients = wavefunction["mo.coefficient"]
    except NotApplicable as reason:
        raise NotApplicable(
            f"{reason}, and the {format_name} export takes only real orbitals of a molecule "
            "over Gaussians"
        ) from None
    if np.shape(coefficients)[1:] != (basis.size,):
        raise DataError(f"mo.coefficient is not over the {basis.size} AOs of the basis")
    numbers = [coefficients, basis.centres, basis.normalization, wavefunction["nucleus.charge"]]
    numbers += [part for shell in basis.shells for part in (shell.exponents, shell.weights)]
    numbers += [wavefunction.get(name, 0) for name in ("mo.energy", "state.energy")]
    if not all(np.all(np.isfinite(values)) for values in numbers):
        raise DataError("the nuclei, the basis, the orbitals or their energies are not all finite")
    return basis


def atomic_numbers(wavefunction: Wavefunction) -> Array:
    """Of the elements, whatever ECPs and ghosts do to the charges."""
    return np.array([element_of_label(symbol) for symbol in wavefunction.symbols])


def has_ecp(wavefunction: Wavefunction) -> Array:
    """For each atom. That of hydrogen has terms, but no core."""
    cores = wavefunction.core_electrons
    has_terms = np.isin(range(len(cores)), wavefunction.get("ecp.nucleus_index", []))
    return np.asarray((cores > 0) | has_terms)


def ecps_of_atoms(wavefunction: Wavefunction) -> list[tuple[object, ...]]:
    """Equal for atoms with the same ECP, and empty for one without."""
    names = ("ecp.ang_mom", "ecp.power", "ecp.exponent", "ecp.coefficient")
    columns = [wavefunction.get(name, []) for name in ("ecp.nucleus_index", *names)]
    terms: list[list[tuple[float, ...]]] = [[] for _ in wavefunction.core_electrons]
    for atom, *term in zip(*columns):
        if not 0 <= atom < len(terms):
            raise DataError("a term of the ECP is on no atom")
        terms[atom].append(tuple(term))
    facts = zip(has_ecp(wavefunction), wavefunction.core_electrons, terms)
    return [(core, *sorted(own)) if has else () for has, core, own in facts]


def note_hamiltonian(wavefunction: Wavefunction) -> None:
    """Such as point charges and X2C, for which none of these formats has a place."""
    if terms := hamiltonian_terms(wavefunction):
        wavefunction.notes.append(f"t{terms[1:]}; the export tells only of electrons and nuclei")


def fortran_reals(template: str, values: Array | list[float], per_line: int) -> bytes:
    """Lines of numbers that each fit the width of the template."""
    printable = np.where(np.abs(values) < SMALLEST_PRINTED, 0.0, values)
    return print_table(template, printable.ravel(), per_line=per_line)
