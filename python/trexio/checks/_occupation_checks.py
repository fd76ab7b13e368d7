"""mo.occupation against the stored one-body density matrix γ, and against that of the determinants."""

from __future__ import annotations

import numpy as np

from .._support import Array, NotApplicable, largest
from ._computed import expansion_one_body
from ._declarations import has_several_states
from ._density_checks import total_one_body
from ._energy_checks import is_confirmed_by_energy
from ._expansion_density_checks import is_of_one_determinant
from ._expansions import norm_of
from ._result import PASSED, WARNING, Explanation, Finding, fault, place_of_largest, worst
from ._stored_densities import left_out_core
from ._subject import Subject

# Occupations are printed with as few as four decimals, and often before the last CI step.
ROUNDING = 1e-3


def _sorted_by_spin(subject: Subject, matrix: Array) -> Array:
    """The eigenvalues of each spin's block in rising order, end to end."""
    blocks = [np.flatnonzero(subject.data.spins == spin) for spin in (0, 1)]
    return np.concatenate([np.linalg.eigvalsh(matrix[np.ix_(block, block)]) for block in blocks])


def _in_order_of(subject: Subject, diagonal: Array) -> Explanation:
    """The stored occupations of each spin, ranked as the diagonal of γ is."""
    occupations = np.array(subject.data["mo.occupation"])
    for spin in (0, 1):
        block = np.flatnonzero(subject.data.spins == spin)
        occupations[block[np.argsort(diagonal[block])]] = np.sort(occupations[block])
    return Explanation("the occupations are in another order", {"mo.occupation": occupations})


def _against(subject: Subject, density: Array, source: str, allowed: float) -> Finding:
    """The occupations are the diagonal of γ, its eigenvalues, or those of the reference determinant."""
    data = subject.data
    occupations = data["mo.occupation"]
    diagonal = density.diagonal()
    error = largest(occupations - diagonal)
    if error <= allowed:
        return Finding(PASSED, error, f"mo.occupation is the diagonal of the density of {source}")
    (i,) = place_of_largest(occupations - diagonal)
    detail = f"mo.occupation[{i}] is {occupations[i]:.8g}, but {source} gives {diagonal[i]:.8g}"
    finding = fault(detail, error)

    natural = _sorted_by_spin(subject, density) - _sorted_by_spin(subject, np.diag(occupations))
    is_diagonal = largest(density - np.diag(diagonal)) <= allowed
    is_single = is_of_one_determinant(density)
    is_whole = largest(occupations - np.rint(occupations)) <= allowed
    # An orbital that one has exactly full or empty, and the other far from that.
    is_outside = np.isin(occupations, (0, 1 if data.is_unrestricted else 2))
    crosses_space = largest((occupations - diagonal)[is_outside]) > 0.5

    if is_whole and not is_single and error < 0.5:
        return finding.read_as(PASSED, "the occupations are those of the reference determinant")
    if has_several_states(data) and (is_whole or not crosses_space):
        return finding.read_as(PASSED, "the states share their orbitals, and so the occupations")
    if largest(natural) <= allowed:
        if is_diagonal and not crosses_space and np.all(np.diff(occupations) <= allowed):
            reading = "the occupations are in another order: sorted, as PySCF's exporter has them"
            return finding.read_as(WARNING, reading)
        # Without the energy, it may as well be the density that is out of order.
        if (is_diagonal or crosses_space) and is_confirmed_by_energy(subject):
            return finding.explained_by(_in_order_of(subject, diagonal))
        if is_diagonal or crosses_space:
            return finding.read_as(finding.status, "the occupations are in another order")
        return finding.read_as(PASSED, "the occupations are those of the natural orbitals")
    reordered = _in_order_of(subject, diagonal)
    is_reordered = largest(reordered.fields["mo.occupation"] - diagonal) <= allowed
    if crosses_space and is_reordered and is_confirmed_by_energy(subject):
        return finding.explained_by(reordered)
    if is_whole and not is_single and error < 1.5:
        return finding.read_as(WARNING, "the occupations may be those of a reference determinant")
    if crosses_space or (is_single and is_whole):
        return finding
    return finding.read_as(WARNING, "the orbitals may be those of another state or calculation")


def against_densities(subject: Subject) -> Finding:
    data = subject.data
    occupations = data["mo.occupation"]
    data.require_real_molecule()
    allowed = max(subject.tolerance, ROUNDING)
    findings = []
    total = total_one_body(data)
    if total:
        name, matrix = total
        full = 1 if data.is_unrestricted else 2
        with_core = matrix + np.diag(full * left_out_core(subject, name))
        findings.append(_against(subject, with_core, name, allowed))
    has_expansion = "determinant.list" in data and "determinant.coefficient" in data
    if has_expansion and worst(findings).status != "failed":
        # The weight that truncation dropped was in other orbitals.
        dropped = max(0, 1 - norm_of(data["determinant.coefficient"]) ** 2)
        density = expansion_one_body(subject)["rdm.1e"]
        is_reference = total is not None and subject.records("determinant.list") == 1
        if not is_reference or largest(occupations - density.diagonal()) > 0.5:
            findings.append(_against(subject, density, "determinant.list", allowed + 2 * dropped))
    if not findings:
        raise NotApplicable("there is neither rdm.1e nor determinant.list")
    return worst(findings)
