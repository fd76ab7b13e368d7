"""Checks of the system: the number of its AOs, its electrons, and the orbitals that hold them."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError, largest
from ..basis import Basis
from ._declarations import closed_orbitals, has_response_density, orbitals_of_class
from ._result import (
    PASSED,
    WARNING,
    Explanation,
    Finding,
    doubt,
    fault,
    measured,
    place_of_largest,
    worst,
)
from ._subject import Subject

# How far the natural occupations of perturbation or coupled-cluster theory may leave their range.
RESPONSE_OVERSHOOT = 0.05


def ao_count(subject: Subject) -> Finding:
    """Basis refuses shells that do not add up to ao.num."""
    data = subject.data
    basis = Basis(data)
    if "ao.cartesian" in data and "ao.cartesian_shell" in data:
        both = "ao.cartesian and ao.cartesian_shell are both set; they agree, but one is allowed"
        return doubt(both)
    return Finding(detail=f"{basis.size} AOs in {len(basis.shells)} shells")


def _weighted_occupations(data: Wavefunction) -> list[Array]:
    """With several k-points, programs count the electrons of one cell or of all."""
    occupations = data["mo.occupation"]
    readings = [occupations, occupations / data.get("pbc.k_point_num", 1)]
    if "pbc.k_point_weight" in data and "mo.k_point" in data:
        weights = data["pbc.k_point_weight"]
        shares = weights.take(data["mo.k_point"], mode="clip") / weights.sum()
        readings.append(occupations * shares)
    return readings


def _occupation_sums(subject: Subject) -> Finding:
    data = subject.data
    up, down = data.electrons
    wanted = [up, down] if data.is_unrestricted else [up + down]
    readings = [
        np.array([occupations[data.spins == spin].sum() for spin in range(len(wanted))])
        for occupations in _weighted_occupations(data)
    ]
    sums = min(readings, key=lambda sums: largest(sums - wanted))
    sums_text = " + ".join(f"{value:.6g}" for value in sums)
    detail = f"electron.up_num is {up} and dn_num {down}; mo.occupation adds up to {sums_text}"
    # Each occupation number is rounded.
    return measured(largest(sums - wanted), subject.tolerance * max(1, up + down), detail)


def _count_mistakes(data: Wavefunction) -> Iterator[Explanation]:
    occupations = data["mo.occupation"]
    yield Explanation("it counts one spin alone", {"mo.occupation": 2 * occupations})
    yield Explanation("it counts each electron twice", {"mo.occupation": occupations / 2})
    if data.is_unrestricted:
        yield Explanation("mo.spin has up and down swapped", {"mo.spin": 1 - data.spins})


def electrons(subject: Subject) -> Finding:
    """N = N↑ + N↓ = Σᵢ nᵢ, with the occupations nᵢ. Unrestricted ones are added up for each spin."""
    data = subject.data
    up, down = data.electrons
    total = up + down
    if min(up, down) < 0 or data.get("electron.num", total) != total:
        raise DataError(f"electron.num is {data.get('electron.num')}, with {up} up and {down} down")
    if "mo.occupation" in data:
        finding = subject.judged(_occupation_sums, _count_mistakes(data))
    else:
        finding = Finding(detail=f"{up} up, {down} down")
    if "nucleus.charge" in data and not data.is_periodic:
        charge = np.sum(data["nucleus.charge"]) - total
        return finding._replace(detail=f"{finding.detail}; the charge is {charge:g}")
    return finding


def within_range(subject: Subject, what: str, occupations: Array, most: int) -> Finding:
    """0 ≤ nᵢ ≤ `most`. `what` names occupation i, for which it has braces."""
    excess = occupations - np.clip(occupations, 0, most)
    if largest(excess) <= subject.tolerance:
        return Finding(PASSED, largest(excess), f"all are within 0 to {most}")
    (i,) = place_of_largest(excess)
    detail = f"{what.format(i)} is {occupations[i]:.8g}, outside 0 to {most}"
    finding = fault(detail, largest(excess))
    if largest(excess) > RESPONSE_OVERSHOOT:
        return finding
    if has_response_density(subject.data):
        return finding.read_as(PASSED, "the method gives a response density, which allows that")
    return finding.read_as(WARNING, "a response density, as of MP2, or smearing allows that")


def _unpaired(subject: Subject) -> Iterator[Finding]:
    """Restricted orbitals have room for at most Σᵢ min(nᵢ, 2 − nᵢ) unpaired electrons."""
    data = subject.data
    if data.is_unrestricted or data.is_periodic or "electron.up_num" not in data:
        return
    up, down = data.electrons
    occupations = np.clip(data["mo.occupation"], 0, 2)
    room = float(np.minimum(occupations, 2 - occupations).sum())
    lacking = abs(up - down) - room
    if lacking > RESPONSE_OVERSHOOT:
        detail = f"electron.up_num is {up} and dn_num {down}, but mo.occupation leaves"
        yield fault(f"{detail} {room:.4g} electrons unpaired", lacking)


def _classes(subject: Subject, most: int) -> Iterator[Finding]:
    """Correlation beyond the active space moves only a little out of the core or into the rest."""
    data = subject.data
    occupations = data["mo.occupation"]
    is_empty = orbitals_of_class(data, "virtual", "deleted")
    errors = np.where(closed_orbitals(data), most - occupations, np.where(is_empty, occupations, 0))
    if largest(errors) > most / 4:
        (i,) = place_of_largest(errors)
        detail = f"mo.class[{i}] is {data['mo.class'][i]}, but mo.occupation[{i}] is"
        yield fault(f"{detail} {occupations[i]:.6g}", largest(errors))


def _type(data: Wavefunction) -> Iterator[Finding]:
    """Only this way round: some programs store a restricted set under the name of its UHF."""
    kind = str(data.get("mo.type", "")).strip()
    if data.is_unrestricted and re.match(r"(?i)RO?(HF|KS)\b", kind):
        yield doubt(
            f"mo.type is {kind}, but mo.spin has orbitals of both spins; they may be copies"
        )


def occupations(subject: Subject) -> Finding:
    data = subject.data
    most = 1 if data.is_unrestricted else 2
    in_range = within_range(subject, "mo.occupation[{}]", data["mo.occupation"], most)
    if not in_range.has_passed and "electron.up_num" not in data:
        reading = "without electron counts, these may be the weights of other orbitals"
        return in_range.read_as(WARNING, reading)
    return worst([in_range, *_unpaired(subject), *_classes(subject, most), *_type(data)])
