"""The energy, computed anew from what was read."""

from __future__ import annotations

from ..._model import Wavefunction, hamiltonian_terms
from ..._physics import energies
from ..._support import DataError, MissingExtra, NotApplicable
from ...checks import examine
from .objection import Objection, settle

HARTREE_FOCK = ("RHF", "ROHF", "UHF")
# For each electron: what the grid of a functional, or the rounding of a log, may change.
SAME_ENERGY = 1e-4  # hartree


def _tell_computed_energy(data: Wavefunction) -> None:
    unverified = "not verified: the file states no energy"
    try:
        computed = energies(data)[-1]
    except MissingExtra:
        raise
    except NotApplicable as reason:
        data.notes.append(f"{unverified}, and none can be computed: {reason}")
    else:
        data.notes.append(f"{unverified}; {computed.of} gives {computed.hartree:.8f}")


def verify_energy(data: Wavefunction, *, is_method_stated: bool, is_unchecked: bool) -> None:
    """Refuses an energy that the wave function should give and does not. Otherwise a note tells.

    Where the source does not state its method, orbitals that look like Hartree-Fock may be of DFT.
    """
    if "state.energy" not in data:
        _tell_computed_energy(data)
        return
    ((result, _, wants),) = examine(data, everything=True, only=["energy"])
    if wants:
        raise DataError(f"--verify needs {wants}: {result.detail}")
    is_hartree_fock = is_method_stated and data.get("mo.type") in HARTREE_FOCK
    must_agree = is_hartree_fock and not hamiltonian_terms(data)
    if result.status == "failed" or (result.status == "warning" and must_agree):
        settle(data, [Objection(f"the energy is not reproduced: {result.detail}")], is_unchecked)
        return
    is_measured = result.status == "passed" and result.error is not None
    if is_measured and (result.error or 0) <= SAME_ENERGY * max(1, sum(data.electrons)):
        data.notes.append(f"verified: {result.detail}")
    else:
        data.notes.append(f"not verified: {result.detail}")
