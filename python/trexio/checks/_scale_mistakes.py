"""The usual mistakes in the normalization of AOs and in the unit of length, each with its repair."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from .._support import Array
from ..basis import (
    CARTESIAN_NORMS,
    Basis,
    analytic_overlap,
    contraction_norm,
    monomial_overlap,
    primitive_norm,
)
from ._nuclear_checks import unit_mistakes
from ._result import Explanation

# The power of the primitives' normalization that undoes each mistake.
PRIMITIVE_MISTAKES = {
    "the primitive normalization (basis.prim_factor) is missing": 1,
    "the primitive normalization (basis.prim_factor) is applied twice": -1,
}
# What the rounding of orbitals does to the scale of an AO that is right.
ROUNDED_SCALE = 1e-3


def _squared_norms(basis: Basis, rule: Callable[[int, float], float]) -> Array:
    """⟨χᵢ|χᵢ⟩ of each AO under one of the CARTESIAN_NORMS. That of a spherical one is 1."""
    squared_norms = np.ones(basis.size)
    for shell in basis.shells:
        if not shell.is_cartesian:
            continue
        shares = monomial_overlap(shell.momentum).diagonal()
        squared_norms[shell.orbitals] = [rule(shell.momentum, share) for share in shares]
    return squared_norms


def other_scales(basis: Basis, overlap: Array) -> Iterator[tuple[str, Array]]:
    """Each mistake, and a factor √(Nᵢ / Sᵢᵢ) for each AO, if the orbitals assume ⟨χᵢ|χᵢ⟩ = Nᵢ."""
    if basis.is_cartesian:
        for name, rule in CARTESIAN_NORMS.items():
            mistake = f"the Cartesian normalization is missing or wrong; the orbitals assume {name}"
            yield mistake, np.sqrt(_squared_norms(basis, rule) / overlap.diagonal())
    mistake = "ao.normalization or basis.shell_factor is wrong; the orbitals assume normalized AOs"
    yield mistake, overlap.diagonal() ** -0.5


def implied_scales(coefficients: Array, overlap: Array) -> Array | None:
    """The factor for each AO that a complete set of orbitals assumes, with the axes (MO, AO).

    If C S Cᵀ = 1 for a square C, then S = C⁻¹ C⁻ᵀ, whose diagonal has the squared norms.
    """
    if coefficients.shape != overlap.shape:
        return None
    try:
        squared_norms = np.sum(np.abs(np.linalg.inv(coefficients)) ** 2, axis=1)
    except np.linalg.LinAlgError:
        return None
    scales = np.sqrt(squared_norms / overlap.diagonal())
    return np.where(np.abs(scales - 1) < ROUNDED_SCALE, 1, scales)


def _with_primitive_norms(basis: Basis, power: int) -> Basis:
    """A copy in which the weight of each primitive is multiplied by a power of its normalization."""
    source = basis.source
    factors = np.ones(len(source["basis.exponent"])) * source.get("basis.prim_factor", 1)
    for shell in basis.shells:
        factors[shell.primitives] *= primitive_norm(shell.momentum, shell.exponents) ** power
    return Basis(source.changed({"basis.prim_factor": factors}))


def _contraction_scales(basis: Basis) -> Array:
    """For each AO, the factor that normalizes the contraction of its shell."""
    scales = np.empty(basis.size)
    for shell in basis.shells:
        norm = contraction_norm(shell.momentum, shell.exponents, shell.weights)
        scales[shell.orbitals] = np.reciprocal(norm)  # infinite, and no error, for a shell of zeros
    return scales


def other_overlaps(basis: Basis) -> Iterator[tuple[Explanation, Array]]:
    """Each mistake in a Gaussian basis, and the overlap without it, with the axes (AO, AO)."""
    for explanation in unit_mistakes(basis.source):
        yield explanation, analytic_overlap(Basis(basis.source.changed(explanation.fields)))
    for mistake, power in PRIMITIVE_MISTAKES.items():
        changed = _with_primitive_norms(basis, power)
        overlap = analytic_overlap(changed)
        fields = {"basis.prim_factor": changed.source["basis.prim_factor"]}
        yield Explanation(mistake, fields), overlap
        # The program may have normalized the AOs afterwards: Sᵢⱼ becomes fᵢ fⱼ Sᵢⱼ.
        normalizations = [_contraction_scales(changed)]
        normalizations += [scales for _, scales in other_scales(basis, overlap)]
        for scales in normalizations:
            rescaled = fields | {"ao.normalization": basis.normalization * scales}
            yield Explanation(mistake, rescaled), overlap * np.outer(scales, scales)
