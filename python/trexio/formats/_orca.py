"""The JSON files of orca_2json."""

from __future__ import annotations

import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from .._model import BOHR_IN_ANGSTROM, Wavefunction, element_of_label
from .._support import Array, DataError
from ..basis import ORCA, ForeignShell
from ._imported_orbitals import Orbitals, scf_kind
from ._imported_shells import momenta_of
from ._imported_system import Atom, Term, molecule, split_electrons
from ._options import Options
from ._orbital_gate import add_orbitals
from ._reading import Reading
from ._source import read_text

SIGNATURE = r'\A\s*\{[\s\S]*"(Molecule|ORCA Header)"\s*:'
EV_IN_HARTREE = 1 / 27.211386245988
DEEPEST = 32  # ORCA's own files have fewer than ten levels
SCF_TYPES = ("RHF", "ROHF", "UHF")
# What is there to read in a molecule, but is not imported.
PASSED_OVER = {
    "h-matrix": "the core Hamiltonian",
    "f-matrix": "the Fock matrix",
    "2elintegrals": "the two-electron integrals",
}


def _ecp_terms(ecp: dict[str, Any]) -> list[Term]:
    """A channel has three lists: exponents, coefficients, and powers of r plus 2."""
    terms = []
    for channel in ecp["potential"]:
        (momentum,) = momenta_of(channel["shell"])
        for exponent, coefficient, power in zip(*channel["ecp"], strict=True):
            terms.append(Term(momentum, round(power) - 2, float(exponent), float(coefficient)))
    return terms


def _is_ecp_understood(ecp: dict[str, Any]) -> bool:
    channels = ecp.get("potential", [])
    has_local = any(channel.get("shell") == ecp.get("lmax") for channel in channels)
    return has_local and all(len(channel.get("ecp", [])) == 3 for channel in channels)


def _has_reduced_charge(entry: dict[str, Any]) -> bool:
    return bool(0 < entry.get("nuclearcharge", 0) < _element(entry))


def _element(entry: dict[str, Any]) -> int:
    number: float = entry.get("elementnumber") or element_of_label(entry["elementlabel"])
    return round(number)


def _atoms(data: dict[str, Any]) -> list[Atom]:
    """ORCA repeats an ECP for later atoms that have none, so reduced charges tell who has one."""
    are_reduced = any(map(_has_reduced_charge, data["atoms"]))
    return [_atom(entry, data["coordinateunits"], are_reduced) for entry in data["atoms"]]


def _atom(entry: dict[str, Any], unit: str, are_charges_reduced: bool) -> Atom:
    scale = BOHR_IN_ANGSTROM if unit.lower().startswith("ang") else 1
    number = _element(entry)
    charge = entry.get("nuclearcharge", number)
    if not math.isclose(charge, round(charge), abs_tol=1e-6) or not 0 <= charge <= number:
        raise DataError(f"an atom of element {number} has the nuclear charge {charge}")
    charge = round(charge)
    ecp = entry.get("ecps", {})
    stated_core = round(ecp.get("n_core", 0))
    position = np.reshape(entry["coords"], 3) / scale
    if charge == 0:
        return Atom(number, position, is_ghost=True)
    atom = Atom(number, position, core=number - charge if are_charges_reduced else stated_core)
    if atom.core >= number:
        raise DataError(f"an atom of element {number} has an ECP for {atom.core} electrons")
    if atom.core and atom.core == stated_core and _is_ecp_understood(ecp):
        (atom.local_momentum,) = momenta_of(ecp["lmax"])
        atom.terms = _ecp_terms(ecp)
    return atom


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
    orbitals.occupations = _of_each(entries, "occupancy")
    orbitals.symmetries = _of_each(entries, "orbitalsymlabel")
    if orbitals.symmetries:
        orbitals.symmetries = list(map(str, orbitals.symmetries))
    if energies := _of_each(entries, "orbitalenergy"):
        orbitals.energies = np.multiply(energies, unit)
    return orbitals


def _of_each(entries: list[dict[str, Any]], key: str) -> list[Any] | None:
    """None unless all have the key."""
    if all(key in entry for entry in entries):
        return [entry[key] for entry in entries]
    return None


def _orbital_sets(data: dict[str, Any], size: int) -> list[Orbitals]:
    """Of unrestricted orbitals, the second half are the down-spin ones.

    Without HFTyp they show by their number, since one spin has no more orbitals than functions.
    """
    section = data["molecularorbitals"]
    entries = section["mos"]
    unit = EV_IN_HARTREE if section.get("energyunit", "").lower() == "ev" else 1
    if not data.get("hftyp", "").upper().startswith("U") and len(entries) <= size:
        return [_orbitals(entries, size, unit)]
    half = len(entries) // 2
    return [_orbitals(entries[:half], size, unit), _orbitals(entries[half:], size, unit)]


def _whole(number: float) -> int | None:
    return round(number) if abs(number - round(number)) < 1e-3 else None


