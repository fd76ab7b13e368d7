"""The orbitals of an FCI object, which keeps only the integrals over them."""

from __future__ import annotations

import inspect
from typing import Any

import numpy as np

from ..._support import Array, DataError, extra
from .active_space import Root

DEGENERATE = 1e-7  # hartree
SAME_ENERGY = 1e-7


def _aligned(orbitals: Array, core: Array, target: Array) -> Array:
    """The orbitals C R, in columns, with (C R)ᵀ h (C R) = target and the rotation R nearest to 1.

    R takes the eigenvectors of the target to those of Cᵀ h C. That leaves a sign free for each
    level, or a rotation within a degenerate one.
    """
    _, ours = np.linalg.eigh(orbitals.T @ core @ orbitals)
    levels, theirs = np.linalg.eigh(target)
    starts = np.flatnonzero(np.diff(levels) > DEGENERATE) + 1
    rotation = np.zeros_like(target)
    for level in np.split(np.arange(len(levels)), starts):
        left, _, right = np.linalg.svd(ours[:, level].T @ theirs[:, level])
        rotation += ours[:, level] @ left @ right @ theirs[:, level].T
    return np.asarray(orbitals @ rotation)


def _energy(root: Root, mean_field: Any, sets: list[Array]) -> float:
    """Of the CI vector, if it were over these orbitals."""
    transform = extra("pyscf.ao2mo").general
    source = mean_field.mol if mean_field._eri is None else mean_field._eri
    one = [orbitals.T @ mean_field.get_hcore() @ orbitals for orbitals in sets]
    pairs = [(0, 0)] if len(sets) == 1 else [(0, 0), (0, 1), (1, 1)]
    two = [transform(source, (sets[i], sets[i], sets[j], sets[j])) for i, j in pairs]
    integrals = (one[0], two[0]) if len(sets) == 1 else (one, two)
    electronic = root.solver.energy(*integrals, root.vector, len(one[0]), root.electrons)
    return float(electronic + mean_field.energy_nuc())


def is_unrestricted(solver: Any) -> bool:
    return isinstance(solver, extra("pyscf.fci.direct_uhf").FCISolver)


def repeated_scf(solver: Any) -> Any:
    """The likeliest source of the orbitals: Hartree-Fock, with PySCF's defaults."""
    if solver.mol is None or solver.mol.natm == 0:
        raise DataError("this FCI object has no molecule; give its SCF object as mean_field")
    scf = extra("pyscf.scf")
    kind = scf.UHF if is_unrestricted(solver) else scf.RHF
    return kind(solver.mol).run(verbose=0, chkfile=None)


def orbitals_of(solver: Any, roots: list[Root], mean_field: Any) -> Any:
    """As mo_coeff. They are believed only if they give each root the energy that the solver found."""
    refusal = DataError(
        "an FCI object does not keep its orbitals, and those of the SCF do not give its energy; "
        "give the SCF object that it was made from as mean_field"
    )
    sets = list(mean_field.mo_coeff) if np.ndim(mean_field.mo_coeff) == 3 else [mean_field.mo_coeff]
    if sets[0].shape[1] != solver.norb or (len(sets) == 2) != is_unrestricted(solver):
        raise refusal
    # pyscf.fci.FCI leaves the integrals as the defaults of the kernel.
    parameter = inspect.signature(solver.kernel).parameters.get("h1e")
    if parameter is not None and parameter.default is not parameter.empty:
        targets = np.reshape(parameter.default, (len(sets), solver.norb, solver.norb))
        core = mean_field.get_hcore()
        sets = [_aligned(orbitals, core, target) for orbitals, target in zip(sets, targets)]
    for root in roots:
        if root.energy is None or abs(_energy(root, mean_field, sets) - root.energy) > SAME_ENERGY:
            raise refusal
    return sets[0] if len(sets) == 1 else sets
