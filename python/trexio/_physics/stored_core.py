"""The one-electron operator h that a file holds.

It may have terms that the basis and the nuclei do not tell, such as those of X2C or point charges.
"""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._support import Array


def stored_core(wavefunction: Wavefunction, level: str) -> Array | None:
    """h with the axes (MO, MO), from the integrals over "mo" or "ao". None if there are none.

    It is core_hamiltonian, or else the sum of all its parts: kinetic + potential_n_e + ecp.
    """
    names = [f"{level}_1e_int.core_hamiltonian"]
    if names[0] not in wavefunction:
        names = [f"{level}_1e_int.kinetic", f"{level}_1e_int.potential_n_e"]
        if _has_ecp(wavefunction):
            names.append(f"{level}_1e_int.ecp")
    if not all(name in wavefunction for name in names):
        return None
    core = np.asarray(sum(wavefunction[name] for name in names))
    if level == "mo":
        return core
    coefficients = wavefunction["mo.coefficient"]
    return np.asarray(coefficients @ core @ coefficients.T)


def complete_stored_core(wavefunction: Wavefunction) -> Array | None:
    """As stored_core, from either level, but only if it is over all orbitals.

    One over an active space alone has the field of the core electrons in it, and so is not h.
    """
    levels = ("ao", "mo") if "mo.coefficient" in wavefunction else ("mo",)
    for level in levels:
        core = stored_core(wavefunction, level)
        if core is not None and np.all(np.any(core, axis=0)):
            return core
    return None


def orbitals_without_core(wavefunction: Wavefunction, core: Array) -> Array:
    """For each MO, whether h leaves it out. Only a model without nuclei can truly have zeros."""
    is_model = "nucleus.charge" not in wavefunction and "mo.coefficient" not in wavefunction
    if is_model:
        return np.zeros(len(core), bool)
    return np.asarray(~np.any(core, axis=0))


def _has_ecp(wavefunction: Wavefunction) -> bool:
    if "ecp.exponent" in wavefunction:
        return True
    return "nucleus.charge" in wavefunction and bool(np.any(wavefunction.core_electrons))
