"""Electron counts from Occup, which writers fill with much else than occupations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._model import Wavefunction
from ..._support import Array
from ...basis import Basis
from .._imported_system import LOST_ELECTRONS, split_electrons
from .._options import Options
from .._unstated_spin import add_spin

OVERSHOOT = 0.1  # how far the occupations of a response density may leave their range
# Of 2 Z³ / π, the density of a 1s pair at its nucleus. A minimal basis gives about 0.6 of it, and
# the valence orbitals give less than 0.1.
LEAST_CORE_DENSITY = 0.13


class Hints(NamedTuple):
    """What a file tells of its electrons apart from the occupations."""

    electrons: int | None
    last_spin: float | None  # 2S of the last calculation, which need not be that of the orbitals
    is_from_cfour: bool


class _NoCounts(Exception):
    """The occupations do not count the electrons, for the reason that this holds."""


def only_numbers_orbitals(result: Wavefunction) -> bool:
    """Without energies, as for localized orbitals, writers put 0, 1, 2, … or 1, 2, 3, … in Ene."""
    of_spins = [result["mo.energy"][result.spins == spin] for spin in np.unique(result.spins)]
    return all(len(ene) > 1 and ene[0] in (0, 1) and np.all(np.diff(ene) == 1) for ene in of_spins)


def _bare_atoms(result: Wavefunction) -> tuple[Array, Array]:
    """Of the atoms beyond He without a stated ECP: those whose basis can hold a 1s, and the rest."""
    charges = result["nucleus.charge"]
    basis = Basis(result)
    tightest = np.zeros(len(charges))
    for shell in basis.shells:
        tightest[shell.atom] = max(tightest[shell.atom], *shell.exponents)
    needed = charges**2 / 2 if basis.kind == "gaussian" else charges / 2
    is_bare = (charges > 2) & (result.core_electrons == 0)
    return is_bare & (tightest >= needed), is_bare & (tightest < needed)


def _lacks_core(result: Wavefunction, atoms: Array) -> bool:
    """By the density ρ = Σᵢ nᵢ φᵢ² at the nuclei of these atoms."""
    if not np.any(atoms):
        return False
    values = result["mo.coefficient"] @ Basis(result).values(result["nucleus.coord"][atoms])
    density = result["mo.occupation"] @ values**2
    of_pair = 2 * result["nucleus.charge"][atoms] ** 3 / np.pi
    return bool(np.any(density < LEAST_CORE_DENSITY * of_pair))


def _is_usual_charge(charge: float, protons: int) -> bool:
    return -min(8, 1 + protons // 4) <= round(charge) <= max(4, protons // 10)


def _are_placeholders(result: Wavefunction, protons: int, stated: int | None) -> bool:
    """One value for all orbitals, which cannot be what they hold."""
    occupations = result["mo.occupation"]
    total = occupations.sum()
    if len(occupations) == 1 or np.ptp(occupations) > 0 or total == stated:
        return False
    energies = result.get("mo.energy", [0])
    if np.ptp(energies) == 0 and energies[0] == occupations[0]:
        return True
    return bool(total > protons and not _is_usual_charge(protons - total, protons))


def _require_occupations(result: Wavefunction) -> None:
    occupations = result["mo.occupation"]
    is_difference = occupations.min() < 0 and abs(occupations.sum()) < 0.5
    if is_difference or occupations.min() < -OVERSHOOT:
        raise _NoCounts("the occupations have both signs, as those of a difference density")
    if np.all(result.spins):
        raise _NoCounts("the source has beta orbitals alone")
    most = 1 if result.is_unrestricted else 2
    if occupations.max() > most + OVERSHOOT:
        raise _NoCounts(f"an occupation of {occupations.max():g} is more than an orbital holds")


def _double_one_spin(result: Wavefunction, protons: int, stated: int | None, cfour: bool) -> None:
    """CFOUR gives the occupations of one spin. Others need the electrons stated to show that."""
    occupations = result["mo.occupation"]
    total = occupations.sum()
    expected = protons if stated is None else stated
    if result.is_unrestricted or occupations.max() > 1.001:
        return
    if total > expected - 0.5:
        return
    if not cfour and stated is None and round(total) == 1:
        raise _NoCounts("the occupations may be those of one electron, or of one spin of a pair")
    is_nearer = abs(2 * total - expected) < expected - total
    if abs(2 * total - expected) > LOST_ELECTRONS and not (cfour and is_nearer):
        raise _NoCounts("the occupations are those of one spin, or of a part of the electrons")
    if not cfour and stated is None:
        raise _NoCounts(
            "the occupations may be those of one spin of a neutral closed shell, which --charge 0 "
            "doubles, or the alpha ones of an open shell"
        )
    result.fields["mo.occupation"] = 2 * occupations
    result.notes.append("the occupations count one spin, and were doubled")


def _require_all_electrons(result: Wavefunction, total: int, protons: int) -> None:
    """For a count that nothing else in the file or the options confirms."""
    with_core, with_hidden_ecp = _bare_atoms(result)
    charge = protons - total
    if charge > 0 and _lacks_core(result, with_core):
        raise _NoCounts(
            f"the occupations add up to {total}, and leave out the core, which may be "
            "frozen or belong to an ECP that the source does not state"
        )
    if charge >= 2 and np.any(with_hidden_ecp):
        return
    if not _is_usual_charge(charge, protons):
        raise _NoCounts(f"the occupations add up to {total}, which gives the charge {charge:+d}")
    last_set = result["mo.occupation"][result.spins == result.spins[-1]]
    if charge > 0 and last_set[-1] > 0.5 and len(last_set) < result["ao.num"]:
        raise _NoCounts(
            f"the list ends with an occupied orbital, at the charge {charge:+d}, and may lack others"
        )
    # Orbitals over Cartesian functions are often only as many as the pure ones.
    pure_functions = int(np.sum(2 * result["basis.shell_ang_mom"] + 1))
    if charge > 0 and len(last_set) < pure_functions:
        raise _NoCounts(
            f"the source lists {len(last_set)} orbitals for {result['ao.num']} AOs, and has the "
            f"charge {charge:+d} only if no occupied one is missing"
        )


def _counted(
    result: Wavefunction, protons: int, stated: int | None, options: Options
) -> tuple[int, ...]:
    sums = np.bincount(result.spins, result["mo.occupation"])
    counts = [round(value) for value in sums]
    if np.abs(sums - counts).max() > LOST_ELECTRONS:
        text = " + ".join(f"{value:.4f}" for value in sums)
        raise _NoCounts(f"the occupations add up to {text}, which is not whole")
    total = sum(counts)
    if stated is None:
        _require_all_electrons(result, total, protons)
    elif total != stated:
        _require_all_electrons(result, total, protons)
        if options.charge is None:
            raise _NoCounts(f"the occupations add up to {total}, but _NELEC is {stated}")
        result.notes.append(f"the occupations add up to {total}, so --charge is not followed")
    if len(counts) == 2:
        if options.multiplicity not in (None, 1 + abs(counts[0] - counts[1])):
            result.notes.append("the occupations give the spin, so --multiplicity is not followed")
        return counts[0], counts[1]
    return (total,)


def _electrons(result: Wavefunction, hints: Hints, options: Options) -> tuple[int, ...]:
    """Those of each spin, or one number if the occupations are of both together."""
    protons = round(result["nucleus.charge"].sum())
    stated = hints.electrons if options.charge is None else protons - options.charge
    if not np.any(result.get("mo.occupation", 0)):
        reason = "the source occupies no orbital"
    elif _are_placeholders(result, protons, stated):
        reason = f"every Occup is the placeholder {result.fields.pop('mo.occupation')[0]:g}"
        if np.ptp(result.get("mo.energy", [0, 1])) == 0:
            del result.fields["mo.energy"]
            reason += " and Ene is one too"
    else:
        _require_occupations(result)
        _double_one_spin(result, protons, stated, hints.is_from_cfour)
        return _counted(result, protons, stated, options)
    if options.charge is None:
        raise _NoCounts(reason)
    result.notes.append(f"{reason}, so the electron counts are from --charge")
    if options.multiplicity is None:
        result.notes.append("without --multiplicity, --charge stands for the lowest spin")
    return split_electrons(protons - options.charge, options.multiplicity)


def add_electrons(result: Wavefunction, hints: Hints, options: Options) -> None:
    """Adds the counts of up and down electrons, or a note on why there are none."""
    try:
        counts = _electrons(result, hints, options)
    except _NoCounts as reason:
        advice = "--charge gives them"
        if np.any(result.get("mo.occupation", 0)):
            advice = "Occup is kept as it is, and counts if --charge agrees with it"
        result.notes.append(f"{reason}, so there are no electron counts; {advice}")
        return
    if len(counts) == 1:
        add_spin(result, counts[0], options.multiplicity, hints.last_spin)
    else:
        result.fields["electron.up_num"], result.fields["electron.dn_num"] = counts
