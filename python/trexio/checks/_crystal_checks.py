"""Checks of the cell and of the k-points, and the usual mistakes in them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._model import BOHR_IN_ANGSTROM, Wavefunction
from .._support import Array, DataError, NotApplicable, largest
from ._nuclear_checks import unit_mistakes
from ._result import Explanation, Finding, doubt, fault, measured, place_of_largest, worst
from ._subject import Subject

LATTICE = ["cell.a", "cell.b", "cell.c"]
RECIPROCAL = ["cell.g_a", "cell.g_b", "cell.g_c"]


def _vectors(data: Wavefunction, names: list[str]) -> Array:
    """The axes are (vector, xyz)."""
    return np.array([data[name] for name in names])


def _lattice_in_bohr(data: Wavefunction) -> Explanation:
    fields = {name: data[name] / BOHR_IN_ANGSTROM for name in LATTICE}
    return Explanation("cell.a, cell.b and cell.c are in Ångström (angstrom), not bohr", fields)


def _transposed(data: Wavefunction, names: list[str]) -> Explanation:
    mistake = f"{', '.join(names)} are the columns of their matrix, and not its rows"
    return Explanation(mistake, dict(zip(names, _vectors(data, names).T)))


def crystal_mistakes(data: Wavefunction) -> Iterator[Explanation]:
    """Those that change the overlap of Bloch functions."""
    lattice = _lattice_in_bohr(data)
    if np.any(data.get("pbc.k_point", 0)):
        points = data["pbc.k_point"]
        fractions = points @ _vectors(data, LATTICE).T / (2 * np.pi)
        yield Explanation(
            "pbc.k_point is in 1/bohr, not in fractions of the reciprocal vectors",
            {"pbc.k_point": fractions},
        )
        yield Explanation(
            "pbc.k_point has the wrong sign, or else the orbitals are complex conjugates",
            {"pbc.k_point": -points},
        )
        yield Explanation("pbc.k_point includes 2π", {"pbc.k_point": points / (2 * np.pi)})
    yield lattice
    atoms = next(unit_mistakes(data))
    yield atoms
    yield Explanation(
        "cell.a, cell.b, cell.c and nucleus.coord are in Ångström (angstrom), not bohr",
        lattice.fields | atoms.fields,
    )
    yield Explanation(
        "nucleus.coord is in fractions of the lattice vectors, not bohr",
        {"nucleus.coord": data["nucleus.coord"] @ _vectors(data, LATTICE)},
    )
    yield _transposed(data, LATTICE)


def _duality(subject: Subject) -> Finding:
    """aᵢ · gⱼ = δᵢⱼ, times 2π if cell.two_pi is 1. Without that field, either will do."""
    data = subject.data
    products = _vectors(data, LATTICE) @ _vectors(data, RECIPROCAL).T
    factors = [1, 2 * np.pi]
    if "cell.two_pi" in data:
        factors = [2 * np.pi if data["cell.two_pi"] else 1]
    expected = min((factor * np.eye(3) for factor in factors), key=lambda e: largest(products - e))
    i, j = place_of_largest(products - expected)
    detail = f"{LATTICE[i]} · {RECIPROCAL[j]} is {products[i, j]:.8g}, and should be {expected[i, j]:.8g}"
    return measured(largest(products - expected), subject.tolerance, detail)


def _duality_mistakes(data: Wavefunction) -> Iterator[Explanation]:
    if "cell.two_pi" in data:
        other = 0 if data["cell.two_pi"] else 1
        yield Explanation(f"cell.two_pi should be {other}", {"cell.two_pi": other})
    yield _lattice_in_bohr(data)
    yield Explanation(
        "the reciprocal vectors are in 1/Ångström, not 1/bohr",
        {name: data[name] * BOHR_IN_ANGSTROM for name in RECIPROCAL},
    )
    yield _transposed(data, RECIPROCAL)
    yield _transposed(data, LATTICE)


def cell(subject: Subject) -> Finding:
    data = subject.data
    lacking = [name for name in LATTICE if name not in data]
    if lacking and data.is_periodic:
        raise DataError(f"pbc.periodic is 1, but there is no {lacking[0]}")
    volume = abs(np.linalg.det(_vectors(data, LATTICE)))
    if data.is_periodic and not volume > 1e-8:
        raise DataError("cell.a, cell.b and cell.c span no volume")
    if not any(name in data for name in RECIPROCAL):
        return Finding(detail=f"the volume is {volume:.6g} bohr³")
    return subject.judged(_duality, _duality_mistakes(data))


def _weights(weights: Array, tolerance: float) -> Finding:
    """Σₖ wₖ = 1, with no wₖ below 0."""
    if weights.min() < 0:
        k = int(np.argmin(weights))
        return fault(f"pbc.k_point_weight[{k}] is {weights[k]:g}", -float(weights[k]))
    total = float(weights.sum())
    finding = measured(abs(total - 1), tolerance, f"pbc.k_point_weight adds up to {total:.8g}")
    if finding.has_passed:
        return finding
    if len(weights) == 1 and 0 < total < 1:
        return doubt(f"{finding.detail}; other files may hold the other k-points", finding.error)
    if total > 1 and np.all(weights == np.rint(weights)):
        return doubt(f"{finding.detail}; the weights may be multiplicities", finding.error)
    if abs(total - 2) <= tolerance:
        return doubt(f"{finding.detail}; the weights may count both spins", finding.error)
    return finding


def _repeated_points(points: Array) -> Iterator[Finding]:
    _, first, groups = np.unique(points.round(8), axis=0, return_index=True, return_inverse=True)
    for k, original in enumerate(first[groups.ravel()]):
        if k != original:
            yield doubt(f"pbc.k_point[{k}] repeats pbc.k_point[{original}]")


def k_points(subject: Subject) -> Finding:
    data = subject.data
    if "pbc.k_point" not in data and "pbc.k_point_weight" not in data:
        raise NotApplicable("there are none")
    findings = []
    if "pbc.k_point_weight" in data:
        findings.append(_weights(data["pbc.k_point_weight"], subject.tolerance))
    points = np.reshape(data.get("pbc.k_point", []), (-1, 3))
    findings += _repeated_points(points)
    if np.any(points) and data.get("pbc.periodic") == 0:
        findings.append(fault("pbc.periodic is 0, but pbc.k_point is not"))
    if len(points) > 1 and "mo.coefficient" in data and "mo.k_point" not in data:
        findings.append(doubt(f"there are {len(points)} k-points, but no mo.k_point"))
    return worst(findings, f"{len(points)} k-points")
