"""The energy, computed anew from what was read."""

from __future__ import annotations

from ..._model import Wavefunction
from ..._physics import energies
from ..._support import DataError, MissingExtra, NotApplicable
from ...checks import examine
from .._reading import Reading
from .objection import Objection, settle
from .unnamed_method import HARTREE_FOCK

# In hartree: what rounding may change in each 100 hartree, and a functional's grid for each electron.
ROUNDING = 1e-4
GRID = 1e-4


def _tell_computed_energy(data: Wavefunction) -> None:
    unverified = "not verified: the file states no energy"
    try:
        computed = energies(data)[-1]
    except MissingExtra:
        raise
    except NotApplicable as reason:
        data.notes.append(f"{unverified}, and none can be computed: {reason}")
    else:
        data.notes.append(f"{unverified}; that of {computed.of} is {computed.hartree:.8f}")


def _is_reproduced(data: Wavefunction, error: float | None) -> bool:
    """The check also passes a difference that has an innocent reading, which verifies nothing."""
    allowed = ROUNDING * max(1, abs(data["state.energy"]) / 100)
    if "KS" in data.get("mo.type", ""):
        allowed += GRID * sum(data.electrons)
    return error is not None and error <= allowed


def verify_energy(reading: Reading, is_unchecked: bool) -> None:
    """Refuses an energy that the wave function should give and does not. Otherwise a note tells.

    Where the source does not state its method, orbitals that look like Hartree-Fock may be of DFT.
    """
    data = reading.wavefunction
    if "state.energy" not in data:
        _tell_computed_energy(data)
        return
    ((result, _, wants),) = examine(data, everything=True, only=["energy"])
    if wants:
        raise DataError(f"--verify needs {wants}: {result.detail}")
    must_agree = reading.is_plain_scf and data.get("mo.type") in HARTREE_FOCK
    if result.status == "failed" or (result.status == "warning" and must_agree):
        settle(data, [Objection(f"the energy is not reproduced: {result.detail}")], is_unchecked)
    elif result.status == "passed" and _is_reproduced(data, result.error):
        data.notes.append(f"verified: {result.detail}")
    else:
        data.notes.append(f"not verified: {result.detail}")
