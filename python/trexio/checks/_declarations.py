"""What a file says of how it was made. A difference that it announces is no fault."""

from __future__ import annotations

import re

import numpy as np

from .._model import Wavefunction, hamiltonian_terms
from .._support import Array

# Their density matrices are derivatives of an energy, and not those of any wave function.
RESPONSE_METHODS = r"MP[2-5]|CC[23SD]|QCI|PT2|ADC"
CORRELATED_METHODS = rf"{RESPONSE_METHODS}|CAS|RAS|MCSCF|CI\b|CIS|GUGA|GVB|DMRG|NATURAL"


def is_density_fitted(data: Wavefunction) -> bool:
    return "density fitting" in hamiltonian_terms(data)


def has_own_repulsion(data: Wavefunction) -> bool:
    return "two-electron integrals" in hamiltonian_terms(data)


def has_further_potential(data: Wavefunction) -> bool:
    """Whether a one-electron term is named that the basis does not give, such as point charges."""
    listed = hamiltonian_terms(data).removeprefix("The Hamiltonian has ").split(", which")[0]
    terms = [term for term in re.split(r",|;| and ", listed) if term.strip()]
    return any(not re.search("X2C|density fitting|two-electron|dispersion", term) for term in terms)


def functional(data: Wavefunction) -> str | None:
    """Of Kohn-Sham orbitals, whose mo.type is such as "RKS b3lyp". It is empty if it is not named."""
    match = re.match(r"(?i)\s*(?:K?(?:R|U|RO)?KS|DFT)\b\s*(.*)", str(data.get("mo.type", "")))
    return match[1].strip() if match else None


def _has_method(data: Wavefunction, methods: str) -> bool:
    has_amplitudes = any(name.startswith("amplitude.") for name in data.fields)
    if has_amplitudes:
        return True
    names_it = re.search(methods, str(data.get("mo.type", "")).upper()) is not None
    return names_it and functional(data) is None


def is_correlated(data: Wavefunction) -> bool:
    return _has_method(data, CORRELATED_METHODS)


def has_response_density(data: Wavefunction) -> bool:
    return _has_method(data, RESPONSE_METHODS)


def is_perturbative(data: Wavefunction) -> bool:
    """Then γ and Γ are of different orders, and neither the trace nor the partial trace of Γ is exact."""
    return re.search("MP[2-5]", str(data.get("mo.type", "")).upper()) is not None


def has_several_states(data: Wavefunction) -> bool:
    return bool(data.get("state.num", 1) > 1 or data.get("state.id") or data.other_states)


def orbitals_of_class(data: Wavefunction, *classes: str) -> Array:
    """For each MO, whether mo.class gives it one of these classes, which are in lower case."""
    labels = data.get("mo.class", [""] * data.orbital_count)
    return np.array([str(label).strip().lower() in classes for label in labels], bool)


def closed_orbitals(data: Wavefunction) -> Array:
    """For each MO, whether mo.class puts it below the active space."""
    return orbitals_of_class(data, "core", "inactive")
