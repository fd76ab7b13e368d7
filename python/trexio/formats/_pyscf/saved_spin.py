"""The spin of a state, where it may not be that of its molecule.

A checkpoint has the molecule's spin, and not what nelec or fcisolver.spin set in its place.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._model import Wavefunction
from ..._support import extra
from .._imported_system import split_electrons
from .active_space import ActiveSpace, electron_fields
from .saved_hamiltonian import SAME_ENERGY, active_integrals, plain_mean_field

MOST_DETERMINANTS = 20_000  # beyond this, the CI would take much longer than the import
ROOTS = 3
OCCUPATION_ROUNDING = 1e-2


def leave_out_spin(result: Wavefunction, reason: str) -> None:
    result.fields["electron.num"] = sum(result.electrons)
    del result.fields["electron.up_num"], result.fields["electron.dn_num"]
    result.notes.append(f"{reason}; left out: electron.up_num, electron.dn_num")


def count_occupied(result: Wavefunction) -> bool:
    """An SCF object may have other electrons than its molecule, as by nelec or by smearing.

    Returns False if the occupations of a spin are no whole number, and so cannot correct the count.
    """
    if "mo.occupation" not in result or result.is_periodic:
        return True
    occupations = result["mo.occupation"]
    if result.is_unrestricted:
        sums = np.array([occupations[result.spins == spin].sum() for spin in (0, 1)])
    elif np.all(np.isin(occupations, (0, 1, 2))):
        sums = np.array([np.count_nonzero(occupations > 0), np.count_nonzero(occupations > 1)])
    else:
        return True
    if np.allclose(sorted(sums), sorted(result.electrons), atol=1e-3):
        return True
    if not np.allclose(sums, np.rint(sums), atol=1e-3):
        return False
    result.fields["electron.up_num"], result.fields["electron.dn_num"] = map(round, sums)
    result.notes.append("the electrons are those of the occupations, and not of the molecule")
    return True


def _most_unpaired(cas: Mapping[str, Any], space: ActiveSpace, count: int) -> float:
    """2S ≤ Σᵢ min(nᵢ, 2 − nᵢ), over the natural occupations nᵢ of the active orbitals."""
    if np.ndim(cas.get("casdm1", 0)) == 2:
        occupations = np.linalg.eigvalsh(cas["casdm1"])
    elif np.ndim(cas.get("mo_occ", 0)) == 1:
        occupations = cas["mo_occ"][space.core[0] :][: space.active]
    else:
        return min(count, 2 * space.active - count)
    return float(np.minimum(occupations, 2 - occupations).sum()) + OCCUPATION_ROUNDING


def _with_saved_energy(
    result: Wavefunction, space: ActiveSpace, mean_field: Any, choices: list[tuple[int, int]]
) -> tuple[int, int] | None:
    """The active electrons of the highest spin for which a low CI root has the saved energy.

    A state of spin S is a root wherever N↑ − N↓ ≤ 2S. The choices are in the order of rising spin.
    """
    sizes = [math.comb(space.active, up) * math.comb(space.active, down) for up, down in choices]
    if "state.energy" not in result or max(sizes) > MOST_DETERMINANTS:
        return None
    mean_field = mean_field or plain_mean_field(result)
    if mean_field is None:
        return None
    constant, one, two = active_integrals(result, mean_field, space, choices[0])
    for electrons, size in zip(choices[::-1], sizes[::-1]):
        solver = extra("pyscf.fci.direct_spin1").FCI()
        solver.verbose = 0
        roots, _ = solver.kernel(one, two, space.active, electrons, nroots=min(ROOTS, size))
        if np.abs(constant + np.asarray(roots) - result["state.energy"]).min() < SAME_ENERGY:
            return electrons
    return None


def settle_spin(
    result: Wavefunction,
    cas: Mapping[str, Any],
    space: ActiveSpace,
    mean_field: Any,
    multiplicity: int | None,
) -> None:
    """Corrects the electron counts, or leaves them out if the state may have another spin.

    A spin above the lowest was set on purpose, and is believed if the occupations allow it.
    """
    if result.is_unrestricted:
        return
    up, down = np.subtract(result.electrons, space.core).tolist()
    count, stated = up + down, abs(up - down)
    if multiplicity is not None:
        result.fields |= electron_fields(space, split_electrons(count, multiplicity))
        return
    most = min(math.floor(_most_unpaired(cas, space, count)), count)
    allowed = range(count % 2, most + 1, 2)
    if not allowed or (stated in allowed and (len(allowed) == 1 or stated > 1)):
        return
    choices = [split_electrons(count, unpaired + 1) for unpaired in allowed]
    found = choices[0]
    if len(choices) > 1:
        by_energy = _with_saved_energy(result, space, mean_field, choices)
        if by_energy is None:
            reason = (
                "the checkpoint does not tell the spin of its state, which --multiplicity gives"
            )
            leave_out_spin(result, reason)
            return
        found = by_energy
    if found[0] - found[1] != stated:
        result.fields |= electron_fields(space, found)
        result.notes.append(
            f"the molecule has the multiplicity {stated + 1}, but the saved density and energy "
            f"are those of a state with {found[0] - found[1] + 1}"
        )
