"""The energies that the data give, against state.energy, each other, and mo.energy."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

import numpy as np

from .._model import Wavefunction, nuclear_repulsion, unstored_terms
from .._physics import one_body_density, single_determinant
from .._support import MissingExtra, NotApplicable, largest
from ._computed import (
    StateEnergy,
    expansion_energy,
    fock_diagonal,
    has_many_determinants,
    kohn_sham_energy,
    leading_energy,
    require_expansion,
    state_energy,
)
from ._declarations import (
    functional,
    has_further_potential,
    is_correlated,
    is_density_fitted,
)
from ._determinant_mistakes import expansion_mistakes
from ._ecp_checks import power_mistakes
from ._matrix_mistakes import HARTREE_IN_EV
from ._operators import computed_operator, x2c_core
from ._result import (
    FAILED,
    PASSED,
    WARNING,
    Explanation,
    Finding,
    compared,
    fault,
    measured,
)
from ._subject import Subject, TooLong

# In hartree for each electron: what correlation or a functional can change, what the grid of a
# functional does, and what density fitting does.
CORRELATION = 0.1
GRID = 1e-4
FITTING = 1e-3
# For each electron that the occupations have outside the one determinant, as in a broken bond.
STATIC_CORRELATION = 1.0
# Relativity lowers an atom's energy by less than this times Z⁴.
RELATIVITY = 4e-5
# The orbital energies of an SCF lag behind its energy, which converges twice as fast.
UNCONVERGED_ORBITALS = 1e-3


def _allowed(subject: Subject) -> float:
    """Relative beyond 100 hartree, as the geometry and the basis are rounded."""
    return subject.tolerance * max(1, abs(subject.data["state.energy"]) / 100)


def _against(subject: Subject, hartree: float, source: str, margin: float = 0) -> Finding:
    stored = subject.data["state.energy"]
    detail = f"state.energy is {stored:.8f}, and {source} gives {hartree:.8f}"
    return measured(abs(stored - hartree), _allowed(subject) + margin, detail)


def _plain(subject: Subject) -> Finding:
    energy = state_energy(subject)
    return _against(subject, energy.hartree, energy.of)


def _nuclear_part(data: Wavefunction) -> float:
    if "nucleus.repulsion" in data:
        return float(data["nucleus.repulsion"])
    if "nucleus.coord" not in data:
        return 0.0
    return nuclear_repulsion(data["nucleus.charge"], data["nucleus.coord"])


def _number_mistakes(data: Wavefunction) -> Iterator[Explanation]:
    stored = data["state.energy"]
    repairs = {
        "lacks the nuclear repulsion": stored + _nuclear_part(data),
        "has the nuclear repulsion twice": stored - _nuclear_part(data),
        "has the wrong sign": -stored,
        "is in eV, not hartree": stored / HARTREE_IN_EV,
        "is in rydberg, not hartree": stored / 2,
    }
    for words, value in repairs.items():
        yield Explanation(f"state.energy {words}", {"state.energy": value})


def _displaced_electrons(subject: Subject) -> float:
    """Those that mo.occupation has elsewhere than the determinant, if the energy is that of one."""
    data = subject.data
    if "mo.occupation" not in data or state_energy(subject).is_correlated:
        return 0.0
    in_determinant = single_determinant(data)[0].sum(axis=0)
    return float(np.abs(data["mo.occupation"] - in_determinant).sum() / 2)


def _innocent_margin(subject: Subject) -> float:
    """How far another method can take the energy of the same system."""
    data = subject.data
    margin = CORRELATION * sum(data.electrons) + STATIC_CORRELATION * _displaced_electrons(subject)
    if "nucleus.charge" in data:
        all_electron_charges = data["nucleus.charge"][data.core_electrons == 0]
        margin += RELATIVITY * np.sum(all_electron_charges**4.0)
    return float(margin)


def _x2c_shift(subject: Subject) -> float:
    """tr γ (h_X2C − h)"""
    name = "mo_1e_int.core_hamiltonian"
    change = x2c_core(subject, name) - computed_operator(subject, name)
    return float(np.vdot(one_body_density(subject.data)[0], change))


def _with_other_hamiltonians(subject: Subject, energy: StateEnergy) -> Iterator[Finding]:
    """With the functional that the file names, with its fractional occupations, and with X2C,
    which it need not name."""
    data = subject.data
    electrons = sum(data.electrons)
    hartree, source = energy.hartree, energy.of
    margin = FITTING * electrons if is_density_fitted(data) else 0
    name = functional(data)
    if name:
        hartree, source = kohn_sham_energy(subject, name), f"the functional {name}"
        margin += GRID * electrons
    finding = _against(subject, hartree, source, margin)
    yield finding
    # That is the energy of a smeared SCF, and nearer to an excited state than a closed shell is.
    is_wanted = not is_correlated(data) or (finding.error or 0) > _innocent_margin(subject)
    if not name and is_wanted and _displaced_electrons(subject) > subject.tolerance:
        with suppress(NotApplicable):
            averaged = kohn_sham_energy(subject, "HF")
            yield _against(subject, averaged, "the mean field of mo.occupation", margin)
    if not any(field.endswith("core_hamiltonian") for field in data.fields):
        with suppress(NotApplicable):
            finding = _against(subject, hartree + _x2c_shift(subject), f"{source} with X2C", margin)
            if finding.has_passed:
                yield finding


def _holds_only_a_reference(subject: Subject, energy: StateEnergy) -> bool:
    """Whether the file tells of correlation, of which the computed energy has nothing."""
    data = subject.data
    if energy.is_correlated:
        return False
    occupations = data.get("mo.occupation", np.zeros(1))
    return is_correlated(data) or largest(occupations - np.rint(occupations)) > 1e-3


def _is_close_to_its_reference(data: Wavefunction) -> bool:
    """Whether this is a lowest state, with nearly the occupations of its single determinant."""
    if data.get("state.id"):
        return False
    try:
        occupations = one_body_density(data)[0].diagonal()
    except NotApplicable:
        return False
    return largest(occupations - single_determinant(data)[0].sum(axis=0)) < 0.25


def _reading(subject: Subject, finding: Finding, energy: StateEnergy) -> Finding:
    """What a difference means that no mistake explains."""
    data = subject.data
    lacking = unstored_terms(data)
    is_plausible = (finding.error or 0) <= _innocent_margin(subject)
    if is_plausible and lacking and has_further_potential(data):
        return finding.read_as(PASSED, lacking)
    if not is_plausible and has_further_potential(data):
        return finding.read_as(WARNING, "the Hamiltonian has further terms")
    if not is_plausible:
        return finding.read_as(FAILED, "no other method changes an energy by so much")
    if "dispersion" in lacking:
        return finding.read_as(PASSED, lacking)
    if _holds_only_a_reference(subject, energy):
        if data["state.energy"] > energy.hartree and _is_close_to_its_reference(data):
            return finding.read_as(WARNING, "correlation should lower the energy of a ground state")
        return finding.read_as(PASSED, "the file holds only the reference of a correlated method")
    if functional(data) == "":
        return finding.read_as(
            PASSED, "the orbitals are of DFT, with a functional that is not named"
        )
    if functional(data) is not None:
        return finding.read_as(WARNING, "the grid, a solvent or a dispersion term may differ")
    if has_many_determinants(subject):
        return finding.read_as(
            WARNING, "it may be of PT2 or QMC, or the expansion may be truncated"
        )
    return finding.read_as(WARNING, "it may be of another method, such as DFT, PT2 or QMC")


def _with_any_hamiltonian(subject: Subject) -> Finding:
    findings = _with_other_hamiltonians(subject, state_energy(subject))
    return min(findings, key=lambda each: each.error or 0)


def is_confirmed_by_energy(subject: Subject) -> bool:
    """Whether state.energy is that of the stored state."""
    with suppress(NotApplicable):
        return "state.energy" in subject.data and _plain(subject).has_passed
    return False


def _explained(subject: Subject, finding: Finding, energy: StateEnergy) -> Finding:
    """The stored energy may be of a better method, and so only roughly the computed one.

    A mistake that brings it no closer than that is a guess, which no repair follows.
    """
    data = subject.data

    def distance(explanation: Explanation) -> float:
        return float(abs(explanation.fields["state.energy"] - energy.hartree))

    numbers = list(_number_mistakes(data))
    margin = _innocent_margin(subject)
    exact = [each for each in numbers if distance(each) <= _allowed(subject)]
    rough = [each for each in numbers if _allowed(subject) < distance(each) <= margin]
    fitting = chain(
        exact,
        subject.passing(_with_any_hamiltonian, rough),
        subject.passing(_plain, chain(expansion_mistakes(data), power_mistakes(data))),
    )
    rivals = subject.wanted_of(fitting)
    if rivals:
        return finding.explained_by(*rivals)
    if rough and (finding.error or 0) > margin:
        guess = min(rough, key=distance)
        words = f"perhaps {guess.mistake}, which would leave {distance(guess):.1e}"
        return finding.explained_by(guess._replace(mistake=words))._replace(leads=())
    return _reading(subject, finding, energy)


def stored_energy(subject: Subject) -> Finding:
    data = subject.data
    if "state.energy" not in data:
        raise NotApplicable("there is no state.energy")
    finding = _plain(subject)
    if finding.has_passed:
        return finding
    energy = state_energy(subject)
    try:
        finding = _with_any_hamiltonian(subject)
    except (TooLong, MissingExtra):
        raise
    except NotApplicable as reason:
        if (finding.error or 0) <= _innocent_margin(subject):
            return finding.read_as(PASSED, f"the orbitals are of DFT, and {reason}")
    if finding.has_passed:
        return finding
    return _explained(subject, finding, energy)


def _below_leading(subject: Subject) -> Finding:
    expansion = expansion_energy(subject)
    leading = leading_energy(subject)
    detail = (
        f"determinant.coefficient gives the energy {expansion:.8f}, and its leading "
        f"determinant alone {leading:.8f}"
    )
    return measured(max(0, expansion - leading), subject.tolerance, detail)


def leading_determinant(subject: Subject) -> Finding:
    """The lowest state among some determinants lies below each of them."""
    data = subject.data
    require_expansion(subject)
    if subject.records("determinant.list") == 1:
        raise NotApplicable("there is one determinant")
    if data.get("state.id"):
        raise NotApplicable("an excited state may lie above its leading determinant")
    finding = subject.judged(_below_leading, expansion_mistakes(data))
    if finding.has_passed:
        return finding
    if "state.energy" in data and _plain(subject).has_passed:
        confirmed = _below_leading(subject)
        return confirmed.read_as(PASSED, "state.energy agrees, so this is an excited state")
    if finding.explanation:
        return finding
    if "jastrow.type" in data:
        return finding.read_as(WARNING, "the coefficients may be optimized with the Jastrow factor")
    return fault(
        f"{finding.detail}; if this is an excited state, state.id should say so", finding.error
    )


def _energies_in_ev(subject: Subject) -> Finding | None:
    """Kohn-Sham and ROHF levels are only roughly Fᵢᵢ, but that is enough to tell their unit."""
    data = subject.data
    is_mean_field = functional(data) is not None or str(data.get("mo.type")).upper() == "ROHF"
    if not is_mean_field or has_many_determinants(subject):
        return None
    stored, computed = data["mo.energy"], fock_diagonal(subject)
    converted = stored / HARTREE_IN_EV
    if largest(stored - computed) <= 10 * largest(converted - computed):
        return None
    finding = compared("mo.energy", stored, computed, "the Fock operator gives", subject.tolerance)
    if finding.has_passed:
        return None
    return finding.explained_by(
        Explanation("mo.energy is in eV, not hartree", {"mo.energy": converted})
    )


def orbital_energies(subject: Subject) -> Finding:
    """εᵢ = Fᵢᵢ, where state.energy shows that the orbitals are those of Hartree-Fock."""
    data = subject.data
    stored = data["mo.energy"]
    up, down = data.electrons
    is_canonical = str(data.get("mo.type")).upper() in ("RHF", "UHF")
    if not is_canonical or (up != down and not data.is_unrestricted) or min(up, down) == 0:
        if in_ev := _energies_in_ev(subject):
            return in_ev
        raise NotApplicable("the orbitals are neither those of RHF nor of UHF")
    if "state.energy" not in data or not _plain(subject).has_passed:
        raise NotApplicable("state.energy does not confirm that the method is Hartree-Fock")
    if has_many_determinants(subject):
        raise NotApplicable("the state is correlated")
    computed = fock_diagonal(subject)
    allowed = max(subject.tolerance, UNCONVERGED_ORBITALS) * max(1, largest(computed) / 100)
    if is_density_fitted(data):
        allowed += FITTING * (up + down)
    finding = compared("mo.energy", stored, computed, "the Fock operator gives", allowed)
    if finding.has_passed:
        return finding
    for unit, factor in (("eV", HARTREE_IN_EV), ("rydberg", 2)):
        if largest(stored / factor - computed) <= allowed:
            mistake = f"mo.energy is in {unit}, not hartree"
            return finding.explained_by(Explanation(mistake, {"mo.energy": stored / factor}))
    return finding.read_as(WARNING, "the orbitals may have been rotated, or their levels shifted")
