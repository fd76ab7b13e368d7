"""The one line that tells what an import was understood to be."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ..._model import Wavefunction
from .plausibility import has_hidden_ecp, net_charge


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def _formula(data: Wavefunction) -> str:
    """In Hill's order: with carbon, C and H come first; all else is alphabetical."""
    if "nucleus.charge" not in data:
        return "no nuclei"
    atoms = zip(data.symbols, data["nucleus.charge"])
    counts = Counter(symbol for symbol, charge in atoms if charge != 0)
    first = [symbol for symbol in ("C", "H") if symbol in counts] if "C" in counts else []
    order = first + sorted(set(counts) - set(first))
    formula = "".join(f"{symbol}{counts[symbol] if counts[symbol] > 1 else ''}" for symbol in order)
    ghosts = len(data["nucleus.charge"]) - counts.total()
    if ghosts:
        formula = f"{formula or 'no atoms'} with {_counted(ghosts, 'ghost')}"
    return f"periodic {formula}" if data.is_periodic else formula


def _charge_and_spin(data: Wavefunction) -> str:
    """The multiplicity is |N↑ − N↓| + 1."""
    if "electron.up_num" not in data:
        if "electron.num" in data:
            return f"{_counted(data['electron.num'], 'electron')}, multiplicity unknown"
        return "charge and multiplicity unknown"
    up, down = data.electrons
    charge = net_charge(data)
    if charge is None:
        amount = _counted(up + down, "electron")
    elif has_hidden_ecp(data):
        amount = f"charge unknown ({_counted(up + down, 'electron')})"
    else:
        amount = f"charge {charge:g}"
    return f"{amount}, multiplicity {abs(up - down) + 1}"


def _orbitals(data: Wavefunction) -> str:
    if "mo.coefficient" not in data and "mo.num" not in data:
        return "no orbitals"
    down = int(np.count_nonzero(data.spins))
    if down:
        return f"{data.orbital_count - down} up and {down} down orbitals"
    return _counted(data.orbital_count, "orbital")


def understood(data: Wavefunction) -> str:
    """Such as: read as H2O, charge 0, multiplicity 1, RHF, 24 orbitals, energy -76.02676567"""
    energy = data.get("state.energy")
    parts = [
        _formula(data),
        _charge_and_spin(data),
        data.get("mo.type") or "method unknown",
        _orbitals(data),
        "no energy" if energy is None else f"energy {energy:.8f}",
    ]
    if data.other_states:
        parts.append(f"first of {len(data.other_states) + 1} states")
    return f"read as {', '.join(parts)}"
