"""Tells when a result rests on orbitals that are not orthonormal in the stored basis."""

from __future__ import annotations

from .._model import Wavefunction
from .._support import Array, largest
from ..basis import Basis, analytic_overlap, gamma_overlap, orthonormality_errors
from .notes import add_note

# A smaller error does not show in a picture, and comes from printing few digits.
VISIBLE_ERROR = 1e-3


def _overlap(basis: Basis) -> Array:
    if basis.source.is_periodic:
        return gamma_overlap(basis, basis.source.lattice)
    return analytic_overlap(basis)


def note_skewed_orbitals(wavefunction: Wavefunction, used: Array) -> None:
    """The trace of a density matrix counts the electrons only if the `used` MOs are orthonormal."""
    basis = Basis(wavefunction)
    if not basis.is_plain_gaussian:
        return
    coefficients = wavefunction.complex_array("mo.coefficient")[used]
    spins = wavefunction.spins[used]
    error = largest(orthonormality_errors(coefficients, _overlap(basis), spins))
    if error > VISIBLE_ERROR:
        add_note(
            wavefunction,
            f"the orbitals in use are {error:.1e} from orthonormal, so what they give in space is "
            "wrong; see trexio check",
        )
