"""The JSON files of orca_2json."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from .._model import BOHR_IN_ANGSTROM, Wavefunction
from .._support import Array, DataError
from ..basis import ORCA, ForeignShell
from ._imported_orbitals import Orbitals, scf_kind
from ._imported_shells import momenta_of
from ._imported_system import Atom, molecule, split_electrons
from ._options import Options
from ._orbital_gate import add_orbitals
from ._source import read_text

SIGNATURE = r'\A\s*\{[\s\S]*"(Molecule|ORCA Header)"\s*:'
EV_IN_HARTREE = 1 / 27.211386245988


def _atom(entry: dict[str, Any], unit: str) -> Atom:
    scale = BOHR_IN_ANGSTROM if unit.lower().startswith("ang") else 1
    number = round(entry["elementnumber"])
    charge = round(entry["nuclearcharge"])
    stated_core = round(entry.get("ecps", {}).get("n_core", 0))
    position = np.reshape(entry["coords"], 3) / scale
    if charge == 0:
        return Atom(number, position, is_ghost=True)
    return Atom(number, position, core=max(number - charge, stated_core))


def _shells(atoms: list[dict[str, Any]]) -> list[ForeignShell]:
    """All of ORCA's shells are pure."""
    shells = []
    for index, atom in enumerate(atoms):
        key = "basisfunctions" if "basisfunctions" in atom else "basis"
        for entry in atom[key]:
            momentum = momenta_of(entry["shell"])[0]
            shell = ForeignShell(index, momentum, True, entry["exponents"], entry["coefficients"])
            shells.append(shell)
    return shells


def _orbitals(entries: list[dict[str, Any]], size: int, unit: float) -> Orbitals:
    """Some versions give an unrestricted orbital over both spins' functions, half of them zero."""
    coefficients = np.array([entry["mocoefficients"] for entry in entries], float)
    if coefficients.shape[1] not in (size, 2 * size):
        raise DataError(
            f"the orbitals have {coefficients.shape[1]} coefficients, and the basis {size} functions"
        )
    by_spin = coefficients.reshape(len(entries), -1, size)  # (orbital, spin, function)
    orbitals = Orbitals(by_spin.sum(axis=1))
    orbitals.energies = [entry["orbitalenergy"] * unit for entry in entries]
    orbitals.occupations = [entry["occupancy"] for entry in entries]
    if "orbitalsymlabel" in entries[0]:
        orbitals.symmetries = [entry["orbitalsymlabel"] for entry in entries]
    return orbitals


def _orbital_sets(data: dict[str, Any], size: int) -> list[Orbitals]:
    """Of unrestricted orbitals, the second half are the down-spin ones."""
    section = data["molecularorbitals"]
    entries = section["mos"]
    unit = EV_IN_HARTREE if section.get("energyunit", "").lower() == "ev" else 1
    if not data["hftyp"].upper().startswith("U"):
        return [_orbitals(entries, size, unit)]
    half = len(entries) // 2
    return [_orbitals(entries[:half], size, unit), _orbitals(entries[half:], size, unit)]


def _program(document: dict[str, Any]) -> str:
    header = document.get("orca header", {})
    version = re.search(r"\d[\d.]*", header.get("version", ""))
    return f"ORCA {version[0]}" if version else "ORCA"


def _integral_fields(data: dict[str, Any], matrix: Array) -> dict[str, Array]:
    """With ORCA's functions = T @ our AOs, its matrix M is T⁻¹ M T⁻ᵀ over ours."""
    inverse = np.linalg.inv(matrix)
    fields = {}
    for key, name in (("s-matrix", "overlap"), ("t-matrix", "kinetic")):
        if key in data:
            fields[f"ao_1e_int.{name}"] = inverse @ data[key] @ inverse.T
    return fields


def _from_document(document: dict[str, Any], options: Options) -> Wavefunction:
    data = document["molecule"]
    atoms = [_atom(entry, data["coordinateunits"]) for entry in data["atoms"]]
    shells = _shells(data["atoms"])
    sets = _orbital_sets(data, sum(shell.size for shell in shells))
    count = sum(atom.charge for atom in atoms) - round(data["charge"])
    electrons = split_electrons(count, round(data["multiplicity"]))
    result = molecule(_program(document), atoms, electrons)
    matrix = add_orbitals(result, [shells], [ORCA], sets, options)
    result.fields |= _integral_fields(data, matrix)
    result.fields["mo.type"] = scf_kind(sets, *electrons)
    return result.changed({"nucleus.point_group": data.get("pointgroup")})


def _refuse_constant(name: str) -> float:
    raise DataError(f"it holds a {name} where a number must be")


def _with_lower_case_keys(table: dict[str, Any]) -> dict[str, Any]:
    return {key.lower(): value for key, value in table.items()}


def read(path: Path, options: Options) -> Wavefunction:
    try:
        document = json.loads(
            read_text(path), parse_constant=_refuse_constant, object_hook=_with_lower_case_keys
        )
        return _from_document(document, options)
    except json.JSONDecodeError as error:
        raise DataError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except DataError:
        raise
    except KeyError as error:
        raise DataError(
            f"{path}: the key {error} is missing; have orca_2json export the basis and the MO coefficients"
        ) from None
    except (AttributeError, IndexError, TypeError, ValueError) as error:
        raise DataError(f"{path}: a value is not as orca_2json writes it: {error}") from None
