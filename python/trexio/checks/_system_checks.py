"""Checks of the system: the number of its AOs, its electrons, and the repulsion of its nuclei."""

from __future__ import annotations

import numpy as np

from .._model import nuclear_repulsion
from .._support import DataError, NotApplicable
from ..basis import Basis
from ._result import Finding, Subject


def ao_count(subject: Subject) -> Finding:
    """Basis refuses shells that do not add up to ao.num."""
    basis = Basis(subject.data)
    return Finding(detail=f"{subject.data['ao.num']} AOs in {len(basis.shells)} shells")


def electrons(subject: Subject) -> Finding:
    """N = N↑ + N↓ = Σᵢ nᵢ, with the occupations nᵢ. Unrestricted ones are added up for each spin."""
    data = subject.data
    up, down = data.electrons
    total = up + down
    if min(up, down) < 0 or data.get("electron.num", total) != total:
        raise DataError(f"electron.num is {data.get('electron.num')}, with {up} up and {down} down")
    detail = f"{up} up, {down} down"
    if "nucleus.charge" in data and not data.is_periodic:
        charge = np.sum(data["nucleus.charge"]) - up - down
        detail += f", charge {charge:g}"
    if "mo.occupation" not in data:
        return Finding(detail=detail)

    occupations = data["mo.occupation"]
    if data.is_unrestricted:
        sums = [occupations[data.spins == spin].sum() for spin in (0, 1)]
        wanted = [up, down]
    else:
        sums = [occupations.sum()]
        wanted = [total]
    # With several k-points, programs count the electrons of one cell or of all.
    cell_counts = (1, data.get("pbc.k_point_num", 1))
    error = min(np.abs(np.divide(sums, cells) - wanted).max() for cells in cell_counts)
    # Relative, since each occupation number is rounded.
    relative_error = float(error) / max(1, total)
    sums_text = " + ".join(f"{value:.6g}" for value in sums)
    return Finding(relative_error, f"{detail}; mo.occupation adds up to {sums_text}")


def repulsion(subject: Subject) -> Finding:
    """nucleus.repulsion = Σ Zᵢ Zⱼ / |Rᵢ − Rⱼ|, over the pairs of nuclei i < j."""
    data = subject.data
    if data.is_periodic:
        raise NotApplicable("the system is periodic")
    stored = data["nucleus.repulsion"]
    computed = nuclear_repulsion(data["nucleus.charge"], data["nucleus.coord"])
    # Relative for a large molecule, as programs differ in their value of the bohr.
    scale = max(1, abs(stored) / 100)
    error = abs(stored - computed) / scale
    return Finding(error, f"stored {stored:.8f}, computed {computed:.8f}")
