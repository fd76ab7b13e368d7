"""Finds atoms that were computed with an ECP of which the data do not tell."""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._support import NotApplicable
from ..basis import Basis


def atoms_with_hidden_ecp(wavefunction: Wavefunction) -> list[str]:
    """The elements that have their full charge, but no function tight enough for a 1s orbital, in a
    molecule that lacks electrons. Tight enough is an exponent of Z^2 / 2."""
    charges = np.asarray(wavefunction["nucleus.charge"])
    if "electron.up_num" not in wavefunction:
        return []
    lacking_electrons = charges.sum() - sum(wavefunction.electrons)
    if lacking_electrons < 2:
        return []
    tightest = np.zeros(len(charges))
    for shell in Basis(wavefunction).shells:
        tightest[shell.atom] = max(tightest[shell.atom], *shell.exponents)
    has_a_core = charges > 2
    has_full_charge = wavefunction.core_electrons == 0
    lacks_tight_function = tightest < charges**2 / 2
    is_suspect = has_a_core & has_full_charge & lacks_tight_function
    return sorted({symbol for symbol, suspect in zip(wavefunction.symbols, is_suspect) if suspect})


def require_complete_ecp(wavefunction: Wavefunction) -> None:
    atoms = range(len(wavefunction["nucleus.charge"]))
    has_terms = np.isin(atoms, wavefunction.get("ecp.nucleus_index", []))
    has_ecp = wavefunction.core_electrons > 0
    if np.any(has_ecp & ~has_terms) or atoms_with_hidden_ecp(wavefunction):
        raise NotApplicable("an atom has an ECP whose parameters are not stored")
