"""Whether a system can have the charge and the spin that its electron counts give it."""

from __future__ import annotations

import numpy as np

from ..._model import Wavefunction
from ..._physics import atoms_with_hidden_ecp
from ..._support import DataError
from ...checks import MOST_NEGATIVE_CHARGE

# That of osmium in its tetroxide. Higher ions exist, but then the file has to say so.
MOST_POSITIVE_CHARGE = 8
NOBLE_GASES = np.array([0, 2, 10, 18, 36, 54, 86])
# A hole in the core, and the electron that left it.
MOST_UNPAIRED_OF_CORE_HOLE = 2


def net_charge(data: Wavefunction) -> float | None:
    """None for a crystal, whose pseudopotentials and k-points programs count in different ways."""
    if "electron.up_num" not in data or "nucleus.charge" not in data or data.is_periodic:
        return None
    return float(np.sum(data["nucleus.charge"])) - sum(data.electrons)


def has_unlikely_charge(data: Wavefunction) -> bool:
    charge = net_charge(data)
    return charge is not None and not MOST_NEGATIVE_CHARGE <= charge <= MOST_POSITIVE_CHARGE


def has_hidden_ecp(data: Wavefunction) -> bool:
    try:
        return bool(atoms_with_hidden_ecp(data))
    except DataError:  # there is no basis to tell by
        return False


def _core_pairs(data: Wavefunction) -> int:
    """The electron pairs in the noble-gas cores of the atoms, without those of ECPs."""
    numbers = np.asarray(data["nucleus.charge"]) + data.core_electrons
    previous = np.maximum(np.searchsorted(NOBLE_GASES, numbers) - 1, 0)
    return int(np.maximum(NOBLE_GASES[previous] - data.core_electrons, 0).sum() // 2)


def implausibility(data: Wavefunction) -> str | None:
    """What speaks against the electron counts, if anything does."""
    charge = net_charge(data)
    if charge is None:
        return None
    up, down = data.electrons
    counts = f"{up} up and {down} down electrons"
    is_odd_charge = has_unlikely_charge(data)
    opens_cores = abs(up - down) > MOST_UNPAIRED_OF_CORE_HOLE and min(up, down) < _core_pairs(data)
    if not (is_odd_charge or opens_cores) or has_hidden_ecp(data):
        return None
    if is_odd_charge:
        return f"{counts} give the unlikely charge {charge:g}"
    return f"{counts} give an unlikely spin, with unpaired electrons in the atomic cores"
