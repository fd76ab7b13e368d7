"""The wave function that a reader has put together, against what its file states besides."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._model import Wavefunction, hamiltonian_terms
from ..._support import largest
from .._reading import Reading
from .objection import OCCUPATIONS, Objection
from .plausibility import has_hidden_ecp, net_charge

# Logs print coordinates to 1e-6 Å, and programs differ in their value of the bohr.
REPULSION_SHARE = 1e-5
REPULSION_ROUNDING = 1e-4  # hartree
# Of the largest element. The density of an SCF lags one iteration behind its orbitals.
DENSITY_SHARE = 5e-3


def _repulsion(data: Wavefunction, stated: float | None) -> Iterator[Objection]:
    if stated is None or "nucleus.repulsion" not in data:
        return
    taken = data["nucleus.repulsion"]
    if abs(stated - taken) <= REPULSION_ROUNDING + REPULSION_SHARE * abs(taken):
        return
    reason = f"the file states the nuclear repulsion {stated:.6f}, but its nuclei give {taken:.6f}"
    if hamiltonian_terms(data):  # such as point charges, which programs count in
        data.notes.append(f"{reason}; the further terms of the Hamiltonian may make up the rest")
    else:
        yield Objection(reason)


def _electrons(reading: Reading) -> Iterator[Objection]:
    data = reading.wavefunction
    if "electron.up_num" not in data:
        return
    up, down = data.electrons
    taken = f"{up} up and {down} down electrons"
    if reading.electrons not in (None, up + down):
        yield Objection(f"the file states {reading.electrons} electrons, but gives {taken}")

    charge = net_charge(data)
    if reading.charge is not None and charge is not None and abs(charge - reading.charge) >= 0.5:
        is_explained = charge > reading.charge and has_hidden_ecp(data)
        if not is_explained:
            yield Objection(
                f"the file states the charge {reading.charge}, but its nuclei and {taken} "
                f"give {charge:g}"
            )

    if reading.multiplicity is not None:
        surplus = reading.multiplicity - 1 - abs(up - down)
        # An expansion may be any component of its multiplet.
        is_lower_component = "determinant.list" in data and surplus > 0 and surplus % 2 == 0
        if surplus != 0 and not is_lower_component:
            yield Objection(
                f"the file states the multiplicity {reading.multiplicity}, but gives {taken}"
            )


def _density(reading: Reading) -> Iterator[Objection]:
    """P = Cᴴ n C, with the axes (AO, AO), from the occupations n and C with the axes (MO, AO)."""
    data = reading.wavefunction
    if reading.density is None or "mo.occupation" not in data or "mo.coefficient" not in data:
        return
    orbitals = data.complex_array("mo.coefficient")
    of_orbitals = (orbitals.conj().T * data["mo.occupation"]) @ orbitals
    error = largest(np.real(reading.density - of_orbitals))
    if not error <= DENSITY_SHARE * max(1, largest(of_orbitals)):
        reason = f"the density in the file differs by {error:.1e} from that of the orbitals"
        yield Objection(reason, OCCUPATIONS)


def contradictions(reading: Reading) -> list[Objection]:
    """The overlap is not among these: the cheap checks compare it."""
    return [
        *_repulsion(reading.wavefunction, reading.nuclear_repulsion),
        *_electrons(reading),
        *_density(reading),
    ]
