"""Checks of the terms of the ECPs, each of which is coefficient · r^power · exp(−exponent · r²)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError, NotApplicable
from ._result import Explanation, Finding, doubt, fault, worst
from ._subject import Subject

TERM_FIELDS = ["ecp.nucleus_index", "ecp.ang_mom", "ecp.power", "ecp.exponent", "ecp.coefficient"]
ATOM_FIELDS = ["ecp.max_ang_mom_plus_1", "ecp.z_core"]
# A more singular potential has no matrix elements between s functions.
LOWEST_POWER = -2


class _Terms(NamedTuple):
    """Those of one atom. `places` are their positions in the fields."""

    places: Array
    channels: Array
    powers: Array
    exponents: Array
    coefficients: Array


def _terms_of(data: Wavefunction, atom: int) -> _Terms:
    """Without those of coefficient 0, with which programs fill an empty channel."""
    places = np.flatnonzero((data["ecp.nucleus_index"] == atom) & (data["ecp.coefficient"] != 0))
    return _Terms(places, *(data[name][places] for name in TERM_FIELDS[1:]))


def _powers(atom: int, terms: _Terms) -> Iterator[Finding]:
    """Published ECPs have a term with the power −2, −1 or 0, and one with a power above −2."""
    low, high = terms.powers.min(), terms.powers.max()
    detail = f"ecp.power runs from {low} to {high} on atom {atom}"
    if low < LOWEST_POWER or high == LOWEST_POWER:
        yield fault(f"{detail}, which is too singular")
    elif low > 0:
        yield fault(f"{detail}, so that the ECP vanishes at the nucleus")
    elif set(terms.powers) == {0, 1, 2}:
        yield doubt(f"{detail}, as in the input of a program, where it is higher by 2")


def _channels(data: Wavefunction, atom: int, terms: _Terms) -> Iterator[Finding]:
    local = data["ecp.max_ang_mom_plus_1"][atom]
    is_outside = (terms.channels < 0) | (terms.channels > local)
    if np.any(is_outside):
        place = terms.places[is_outside][0]
        yield fault(
            f"ecp.ang_mom[{place}] is {data['ecp.ang_mom'][place]}, outside 0 to "
            f"ecp.max_ang_mom_plus_1[{atom}] = {local}"
        )
        return
    # Zero terms count here: they show that a channel is empty on purpose.
    named = data["ecp.ang_mom"][data["ecp.nucleus_index"] == atom]
    empty = sorted(set(range(local)) - set(named))
    if empty:
        yield doubt(
            f"ecp.max_ang_mom_plus_1[{atom}] is {local}, but no term of that atom has the "
            f"ecp.ang_mom {empty[0]}"
        )


def _cancelled_charge(terms: _Terms, channel: int) -> float | None:
    """Z, if a channel has the terms Z/r exp(−α r²) + α Z r exp(−β r²), and else None.

    ECPs for quantum Monte Carlo have them in the local channel, to cancel the nucleus's −Z/r.
    """
    is_inverse = (terms.channels == channel) & (terms.powers == -1)
    is_linear = (terms.channels == channel) & (terms.powers == 1)
    slope = terms.coefficients[is_inverse] @ terms.exponents[is_inverse]
    if not np.any(is_linear) or not np.isclose(terms.coefficients[is_linear].sum(), slope, 1e-4):
        return None
    return float(terms.coefficients[is_inverse].sum())


def _cancellation(data: Wavefunction, atom: int, terms: _Terms) -> Iterator[Finding]:
    local = data["ecp.max_ang_mom_plus_1"][atom]
    charge = data["nucleus.charge"][atom]
    in_local = _cancelled_charge(terms, local)
    if in_local is not None and abs(in_local - charge) > 1e-3:
        detail = f"the ecp.coefficient of 1/r on atom {atom} cancels a charge of {in_local:g}"
        yield fault(f"{detail}, but nucleus.charge[{atom}] is {charge:g}", abs(in_local - charge))
    for channel in set(terms.channels) - {local}:
        cancelled = _cancelled_charge(terms, channel)
        if in_local is None and cancelled is not None and abs(cancelled - charge) < 1e-3:
            yield fault(
                f"the local terms of atom {atom} have the ecp.ang_mom {channel}, but "
                f"ecp.max_ang_mom_plus_1[{atom}] is {local}"
            )


def _of_atom(data: Wavefunction, atom: int) -> Iterator[Finding]:
    terms = _terms_of(data, atom)
    core = data.core_electrons[atom]
    if len(terms.places) == 0:
        if core > 0:
            yield fault(f"ecp.z_core[{atom}] is {core}, but ecp.nucleus_index gives it no terms")
        return
    if np.any(terms.exponents <= 0):
        place = terms.places[terms.exponents <= 0][0]
        yield fault(f"ecp.exponent[{place}] is {data['ecp.exponent'][place]:g}, and not positive")
    yield from _powers(atom, terms)
    yield from _channels(data, atom, terms)
    yield from _cancellation(data, atom, terms)


def _all_terms(subject: Subject) -> Finding:
    data = subject.data
    atoms = np.flatnonzero(data["nucleus.charge"]).tolist()  # an ECP does not act on a ghost
    findings = [finding for atom in atoms for finding in _of_atom(data, atom)]
    return worst(findings, f"{len(data['ecp.power'])} terms")


def power_mistakes(data: Wavefunction) -> Iterator[Explanation]:
    """Those that would leave usual powers."""
    if "ecp.power" not in data or "ecp.coefficient" not in data:
        return
    powers = data["ecp.power"]
    in_use = powers[data["ecp.coefficient"] != 0]
    if np.all(in_use >= 0) and np.any(in_use > 0):
        words = "it is the true power of r, not the number in a program's input"
        yield Explanation(f"ecp.power is too high by 2: {words}", {"ecp.power": powers - 2})
    if np.any(in_use < LOWEST_POWER) or np.all(in_use < 0):
        yield Explanation("ecp.power is too low by 2", {"ecp.power": powers + 2})


def _mistakes(data: Wavefunction) -> Iterator[Explanation]:
    yield from power_mistakes(data)
    channels, highest = data["ecp.ang_mom"], data["ecp.max_ang_mom_plus_1"]
    local = highest[data["ecp.nucleus_index"]]
    yield Explanation(
        "the local channel has the ecp.ang_mom -1, as in PySCF",
        {"ecp.ang_mom": np.where(channels == -1, local, channels)},
    )
    has_terms = np.isin(range(len(highest)), data["ecp.nucleus_index"])
    for step, word in ((1, "low"), (-1, "high")):
        yield Explanation(
            f"ecp.max_ang_mom_plus_1 is too {word} by 1",
            {"ecp.max_ang_mom_plus_1": np.where(has_terms, highest + step, highest)},
        )
    yield Explanation("ecp.ang_mom counts from 1", {"ecp.ang_mom": channels - 1})
    yield Explanation(
        "the local channel comes first in ecp.ang_mom, and belongs last",
        {"ecp.ang_mom": np.where(channels == 0, local, channels - 1)},
    )
    yield Explanation(
        "ecp.nucleus_index counts from 1", {"ecp.nucleus_index": data["ecp.nucleus_index"] - 1}
    )
    yield Explanation(
        "ecp.exponent and ecp.coefficient are swapped",
        {"ecp.exponent": data["ecp.coefficient"], "ecp.coefficient": data["ecp.exponent"]},
    )


def terms(subject: Subject) -> Finding:
    """The powers, channels and exponents of each atom, against each other and its charge."""
    data = subject.data
    if not any(name in data for name in TERM_FIELDS):
        raise NotApplicable("no terms are stored")
    lacking = [name for name in TERM_FIELDS + ATOM_FIELDS if name not in data]
    if lacking:
        raise DataError(f"the ECP lacks {', '.join(lacking)}")
    if not np.all(np.isin(data["ecp.nucleus_index"], range(len(data["nucleus.charge"])))):
        raise NotApplicable("ecp.nucleus_index is faulty")
    return subject.judged(_all_terms, _mistakes(data))
