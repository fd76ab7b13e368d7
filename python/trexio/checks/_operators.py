"""The one-electron operators that the basis gives, as matrices over the AOs or the MOs."""

from __future__ import annotations

import numpy as np

from .._physics import one_electron_integrals
from .._support import Array, NotApplicable, extra
from ..basis import dipoles, kinetic
from ._declarations import closed_orbitals
from ._subject import Subject

# PySCF's time for the two-electron integrals of 200 primitive functions. Screening makes it cubic.
SECONDS_FOR_200_PRIMITIVES = 2.0


def repulsion_seconds(subject: Subject) -> float:
    """For one pass over the two-electron integrals of the basis."""
    primitives = sum(len(shell.exponents) * len(shell.orbitals) for shell in subject.basis.shells)
    return SECONDS_FOR_200_PRIMITIVES * (primitives / 200) ** 3


def at_level(subject: Subject, name: str, over_aos: Array) -> Array:
    """A matrix M over the AOs is C M Cᵀ over the MOs, if the field of this name is over those."""
    if name.startswith("ao"):
        return over_aos
    coefficients = subject.data["mo.coefficient"]
    return np.asarray(coefficients @ over_aos @ coefficients.T)


def _over_aos(subject: Subject, operator: str) -> Array:
    data = subject.data
    if operator == "overlap":
        return subject.overlap
    subject.basis.require_plain_gaussian()
    if operator == "kinetic":
        return kinetic(data)
    if operator.startswith("dipole"):
        return np.asarray(dipoles(data)["xyz".index(operator[-1])])
    mole, to_our_aos = subject.pyscf
    subject.afford(2e-8 * mole.natm * mole.nao**2)
    return np.asarray(to_our_aos @ one_electron_integrals(data, mole, operator) @ to_our_aos.T)


def computed_operator(subject: Subject, name: str) -> Array:
    """⟨i|O|j⟩ for a field such as mo_1e_int.kinetic."""
    subject.data.require_real_molecule()
    return at_level(subject, name, _over_aos(subject, name.split(".")[1]))


def x2c_core(subject: Subject, name: str) -> Array:
    """The core Hamiltonian of spin-free exact two-component theory, at the level of a field."""
    mole, to_our_aos = subject.pyscf
    if mole.has_ecp() or np.any(subject.data.core_electrons):
        raise NotApplicable("X2C does not go with an ECP")
    subject.afford(1e-7 * mole.nao**3)
    try:
        core = extra("pyscf.x2c.sfx2c1e").SpinFreeX2CHelper(mole).get_hcore()
    except np.linalg.LinAlgError:
        raise NotApplicable("X2C fails for this basis") from None
    return at_level(subject, name, to_our_aos @ core @ to_our_aos.T)


def closed_shell_field(subject: Subject) -> Array:
    """2J − K of the doubly occupied orbitals below the active space, with the axes (MO, MO)."""
    mole, to_our_aos = subject.pyscf
    subject.afford(repulsion_seconds(subject))
    orbitals = subject.data["mo.coefficient"] @ to_our_aos
    closed = orbitals[closed_orbitals(subject.data)]
    coulomb, exchange = extra("pyscf.scf.hf").get_jk(mole, closed.T @ closed)
    return np.asarray(orbitals @ (2 * coulomb - exchange) @ orbitals.T)
