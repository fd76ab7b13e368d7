"""The densities and energies that checks compare with, each computed once and only if there is time."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from .._physics import (
    Hamiltonian,
    energy_of_densities,
    energy_of_expansion,
    energy_of_leading_determinant,
    estimated_seconds,
    expansion_densities,
    hamiltonian_of,
    single_determinant,
    spin_square,
    two_body_parts,
)
from .._support import Array, DataError, NotApplicable, extra
from ._operators import repulsion_seconds
from ._preconditions import require_computable
from ._stored_densities import Tensor
from ._subject import Subject, TooLong

INTEGRAL_PASSES = {"determinant": 1, "expansion": 4, "density_matrices": 3}


@contextmanager
def _on_sound_data() -> Iterator[None]:
    """Faulty determinants, orbitals or indices fail checks of their own, and need not fail all."""
    try:
        yield
    except NotApplicable:
        raise
    except DataError as fault:
        raise NotApplicable(str(fault)) from None


def require_expansion(subject: Subject) -> None:
    for name in ("determinant.list", "determinant.coefficient"):
        if name not in subject.data:
            raise NotApplicable(f"there is no {name}")


def has_many_determinants(subject: Subject) -> bool:
    data = subject.data
    is_stored = "determinant.list" in data and "determinant.coefficient" in data
    return is_stored and subject.records("determinant.list") > 1


def _require_possible(subject: Subject, work: str) -> None:
    """`work` is one of those that estimated_seconds knows."""
    require_computable(subject.data)
    if "determinant.list" in subject.data:  # the estimate itself reads them
        subject.afford_reading(["determinant.list"])
    subject.afford(max(estimated_seconds(subject.data, work), _integral_seconds(subject, work)))


def _integral_seconds(subject: Subject, work: str) -> float:
    """If PySCF has to compute them. This counts contractions, which can make it ten times slower."""
    is_stored = any("_2e_int.eri" in name for name in subject.data.fields)
    if is_stored or work not in INTEGRAL_PASSES or "basis.type" not in subject.data:
        return 0
    return INTEGRAL_PASSES[work] * repulsion_seconds(subject)


def expansion_spin(subject: Subject) -> float:
    with _on_sound_data():
        _require_possible(subject, "spin_square")
        return spin_square(subject.data)


def _expansion_densities(subject: Subject, work: str) -> dict[str, Any]:
    known = subject.of_expansion
    if work not in known:
        with _on_sound_data():
            _require_possible(subject, work)
            known[work] = expansion_densities(subject.data, two_body=work == "two_body")
    return dict(known[work])


def expansion_one_body(subject: Subject) -> dict[str, Array]:
    """rdm.1e and its two parts, by name."""
    return _expansion_densities(subject, "one_body")


def expansion_two_body(subject: Subject, name: str) -> list[Tensor]:
    """What a two-body field may be. A matrix of opposite spins may have both orders, or their mean."""
    fields = _expansion_densities(subject, "two_body")

    def part(spins: str) -> Tensor:
        indices, values = fields[f"rdm.2e_{spins}"].whole()
        return Tensor.sum_of(indices, values, subject.data.orbital_count)

    if name.endswith(("upup", "dndn")):
        return [part(name[-4:])]
    up_first = part("updn")
    down_first = up_first.with_electrons_swapped()
    both = up_first.plus(down_first)
    if name == "rdm.2e":
        return [both.plus(part("upup")).plus(part("dndn"))]
    if name == "rdm.2e_dnup":
        return [down_first, both.times(0.5)]
    return [up_first, both, both.times(0.5)]


def _mean_field(subject: Subject) -> tuple[Hamiltonian, Array, float, Array]:
    """The Hamiltonian, and the table, energy and Fock matrices of the single determinant."""
    known = subject.of_hamiltonian
    if "mean field" not in known:
        subject.data.require_real_molecule()
        with _on_sound_data():
            _require_possible(subject, "determinant")
            determinant, _ = single_determinant(subject.data)
            hamiltonian = hamiltonian_of(subject.data, determinant)
            known["mean field"] = hamiltonian, determinant, *hamiltonian.freeze(determinant)
    hamiltonian, determinant, hartree, fock = known["mean field"]
    return hamiltonian, determinant, hartree, fock


def expansion_energy(subject: Subject) -> float:
    known = subject.of_hamiltonian
    if "expansion" not in known:
        with _on_sound_data():
            _require_possible(subject, "expansion")
            known["expansion"] = energy_of_expansion(subject.data).hartree
    return float(known["expansion"])


def leading_energy(subject: Subject) -> float:
    with _on_sound_data():
        return energy_of_leading_determinant(subject.data).hartree


class StateEnergy(NamedTuple):
    of: str
    hartree: float
    is_correlated: bool = True


def state_energy(subject: Subject) -> StateEnergy:
    """That of the expansion, or else of complete density matrices, or else of the one determinant."""
    subject.data.require_real_molecule()
    if has_many_determinants(subject):
        return StateEnergy("determinant.coefficient", expansion_energy(subject))
    if two_body_parts(subject.data):
        try:
            return StateEnergy("rdm.1e with rdm.2e", _density_energy(subject))
        except TooLong:
            raise
        except NotApplicable:
            pass  # they are incomplete, or lack integrals
    return StateEnergy("the occupied mo.coefficient", _mean_field(subject)[2], is_correlated=False)


def _density_energy(subject: Subject) -> float:
    known = subject.of_hamiltonian
    if "densities" not in known:
        with _on_sound_data():
            _require_possible(subject, "density_matrices")
            known["densities"] = energy_of_densities(subject.data).hartree
    return float(known["densities"])


def fock_diagonal(subject: Subject) -> Array:
    """Fᵢᵢ of each MO, with the Fock operator of its spin."""
    *_, fock = _mean_field(subject)
    spins = subject.data.spins
    orbitals = np.arange(len(spins))
    return np.asarray(fock[spins, orbitals, orbitals])


def kohn_sham_energy(subject: Subject, functional: str) -> float:
    """E = constant + Σ nᵢ hᵢᵢ + E_Coulomb + E_xc, on PySCF's default grid."""
    data = subject.data
    hamiltonian, determinant, *_ = _mean_field(subject)
    mole, to_our_aos = subject.pyscf
    grid_seconds = 1e-3 * mole.natm * mole.nao * (1 + mole.nao / 200)
    subject.afford(repulsion_seconds(subject) + grid_seconds)
    occupied = determinant.astype(float)  # (spin, MO)
    occupations = data.get("mo.occupation", occupied.sum(axis=0))
    if not np.allclose(occupations, occupied.sum(axis=0)):  # as from smearing
        occupied = np.array([data.spins == 0, data.spins == 1]) * occupations
        if not data.is_unrestricted:
            occupied = np.array([occupations, occupations]) / 2
    orbitals = data["mo.coefficient"] @ to_our_aos
    densities = np.array([(orbitals.T * row) @ orbitals for row in occupied])
    try:
        potential = extra("pyscf.dft.uks").UKS(mole, xc=functional).get_veff(mole, densities)
    except (KeyError, ValueError, NotImplementedError):
        raise NotApplicable(f"PySCF does not know the functional {functional}") from None
    one_electron = occupied.sum(axis=0) @ hamiltonian.core.diagonal()
    return float(hamiltonian.constant + one_electron + potential.ecoul + potential.exc)
