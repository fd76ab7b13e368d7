"""A wave function's molecule or cell as PySCF has it, for its integrals."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._model import Wavefunction
from .._support import Array, NotApplicable, extra
from ..basis import PYSCF, Basis, export_shells

HIGHEST_ECP_POWER = 4


def _ecp(wavefunction: Wavefunction, atom: int) -> list[Any] | None:
    """Channels with their terms by power of r plus 2; the local channel is -1."""
    channels: dict[int, list[list[list[float]]]] = {}
    for term in np.flatnonzero(np.asarray(wavefunction.get("ecp.nucleus_index", [])) == atom):
        momentum, power = (int(wavefunction[f"ecp.{name}"][term]) for name in ("ang_mom", "power"))
        if not -2 <= power <= HIGHEST_ECP_POWER:
            raise NotApplicable(f"PySCF takes no ECP term with the power {power}")
        momentum = -1 if momentum == wavefunction["ecp.max_ang_mom_plus_1"][atom] else momentum
        terms = channels.setdefault(momentum, [[] for _ in range(HIGHEST_ECP_POWER + 3)])
        terms[power + 2].append(
            [float(wavefunction[f"ecp.{name}"][term]) for name in ("exponent", "coefficient")]
        )
    core = int(wavefunction.core_electrons[atom])
    return (
        [core, [list(channel) for channel in sorted(channels.items())]]
        if channels or core
        else None
    )


def atoms_with_hidden_ecp(wavefunction: Wavefunction) -> list[str]:
    """The elements that have their full charge, but no function tight enough for a 1s orbital, in a
    molecule that lacks electrons."""
    charges = np.asarray(wavefunction["nucleus.charge"])
    if "electron.up_num" not in wavefunction or charges.sum() - sum(wavefunction.electrons) < 2:
        return []
    tightest = np.zeros(len(charges))
    for shell in Basis(wavefunction).shells:
        tightest[shell.atom] = max(tightest[shell.atom], *shell.exponents)
    is_suspect = (charges > 2) & (wavefunction.core_electrons == 0) & (tightest < charges**2 / 2)
    return sorted({symbol for symbol, suspect in zip(wavefunction.symbols, is_suspect) if suspect})


def require_complete_ecp(wavefunction: Wavefunction) -> None:
    has_terms = np.isin(
        range(len(wavefunction["nucleus.charge"])), wavefunction.get("ecp.nucleus_index", [])
    )
    if np.any((wavefunction.core_electrons > 0) & ~has_terms) or atoms_with_hidden_ecp(
        wavefunction
    ):
        raise NotApplicable("an atom has an ECP whose parameters are not stored")


def to_mole(wavefunction: Wavefunction) -> tuple[Any, Array]:
    """A Mole or a Cell, and the matrix T with our AOs = T @ its AOs."""
    basis = Basis(wavefunction)
    shells, matrix = export_shells(basis, PYSCF)
    charges = np.asarray(wavefunction["nucleus.charge"])
    if np.any(charges != np.rint(charges)) or charges.min() < 0:
        raise NotApplicable("PySCF takes only whole, positive nuclear charges")
    labels = [
        f"{'GHOST-' * int(charge == 0 and symbol != 'X')}{symbol}{atom + 1}"
        for atom, (symbol, charge) in enumerate(zip(wavefunction.symbols, charges))
    ]
    mole = extra("pyscf.pbc.gto").Cell() if wavefunction.is_periodic else extra("pyscf.gto").Mole()
    mole.atom, mole.unit, mole.cart, mole.verbose = (
        list(zip(labels, basis.centres.tolist())),
        "Bohr",
        basis.is_cartesian,
        0,
    )
    mole.basis = {}
    for shell in shells:
        mole.basis.setdefault(labels[shell.atom], []).append(
            [shell.momentum, *map(list, zip(shell.exponents, shell.coefficients))]
        )
    mole.ecp = {
        label: ecp
        for atom, label in enumerate(labels)
        if charges[atom] and (ecp := _ecp(wavefunction, atom))
    }
    total = int(charges.sum())
    up, down = (
        wavefunction.electrons
        if "electron.up_num" in wavefunction
        else (total - total // 2, total // 2)
    )
    mole.charge, mole.spin = total - up - down, up - down
    if wavefunction.is_periodic:
        mole.a, mole.precision = np.array([wavefunction[f"cell.{axis}"] for axis in "abc"]), 1e-12
    mole.build(dump_input=False, parse_arg=False)
    return mole, matrix


def one_electron_integrals(wavefunction: Wavefunction, mole: Any, name: str) -> Array:
    """In PySCF's AOs. The names are those of the group ao_1e_int."""
    if name == "core_hamiltonian":
        return np.asarray(
            sum(
                one_electron_integrals(wavefunction, mole, part)
                for part in ("kinetic", "potential_n_e", "ecp")
            )
        )
    if name == "ecp":
        require_complete_ecp(wavefunction)
        return (
            np.asarray(mole.intor("ECPscalar"))
            if len(mole._ecpbas)
            else np.zeros((mole.nao, mole.nao))
        )
    if name.startswith("dipole"):
        return np.asarray(-mole.intor("int1e_r")["xyz".index(name[-1])])
    return np.asarray(
        mole.intor(
            {"overlap": "int1e_ovlp", "kinetic": "int1e_kin", "potential_n_e": "int1e_nuc"}[name]
        )
    )


def periodic_overlap(cell: Any, matrix: Array, point: Array) -> Array:
    """Of our AOs. The coordinates of a k-point are fractions of the reciprocal vectors."""
    return np.asarray(
        matrix @ cell.pbc_intor("int1e_ovlp", hermi=1, kpt=cell.get_abs_kpts(point)) @ matrix.T
    )