def _electrons(
    data: dict[str, Any], atoms: list[Atom], sets: list[Orbitals]
) -> tuple[int, int] | None:
    """Up and down. What the file does not state follows from whole occupations, or is not known."""
    count = None
    if "charge" in data:
        count = sum(atom.charge for atom in atoms) - round(data["charge"])
    if count is not None and "multiplicity" in data:
        return split_electrons(count, round(data["multiplicity"]))
    if any(orbitals.occupations is None for orbitals in sets):
        return None
    first, last = (np.array(orbitals.occupations, float) for orbitals in (sets[0], sets[-1]))
    if None in map(_whole, [*first, *last]):
        return None
    if len(sets) == 2:
        return round(first.sum()), round(last.sum())
    return int(np.count_nonzero(first > 0.5)), int(np.count_nonzero(first > 1.5))


def _method(data: dict[str, Any], sets: list[Orbitals], result: Wavefunction) -> str | None:
    """Fractional occupations are not those of an SCF, whatever HFTyp says."""
    stated = str(data.get("hftyp", "")).upper()
    if stated not in SCF_TYPES:
        return stated or None
    if None in map(_whole, result.get("mo.occupation", [])):
        return "Natural"
    return scf_kind(sets, *result.electrons) if "electron.up_num" in result else stated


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


def _density(data: dict[str, Any], matrix: Array) -> Array | None:
    """With ORCA's functions = T @ our AOs, its SCF density P is Tᵀ P T over ours."""
    stated = np.array(data.get("densities", {}).get("scfp", []), float)
    return matrix.T @ stated @ matrix if stated.shape == (len(matrix), len(matrix)) else None


def _notes_on_the_rest(data: dict[str, Any], result: Wavefunction) -> list[str]:
    passed_over = [what for key, what in PASSED_OVER.items() if key in data]
    ecps = [atom.get("ecps", {}) for atom in data["atoms"]]
    if any(set(ecp) - {"n_core", "lmax"} and not _is_ecp_understood(ecp) for ecp in ecps):
        passed_over.append("the parameters of an ECP, whose layout is not understood")
    notes = [f"in the file, but not imported: {', '.join(passed_over)}"] if passed_over else []
    if "electron.up_num" not in result:
        notes.append("the file does not tell both the charge and the multiplicity")
    elif "charge" not in data or "multiplicity" not in data:
        notes.append("the electrons are counted from the occupations")
    return notes


def _stated_integer(data: dict[str, Any], key: str) -> int | None:
    return round(data[key]) if key in data else None


def _from_document(document: dict[str, Any], options: Options) -> Reading:
    data = document["molecule"]
    atoms = _atoms(data)
    shells = _shells(data["atoms"])
    sets = _orbital_sets(data, sum(shell.size for shell in shells))
    result = molecule(_program(document), atoms, _electrons(data, atoms, sets))
    matrix = add_orbitals(result, [shells], [ORCA], sets, options)
    result.fields |= _integral_fields(data, matrix)
    result.notes += _notes_on_the_rest(data, result)
    method = _method(data, sets, result)
    point_group = str(data.get("pointgroup") or "") or None
    return Reading(
        result.changed({"mo.type": method, "nucleus.point_group": point_group}),
        charge=_stated_integer(data, "charge"),
        multiplicity=_stated_integer(data, "multiplicity"),
        density=_density(data, matrix) if method in SCF_TYPES else None,
        is_method_known=False,
    )


def _depth(text: str) -> int:
    """How deeply the brackets of JSON nest, outside its strings."""
    unescaped = re.sub(r"\\.", "", text)
    outside = "".join(unescaped.split('"')[::2])
    brackets = np.frombuffer(re.sub(r"[^\[\]{}]+", "", outside).encode(), np.uint8)
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    return int(np.cumsum(steps, dtype=np.int32).max(initial=0))


def require_shallow(path: Path, text: str) -> None:
    if _depth(text) > DEEPEST:
        raise DataError(f"{path}: the JSON is nested deeper than the limit of {DEEPEST} levels")


def _refuse_constant(name: str) -> float:
    raise DataError(f"it holds {name} where a number must be")


def _with_lower_case_keys(table: dict[str, Any]) -> dict[str, Any]:
    return {key.lower(): value for key, value in table.items()}


def read(path: Path, options: Options) -> Reading:
    text = read_text(path)
    require_shallow(path, text)
    try:
        document = json.loads(
            text, parse_constant=_refuse_constant, object_hook=_with_lower_case_keys
        )
        return _from_document(document, options)
    except json.JSONDecodeError as error:
        raise DataError(
            f"{path}, line {error.lineno}: not valid JSON at column {error.colno}"
        ) from None
    except DataError:
        raise
    except KeyError as error:
        raise DataError(
            f"{path}: the key '{error.args[0]}' is missing; "
            "have orca_2json export the basis and the MO coefficients"
        ) from None
    except (ArithmeticError, AttributeError, IndexError, TypeError, ValueError):
        # Any value of a JSON document can be of any type and shape.
        raise DataError(
            f"{path}: a value has another type or shape than orca_2json gives"
        ) from None
