"""PySCF's live objects."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._model import Stream, Wavefunction
from ..._physics import (
    OTHER_ORDER,
    determinant_fields,
    one_electron_integrals,
    packed_stream,
    single_determinant,
    to_mole,
)
from ..._support import Array, DataError, extra
from ...basis import import_shells
from .._options import Options
from .saved_arrays import CONVENTION, NEGLIGIBLE, add_active_space, add_results, system

ATTRIBUTES = (
    "_atom",
    "_atm",
    "_bas",
    "_env",
    "_ecpbas",
    "_pseudo",
    "_nelectron",
    "cart",
    "charge",
    "spin",
    "a",
    "unit",
    "dimension",
)
Block = tuple[Array, list[Array]]  # values, and the orbitals along each of their axes


def _sparse(blocks: list[Block]) -> Stream:
    chunks = []
    for values, orbitals in blocks:
        places = np.nonzero(np.abs(values) > NEGLIGIBLE)
        chunks.append(
            (
                np.column_stack([axis[at] for axis, at in zip(orbitals, places)]),
                np.asarray(values)[places],
            )
        )
    return Stream(lambda: chunks)


def _integrals(result: Wavefunction) -> dict[str, Any]:
    result.require_real_molecule()
    mole, matrix = to_mole(result)
    orbitals = result["mo.coefficient"] @ matrix
    fields: dict[str, Any] = {}
    for name in (
        "overlap",
        "kinetic",
        "potential_n_e",
        "core_hamiltonian",
        *["ecp"] * ("ecp.exponent" in result),
    ):
        integrals = one_electron_integrals(result, mole, name)
        fields |= {
            f"ao_1e_int.{name}": matrix @ integrals @ matrix.T,
            f"mo_1e_int.{name}": orbitals @ integrals @ orbitals.T,
        }
    ao2mo = extra("pyscf.ao2mo")
    return fields | {
        "mo_2e_int.eri": packed_stream(
            ao2mo.restore(8, ao2mo.full(mole, orbitals.T), len(orbitals)), len(orbitals)
        )
    }


def _spin_sets(result: Wavefunction) -> list[Array]:
    return [np.flatnonzero(result.spins == spin) for spin in range(1 + result.is_unrestricted)]


def _densities(calculation: Any, result: Wavefunction) -> dict[str, Any]:
    """PySCF's two-body matrices are in the chemists' order."""
    result.require_real_molecule()
    sets, size = _spin_sets(result), result.orbital_count
    if hasattr(calculation, "t2"):
        one, two = calculation.make_rdm1(), calculation.make_rdm2()
    elif hasattr(calculation, "ncas"):
        vector = calculation.ci[0] if isinstance(calculation.ci, (list, tuple)) else calculation.ci
        active = extra("pyscf.fci.direct_spin1").make_rdm12(
            vector, calculation.ncas, calculation.nelecas
        )
        occupied = calculation.ncore + calculation.ncas
        one, two = extra("pyscf.mcscf.addons")._make_rdm12_on_mo(
            *active, calculation.ncore, calculation.ncas, occupied
        )
        sets = [np.arange(occupied)]
    else:
        table, _ = single_determinant(result)
        sets = [np.flatnonzero(np.any(table, axis=0))]
        spins = np.array([np.diag(row[sets[0]] * 1.0) for row in table])
        one = spins.sum(axis=0)
        two = np.einsum("pq,rs->pqrs", one, one) - np.einsum("xps,xrq->pqrs", spins, spins)
    if len(sets) == 1:
        one, parts = [one], [(two, 0, 0)]
    else:
        parts = [
            (two[0], 0, 0),
            (two[1], 0, 1),
            (two[1].transpose(2, 3, 0, 1), 1, 0),
            (two[2], 1, 1),
        ]
    matrix = np.zeros((size, size))
    for orbitals, block in zip(sets, one):
        matrix[np.ix_(orbitals, orbitals)] = block
    return {
        "rdm.1e": matrix,
        "rdm.2e": _sparse(
            [(block.transpose(OTHER_ORDER), [sets[a], sets[b]] * 2) for block, a, b in parts]
        ),
    }


def _amplitudes(calculation: Any, result: Wavefunction) -> dict[str, Any]:
    if not hasattr(calculation, "t2"):
        raise DataError("only a coupled-cluster calculation has amplitudes")
    sets = _spin_sets(result)
    masks, singles, doubles = (
        part if len(sets) == 2 else [part]
        for part in (calculation.get_frozen_mask(), calculation.t1, calculation.t2)
    )
    holes = [orbitals[mask][: len(t1)] for orbitals, mask, t1 in zip(sets, masks, singles)]
    particles = [orbitals[mask][len(t1) :] for orbitals, mask, t1 in zip(sets, masks, singles)]
    pairs = zip(doubles, [(0, 0), (0, 1), (1, 1)])
    return {
        "amplitude.single_exp": _sparse(
            [(t1, [i, a]) for t1, i, a in zip(singles, holes, particles)]
        ),
        "amplitude.double_exp": _sparse(
            [(t2, [holes[s], holes[t], particles[s], particles[t]]) for t2, (s, t) in pairs]
        ),
    }


def _results(calculation: Any) -> dict[str, Any]:
    if getattr(calculation, "mo_coeff", None) is None or (
        hasattr(calculation, "t2") and calculation.t2 is None
    ):
        raise DataError("the calculation has not been run")
    if hasattr(calculation, "ncas"):
        if calculation.ci is None or np.ndim(calculation.ncore):
            raise DataError("the active-space calculation has not been run, or is unrestricted")
        return {"mo_coeff": calculation.mo_coeff}
    field = getattr(calculation, "_scf", calculation) if hasattr(calculation, "t2") else calculation
    results = {
        "mo_coeff": calculation.mo_coeff,
        "mo_occ": calculation.mo_occ,
        "mo_energy": field.mo_energy,
    }
    if hasattr(field, "cell"):
        key = "kpts" if isinstance(field, extra("pyscf.pbc.scf.khf").KSCF) else "kpt"
        if not isinstance(points := getattr(field, key), np.ndarray):
            raise DataError(
                "k-points that are reduced by symmetry are not supported; call to_khf() first"
            )
        results[key] = points
    return results


def from_pyscf(
    calculation: Any,
    *,
    integrals: bool = False,
    determinants: bool = False,
    rdms: bool = False,
    amplitudes: bool = False,
) -> Wavefunction:
    """The wave function of a Mole or Cell, or of an SCF, CASCI, CASSCF or CCSD object that has run.

    On request it also has the one-electron and the MO two-electron integrals, the determinants (with
    a linked state for each further root), the density matrices (of the first root), and the amplitudes.
    """
    is_mole = isinstance(calculation, extra("pyscf.gto").MoleBase)
    mole, results = (calculation, {}) if is_mole else (calculation.mol, _results(calculation))
    energies = (
        [None]
        if is_mole
        else np.atleast_1d(getattr(calculation, "e_states", calculation.e_tot)).tolist()
    )
    attributes = {
        name: getattr(mole, name)
        for name in ATTRIBUTES
        if name in vars(mole) or hasattr(type(mole), name)
    }
    result, shells = system(attributes, f"PySCF {extra('pyscf').__version__}", energies[0])
    if is_mole:
        return result.changed(import_shells(shells, CONVENTION)[0])
    add_results(result, shells, results, Options())
    if hasattr(calculation, "ncas"):
        vectors = calculation.ci if isinstance(calculation.ci, (list, tuple)) else [calculation.ci]
        add_active_space(
            result,
            calculation.ncore,
            calculation.ncas,
            calculation.nelecas,
            vectors if determinants else None,
            energies,
        )
    elif determinants:
        result.require_real_molecule()
        result.fields |= determinant_fields(
            single_determinant(result)[0][None], np.ones(1), result.orbital_count
        )
    result.fields |= _integrals(result) if integrals else {}
    result.fields |= _densities(calculation, result) if rdms else {}
    return result.changed(_amplitudes(calculation, result) if amplitudes else {})


class PyscfOrbitals(NamedTuple):
    """As an SCF object has them: orbitals in columns, and a pair of arrays if they are unrestricted."""

    mol: Any
    mo_coeff: Any
    mo_occ: Any
    mo_energy: Any


def to_pyscf(wavefunction: Wavefunction) -> PyscfOrbitals:
    """A Mole or Cell with its basis and ECPs, and the orbitals. What the data lack is None.

    With several k-points, the orbitals of one spin are a list with an array for each.
    """
    mole, matrix = to_mole(wavefunction)
    if "mo.coefficient" not in wavefunction:
        return PyscfOrbitals(mole, None, None, None)
    points = np.asarray(wavefunction.get("mo.k_point", np.zeros(wavefunction.orbital_count, int)))

    def arranged(values: Any) -> Any:
        if values is None:
            return None
        grid = [
            [np.asarray(values)[rows[points[rows] == k]].T for k in range(points.max() + 1)]
            for rows in _spin_sets(wavefunction)
        ]
        by_spin = [row if points.max() else row[0] for row in grid]
        return tuple(by_spin) if len(by_spin) == 2 else by_spin[0]

    parts = (
        wavefunction.complex_array("mo.coefficient") @ matrix,
        wavefunction.get("mo.occupation"),
        wavefunction.get("mo.energy"),
    )
    return PyscfOrbitals(mole, *map(arranged, parts))
