"""The shells of a basis, gathered from the flat arrays in which TREXIO keeps them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError
from ._angular import LETTERS, contraction_norm, shell_size


@dataclass
class Shell:
    """Orbitals that share an atom, an angular momentum and a radial part."""

    index: int
    atom: int
    momentum: int
    is_cartesian: bool
    primitives: Array  # positions in the arrays of the basis
    exponents: Array
    weights: Array  # of the bare primitives: shell_factor * prim_factor * coefficient
    orbitals: Array  # positions among the AOs

    @cached_property
    def norm(self) -> float:
        """Of x^l times the radial part, if that is made of plain Gaussians."""
        return contraction_norm(self.momentum, self.exponents, self.weights)


def _owners(counts: Array | list[int]) -> Array:
    """From how many items each owner has to the owner of each item: 2, 1 gives 0, 0, 1."""
    return np.repeat(np.arange(len(counts)), counts)


def _shell_tables(source: Wavefunction) -> tuple[Array, Array]:
    """The atom of each shell and the shell of each primitive. Format 1 stored counts instead."""
    if "basis.shell_prim_num" in source and "basis.shell_index" not in source:
        atom_of_shell = _owners(source["basis.nucleus_shell_num"])
        shell_of_primitive = _owners(source["basis.shell_prim_num"])
    else:
        atom_of_shell = np.asarray(source["basis.nucleus_index"])
        shell_of_primitive = np.asarray(source.get("basis.shell_index", []), int)
    return atom_of_shell, shell_of_primitive


def _require_in_range(momenta: Array, atom_of_shell: Array, atom_count: int) -> None:
    if momenta.min() < 0 or momenta.max() >= len(LETTERS):
        raise DataError(f"basis.shell_ang_mom is not within 0 to {len(LETTERS) - 1}")
    is_one_for_each = len(atom_of_shell) == len(momenta)
    if not is_one_for_each or atom_of_shell.min() < 0 or atom_of_shell.max() >= atom_count:
        raise DataError("basis.nucleus_index does not give a nucleus for each shell")


def _cartesian_flags(source: Wavefunction, shell_count: int) -> list[bool]:
    """For each shell, from ao.cartesian_shell or else from ao.cartesian."""
    if "ao.cartesian_shell" not in source:
        return [bool(source["ao.cartesian"])] * shell_count
    flags = np.asarray(source["ao.cartesian_shell"])
    if flags.shape != (shell_count,) or not np.all(np.isin(flags, (0, 1))):
        raise DataError("ao.cartesian_shell does not give 0 or 1 for each shell")
    if "ao.cartesian" in source:
        others = np.flatnonzero(flags != bool(source["ao.cartesian"]))
        if len(others) > 0:
            raise DataError(
                f"ao.cartesian is {source['ao.cartesian']}, but ao.cartesian_shell is "
                f"{flags[others[0]]} for shell {others[0]}"
            )
    return [bool(flag) for flag in flags]


def _shell_of_orbital(source: Wavefunction, sizes: list[int], flags: list[bool]) -> Array:
    """Without ao.shell, the orbitals come shell after shell."""
    shell_of_orbital = np.asarray(source.get("ao.shell", _owners(sizes)))
    stored = source.get("ao.num", len(shell_of_orbital))
    if stored != sum(sizes):
        forms = {"Cartesian" if is_cartesian else "spherical" for is_cartesian in flags}
        form = " and ".join(sorted(forms))
        raise DataError(f"ao.num is {stored}, but the shells have {sum(sizes)} {form} orbitals")
    return shell_of_orbital


def shells_of(source: Wavefunction, has_primitives: bool) -> list[Shell]:
    """Refuses arrays that do not fit together. Numerical shells are those without primitives."""
    momenta = np.asarray(source["basis.shell_ang_mom"])
    atom_of_shell, shell_of_primitive = _shell_tables(source)
    _require_in_range(momenta, atom_of_shell, len(source["nucleus.coord"]))
    flags = _cartesian_flags(source, len(momenta))
    sizes = [shell_size(momentum, flag) for momentum, flag in zip(momenta, flags)]
    shell_of_orbital = _shell_of_orbital(source, sizes, flags)

    if has_primitives:
        all_exponents = np.asarray(source["basis.exponent"])
        all_weights = np.asarray(source["basis.coefficient"]) * source.get("basis.prim_factor", 1)
    else:
        all_exponents = all_weights = np.zeros(len(shell_of_primitive))
    shell_factors = source.get("basis.shell_factor", np.ones(len(sizes)))

    shells = []
    for index, (atom, momentum) in enumerate(zip(atom_of_shell.tolist(), momenta.tolist())):
        orbitals = np.flatnonzero(shell_of_orbital == index)
        if len(orbitals) != sizes[index]:
            raise DataError(
                f"ao.shell gives shell {index} {len(orbitals)} orbitals, where it needs {sizes[index]}"
            )
        primitives = np.flatnonzero(shell_of_primitive == index)
        exponents = all_exponents[primitives]
        if has_primitives and not (len(exponents) > 0 and np.all(exponents > 0)):
            raise DataError(f"shell {index} has no primitives, or an exponent that is not positive")
        weights = shell_factors[index] * all_weights[primitives]
        shells.append(
            Shell(index, atom, momentum, flags[index], primitives, exponents, weights, orbitals)
        )
    return shells
