"""A wave function's molecule or cell as PySCF has it."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._model import Wavefunction
from .._support import Array, NotApplicable, extra
from ..basis import PYSCF, Basis, ForeignShell, export_shells

# The powers of r that PySCF takes in an ECP, and its number for the local channel.
ECP_POWERS = range(-2, 5)
LOCAL_CHANNEL = -1


def to_mole(wavefunction: Wavefunction) -> tuple[Any, Array]:
    """A Mole or a Cell, and the matrix T with our AOs = T @ its AOs: axes (our AO, its AO).

    PySCF has one form for all shells, so for a mixed basis it may have more AOs than we do.
    """
    basis = Basis(wavefunction)
    shells, matrix = export_shells(basis, PYSCF)
    charges = np.asarray(wavefunction["nucleus.charge"])
    if np.any(charges != np.rint(charges)) or charges.min() < 0:
        raise NotApplicable("PySCF takes only whole, positive nuclear charges")
    labels = _labels(wavefunction.symbols, charges)

    mole = extra("pyscf.pbc.gto").Cell() if wavefunction.is_periodic else extra("pyscf.gto").Mole()
    mole.verbose = 0
    mole.unit = "Bohr"
    mole.atom = list(zip(labels, basis.centres.tolist()))
    mole.cart = not shells[0].is_pure
    mole.basis = _basis_by_label(shells, labels)
    mole.ecp = _ecp_by_label(wavefunction, labels, charges)
    nuclear_charge = int(charges.sum())
    up, down = _electrons(wavefunction, nuclear_charge)
    mole.charge = nuclear_charge - up - down
    mole.spin = up - down
    if wavefunction.is_periodic:
        mole.a = np.array([wavefunction["cell.a"], wavefunction["cell.b"], wavefunction["cell.c"]])
        mole.precision = 1e-12
    mole.build(dump_input=False, parse_arg=False)
    return mole, matrix


def _labels(symbols: list[str], charges: Array) -> list[str]:
    """Each atom has a label of its own, so that it can have its own basis and ECP."""
    labels = []
    for number, (symbol, charge) in enumerate(zip(symbols, charges), 1):
        is_ghost = charge == 0 and symbol != "X"
        prefix = "GHOST-" if is_ghost else ""
        labels.append(f"{prefix}{symbol}{number}")
    return labels


def _electrons(wavefunction: Wavefunction, nuclear_charge: int) -> tuple[int, int]:
    """Up and down. If they are not stored, those of the neutral molecule with the lowest spin."""
    if "electron.up_num" in wavefunction:
        return wavefunction.electrons
    down = nuclear_charge // 2
    return nuclear_charge - down, down


def _basis_by_label(shells: list[ForeignShell], labels: list[str]) -> dict[str, list[Any]]:
    """PySCF writes a shell as [l, [exponent, coefficient], [exponent, coefficient], ...]."""
    basis: dict[str, list[Any]] = {}
    for shell in shells:
        primitives = [list(pair) for pair in zip(shell.exponents, shell.coefficients)]
        basis.setdefault(labels[shell.atom], []).append([shell.momentum, *primitives])
    return basis


def _ecp_by_label(
    wavefunction: Wavefunction, labels: list[str], charges: Array
) -> dict[str, list[Any]]:
    """PySCF writes an ECP as [core electrons, channels]. A ghost gets none."""
    ecps = {}
    for atom, label in enumerate(labels):
        if charges[atom] == 0:
            continue
        channels = _ecp_channels(wavefunction, atom)
        core_electrons = int(wavefunction.core_electrons[atom])
        if channels or core_electrons != 0:
            ecps[label] = [core_electrons, channels]
    return ecps


def _ecp_channels(wavefunction: Wavefunction, atom: int) -> list[list[Any]]:
    """For each channel [l, terms], where terms has a list for each of the ECP_POWERS.

    In it, [exponent, coefficient] stands for coefficient r^power exp(-exponent r^2).
    """
    atom_of_term = np.asarray(wavefunction.get("ecp.nucleus_index", []))
    channels: dict[int, list[list[list[float]]]] = {}
    for term in np.flatnonzero(atom_of_term == atom):
        momentum = int(wavefunction["ecp.ang_mom"][term])
        power = int(wavefunction["ecp.power"][term])
        if momentum < 0:
            raise NotApplicable(f"ecp.ang_mom has the negative value {momentum}")
        if power not in ECP_POWERS:
            raise NotApplicable(f"PySCF takes no ECP term with the power {power}")
        if momentum == wavefunction["ecp.max_ang_mom_plus_1"][atom]:
            momentum = LOCAL_CHANNEL
        exponent = float(wavefunction["ecp.exponent"][term])
        coefficient = float(wavefunction["ecp.coefficient"][term])
        terms = channels.setdefault(momentum, [[] for _ in ECP_POWERS])
        terms[ECP_POWERS.index(power)].append([exponent, coefficient])
    return [[momentum, channels[momentum]] for momentum in sorted(channels)]
