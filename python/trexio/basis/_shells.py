"""The atomic orbitals of a wave function, shell by shell."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError, NotApplicable
from ._angular import LETTERS, components, contraction_norm, monomials, shell_size

SHORT_KINDS = {"g": "gaussian", "gto": "gaussian", "s": "slater", "sto": "slater"}


@dataclass
class Shell:
    index: int
    atom: int
    momentum: int
    primitives: Array  # positions in the arrays of the basis
    exponents: Array
    weights: Array  # of the bare primitives, with every factor of the shell
    orbitals: Array  # positions among the AOs

    @cached_property
    def norm(self) -> float:
        return contraction_norm(self.momentum, self.exponents, self.weights)


def shell_tables(wavefunction: Wavefunction) -> tuple[Array, Array]:
    """The atom of each shell and the shell of each primitive. Format 1 stored counts instead."""
    if "basis.shell_prim_num" in wavefunction and "basis.shell_index" not in wavefunction:
        counts = (wavefunction[f"basis.{name}"] for name in ("nucleus_shell_num", "shell_prim_num"))
        atoms, owners = (np.repeat(np.arange(len(count)), count) for count in counts)
        return atoms, owners
    return np.asarray(wavefunction["basis.nucleus_index"]), np.asarray(
        wavefunction.get("basis.shell_index", []), int
    )


class Basis:
    """An absent factor counts as 1."""

    def __init__(self, wavefunction: Wavefunction) -> None:
        self.source = wavefunction
        self.kind = str(wavefunction["basis.type"]).strip().lower()
        self.kind = SHORT_KINDS.get(self.kind, self.kind)
        if self.kind not in ("gaussian", "slater", "numerical"):
            raise NotApplicable(f"the basis is of type {wavefunction['basis.type']}")
        self.is_cartesian = bool(wavefunction["ao.cartesian"])
        self.centres = np.asarray(wavefunction["nucleus.coord"], float)
        momenta = np.asarray(wavefunction["basis.shell_ang_mom"])
        atoms, owners = shell_tables(wavefunction)
        if momenta.min() < 0 or momenta.max() >= len(LETTERS):
            raise DataError(f"basis.shell_ang_mom is not within 0 to {len(LETTERS) - 1}")
        if len(atoms) != len(momenta) or atoms.min() < 0 or atoms.max() >= len(self.centres):
            raise DataError("basis.nucleus_index does not give a nucleus for each shell")
        self.shells = self._shells(atoms, momenta, owners)
        self.size = sum(len(shell.orbitals) for shell in self.shells)
        self.normalization = np.asarray(wavefunction.get("ao.normalization", np.ones(self.size)))

    def _shells(self, atoms: Array, momenta: Array, owners: Array) -> list[Shell]:
        source = self.source
        sizes = [shell_size(momentum, self.is_cartesian) for momentum in momenta]
        of_orbital = np.asarray(source.get("ao.shell", np.repeat(range(len(sizes)), sizes)))
        stored = source.get("ao.num", len(of_orbital))
        if stored != sum(sizes):
            raise DataError(
                f"ao.num is {stored}, but the shells have {sum(sizes)} "
                f"{'Cartesian' if self.is_cartesian else 'spherical'} orbitals"
            )
        exponents = weights = np.zeros(len(owners))
        if self.kind != "numerical":
            exponents = np.asarray(source["basis.exponent"])
            weights = np.asarray(source["basis.coefficient"]) * source.get("basis.prim_factor", 1)
        factors = source.get("basis.shell_factor", np.ones(len(sizes)))
        shells = []
        for s, (atom, momentum) in enumerate(zip(atoms.tolist(), momenta.tolist())):
            own, orbitals = np.flatnonzero(owners == s), np.flatnonzero(of_orbital == s)
            if len(orbitals) != sizes[s]:
                raise DataError(
                    f"ao.shell gives shell {s} {len(orbitals)} orbitals, where it needs {sizes[s]}"
                )
            if self.kind != "numerical" and not (own.size and np.all(exponents[own] > 0)):
                raise DataError(f"shell {s} has no primitives, or an exponent that is not positive")
            shells.append(
                Shell(s, atom, momentum, own, exponents[own], factors[s] * weights[own], orbitals)
            )
        return shells

    def _has(self, name: str) -> bool:
        return bool(np.any(self.source.get(f"basis.{name}", 0)))

    @property
    def is_plain_gaussian(self) -> bool:
        return self.kind == "gaussian" and not any(
            map(self._has, ("r_power", "oscillation_arg", "exponent_im", "coefficient_im"))
        )

    def require_plain_gaussian(self) -> None:
        if not self.is_plain_gaussian:
            raise NotApplicable("the basis is not made of plain Gaussians")

    def polynomials(self, shell: Shell) -> Array:
        """The orbitals of a shell in terms of its monomials, with ao.normalization."""
        return np.asarray(
            self.normalization[shell.orbitals, None] * components(shell.momentum, self.is_cartesian)
        )

    def values(self, points: Array) -> Array:
        """Every orbital at every point: shape (orbitals, points)."""
        if self._has("exponent_im") or self._has("coefficient_im"):
            raise NotApplicable("the basis is complex")
        values = np.empty((self.size, len(points)))
        for atom, centre in enumerate(self.centres):
            offsets = (points - centre).T
            r = np.linalg.norm(offsets, axis=0)
            tables: dict[int, Array] = {}
            for shell in (shell for shell in self.shells if shell.atom == atom):
                if shell.momentum not in tables:
                    tables[shell.momentum] = _monomial_values(offsets, shell.momentum)
                values[shell.orbitals] = (
                    self.polynomials(shell) @ tables[shell.momentum] * self.radial(shell, r)
                )
        return values

    def radial(self, shell: Shell, r: Array) -> Array:
        if self.kind == "numerical":
            return self._spline(shell, r)
        terms = np.exp(-np.outer(shell.exponents, r * r if self.kind == "gaussian" else r))
        if self._has("oscillation_arg"):
            argument = (
                r * r if self.source["basis.oscillation_kind"].strip().lower() == "cos2" else r
            )
            terms *= np.cos(
                np.outer(self.source["basis.oscillation_arg"][shell.primitives], argument)
            )
        power = self.source["basis.r_power"][shell.index] if self._has("r_power") else 0
        return np.asarray(shell.weights @ terms * r**power)

    def radial_grid(self, shell: Shell) -> tuple[Array, Any]:
        """The radii and the spline coefficients of a numerical shell."""
        start, size = (
            self.source[f"basis.nao_grid_{name}"][shell.index] for name in ("start", "size")
        )
        radii = self.source["basis.nao_grid_radius"][start : start + size]
        if start < 0 or size < 2 or len(radii) != size or not 0 < radii[0] < radii[1]:
            raise DataError(
                f"the grid of shell {shell.index} is not a logarithmic one within basis.nao_grid_radius"
            )
        return radii, self.source["basis.interpolator_phi"][start : start + size]

    def _spline(self, shell: Shell, r: Array) -> Array:
        """evaluate_nao_radial over many points, but level below the grid, where a cubic runs wild."""
        radii, cubics = self.radial_grid(shell)
        r = np.maximum(r, radii[0])
        x = np.log(r / radii[0]) / np.log(radii[1] / radii[0])
        segments = np.minimum(x.astype(int), len(radii) - 1)
        spline = np.polynomial.polynomial.polyval(x - segments, cubics[segments].T, tensor=False)
        factor = (
            self.source["basis.shell_factor"][shell.index]
            if "basis.shell_factor" in self.source
            else 1
        )
        return np.where(x < len(radii), factor * spline / r, 0)


def _monomial_values(offsets: Array, momentum: int) -> Array:
    powers = [np.ones_like(offsets)]
    for _ in range(momentum):
        powers.append(powers[-1] * offsets)
    return np.array([powers[a][0] * powers[b][1] * powers[c][2] for a, b, c in monomials(momentum)])
