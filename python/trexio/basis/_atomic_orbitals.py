"""The atomic orbitals of a wave function, as functions in space."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from .._binding import Error, GaussianKernels
from .._constants import TREXIO_ALLOCATION_FAILED
from .._model import Wavefunction
from .._support import Array, DataError, NotApplicable
from ._angular import components, monomials
from ._shells import Shell, shells_of

SHORT_KINDS = {"g": "gaussian", "gto": "gaussian", "s": "slater", "sto": "slater"}


@contextmanager
def as_data_error() -> Iterator[None]:
    """What a kernel refuses is a fault of the data."""
    try:
        yield
    except Error as error:
        if error.error == TREXIO_ALLOCATION_FAILED:
            raise
        raise DataError(str(error).removesuffix(f" ({error.message})")) from None


def _kind_of(wavefunction: Wavefunction) -> str:
    stored = wavefunction["basis.type"]
    name = str(stored).strip().lower()
    kind = SHORT_KINDS.get(name, name)
    if kind not in ("gaussian", "slater", "numerical"):
        raise NotApplicable(f"the basis is of type {stored}")
    return kind


class Basis:
    """AO_i = normalization[i] P_i(x, y, z) R(r), measured from the atom of the orbital's shell.

    P is a monomial or a real solid harmonic, and R is the radial part of the shell.
    `centres` has axes (atom, xyz). An absent factor counts as 1.

    Each shell has its own `is_cartesian`, from ao.cartesian_shell or ao.cartesian. `is_mixed` tells
    that both forms occur. The `is_cartesian` of the basis tells that any shell is Cartesian, so
    it describes every shell only if the basis is not mixed.
    """

    def __init__(self, wavefunction: Wavefunction) -> None:
        self.source = wavefunction
        self.kind = _kind_of(wavefunction)
        self.centres = np.asarray(wavefunction["nucleus.coord"], float)
        has_primitives = self.kind != "numerical"
        self.shells = shells_of(wavefunction, has_primitives)
        forms = {shell.is_cartesian for shell in self.shells}
        self.is_cartesian = True in forms
        self.is_mixed = len(forms) > 1
        self.size = sum(len(shell.orbitals) for shell in self.shells)
        self.normalization = np.asarray(wavefunction.get("ao.normalization", np.ones(self.size)))

    def shells_on(self, atom: int) -> list[Shell]:
        return [shell for shell in self.shells if shell.atom == atom]

    def _uses(self, name: str) -> bool:
        """Whether a field is there, and not all zero."""
        return bool(np.any(self.source.get(name, 0)))

    @property
    def _is_complex(self) -> bool:
        return self._uses("basis.exponent_im") or self._uses("basis.coefficient_im")

    @cached_property
    def is_plain_gaussian(self) -> bool:
        """Whether each radial part is a sum of real Gaussians, with no other factor."""
        if self.kind != "gaussian" or self._is_complex:
            return False
        return not self._uses("basis.r_power") and not self._uses("basis.oscillation_arg")

    def require_plain_gaussian(self) -> None:
        if not self.is_plain_gaussian:
            raise NotApplicable("the basis is not made of plain Gaussians")

    @cached_property
    def kernels(self) -> GaussianKernels:
        """This basis in the C library, which takes plain Gaussians."""
        return self.kernels_of_copies(np.zeros((1, 3)))

    def kernels_of_copies(self, shifts: Array) -> GaussianKernels:
        """One copy of the basis after another, each moved by a row of `shifts`."""
        self.require_plain_gaussian()
        shells = self.shells
        if self.normalization.shape != (self.size,):
            raise DataError(f"ao.normalization does not have {self.size} factors")
        shell_of_ao = np.empty(self.size, int)
        for shell in shells:
            shell_of_ao[shell.orbitals] = shell.index
        centres = self.centres[[shell.atom for shell in shells]]
        first_shells = len(shells) * np.arange(len(shifts))
        shells = shells * len(shifts)
        lengths = [len(shell.exponents) for shell in shells]
        with as_data_error():
            return GaussianKernels(
                momenta=[shell.momentum for shell in shells],
                is_cartesian=[shell.is_cartesian for shell in shells],
                centres=np.concatenate([centres + shift for shift in shifts]),
                shell_of_primitive=np.repeat(range(len(shells)), lengths),
                exponents=np.concatenate([shell.exponents for shell in shells]),
                weights=np.concatenate([shell.weights for shell in shells]),
                shell_of_ao=np.add.outer(first_shells, shell_of_ao).ravel(),
                normalization=np.tile(self.normalization, len(shifts)),
            )

    def polynomials(self, shell: Shell) -> Array:
        """normalization[i] P_i for the orbitals of a shell, with axes (orbital, monomial)."""
        factors = self.normalization[shell.orbitals, None]
        return np.asarray(factors * components(shell.momentum, shell.is_cartesian))

    def values(self, points: Array) -> Array:
        """Every orbital at every point, with axes (AO, point). `points` has axes (point, xyz)."""
        if self.is_plain_gaussian:
            return self.kernels.values(points, None)
        if self._is_complex:
            raise NotApplicable("the basis is complex")
        values = np.empty((self.size, len(points)))
        for atom, centre in enumerate(self.centres):
            offsets = (points - centre).T
            r = np.linalg.norm(offsets, axis=0)
            shells = self.shells_on(atom)
            momenta = {shell.momentum for shell in shells}
            tables = {momentum: _monomial_values(offsets, momentum) for momentum in momenta}
            for shell in shells:
                angular = self.polynomials(shell) @ tables[shell.momentum]
                values[shell.orbitals] = angular * self.radial(shell, r)
        return values

    def radial(self, shell: Shell, r: Array) -> Array:
        """R at each distance r from the atom. Unless the shell is numerical,

            R(r) = r^r_power sum_k weights[k] exp(-exponents[k] r^p) cos(oscillation_arg[k] r^q)

        where p is 2 for Gaussians and 1 for Slater functions, and q is 2 for "Cos2" and else 1.
        """
        if self.kind == "numerical":
            return self._spline(shell, r)
        r_to_p = r * r if self.kind == "gaussian" else r
        terms = np.exp(-np.outer(shell.exponents, r_to_p))  # axes (primitive, point)
        if self._uses("basis.oscillation_arg"):
            terms *= self._oscillations(shell, r)
        power = self.source["basis.r_power"][shell.index] if self._uses("basis.r_power") else 0
        return np.asarray((shell.weights @ terms) * r**power)

    def _oscillations(self, shell: Shell, r: Array) -> Array:
        """The cosines in the radial part, with axes (primitive, point)."""
        kind = self.source["basis.oscillation_kind"].strip().lower()
        r_to_q = r * r if kind == "cos2" else r
        frequencies = self.source["basis.oscillation_arg"][shell.primitives]
        return np.asarray(np.cos(np.outer(frequencies, r_to_q)))

    def radial_grid(self, shell: Shell) -> tuple[Array, Any]:
        """The radii of a numerical shell, and the cubic that starts at each: axes (radius, power)."""
        start = self.source["basis.nao_grid_start"][shell.index]
        size = self.source["basis.nao_grid_size"][shell.index]
        radii = self.source["basis.nao_grid_radius"][start : start + size]
        is_within_the_array = start >= 0 and len(radii) == size
        if not (is_within_the_array and size >= 2 and 0 < radii[0] < radii[1]):
            raise DataError(
                f"the grid of shell {shell.index} is not a logarithmic one within basis.nao_grid_radius"
            )
        return radii, self.source["basis.interpolator_phi"][start : start + size]

    def _spline(self, shell: Shell, r: Array) -> Array:
        """R(r) = shell_factor sum_n cubics[i, n] t^n / r, and 0 beyond the grid.

        The whole number i and the fraction t give the place of r on the logarithmic grid:
        i + t = ln(r / radii[0]) / ln(radii[1] / radii[0]). This is evaluate_nao_radial over many
        points, but level below the grid, where a cubic runs wild.
        """
        radii, cubics = self.radial_grid(shell)
        r = np.maximum(r, radii[0])
        places = np.log(r / radii[0]) / np.log(radii[1] / radii[0])
        segments = np.minimum(places.astype(int), len(radii) - 1)
        fractions = places - segments
        spline = np.polynomial.polynomial.polyval(fractions, cubics[segments].T, tensor=False)
        factor = 1
        if "basis.shell_factor" in self.source:
            factor = self.source["basis.shell_factor"][shell.index]
        return np.where(places < len(radii), factor * spline / r, 0)


def require_molecule(wavefunction: Wavefunction) -> None:
    """For results that would need a sum over the lattice in a periodic system."""
    if wavefunction.is_periodic:
        raise NotApplicable("the system is periodic")


def molecular_basis(wavefunction: Wavefunction) -> Basis:
    require_molecule(wavefunction)
    return Basis(wavefunction)


def _monomial_values(offsets: Array, momentum: int) -> Array:
    """x^a y^b z^c with axes (monomial, point), from offsets with axes (xyz, point)."""
    powers = [np.ones_like(offsets)]
    for _ in range(momentum):
        powers.append(powers[-1] * offsets)
    return np.array([powers[a][0] * powers[b][1] * powers[c][2] for a, b, c in monomials(momentum)])
