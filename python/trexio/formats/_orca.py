"""The JSON files of orca_2json."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from .._model import BOHR_IN_ANGSTROM, Wavefunction
from .._support import DataError
from ..basis import ORCA, ForeignShell
from ._assemble import Atom, Orbitals, add_orbitals, molecule, momenta_of, scf_kind, split_electrons
from ._options import Options
from ._source import read_text

SIGNATURE = r'\A\s*\{[\s\S]*"(Molecule|ORCA Header)"\s*:'
EV_IN_HARTREE = 1 / 27.211386245988


def _atom(entry: dict[str, Any], scale: float) -> Atom:
    number, charge = round(entry["elementnumber"]), round(entry["nuclearcharge"])
    core = max(number - charge, round(entry.get("ecps", {}).get("n_core", 0)))
    return Atom(
        number, np.reshape(entry["coords"], 3) / scale, core if charge else 0, is_ghost=not charge
    )


def _orbitals(entries: list[dict[str, Any]], size: int, unit: float) -> Orbitals:
    """Some versions give an unrestricted orbital over both spins' functions, half of them zero."""
    coefficients = np.array([entry["mocoefficients"] for entry in entries], float)
    if coefficients.shape[1] not in (size, 2 * size):
        raise DataError(
            f"the orbitals have {coefficients.shape[1]} coefficients, and the basis {size} functions"
        )
    return Orbitals(
        coefficients.reshape(len(entries), -1, size).sum(axis=1),
        [entry["orbitalenergy"] * unit for entry in entries],
        [entry["occupancy"] for entry in entries],
        [entry["orbitalsymlabel"] for entry in entries]
        if "orbitalsymlabel" in entries[0]
        else None,
    )


def _from_document(document: dict[str, Any], options: Options) -> Wavefunction:
    data = document["molecule"]
    atoms = [
        _atom(entry, BOHR_IN_ANGSTROM if data["coordinateunits"].lower().startswith("ang") else 1)
        for entry in data["atoms"]
    ]
    shells = [
        ForeignShell(
            index, momenta_of(shell["shell"])[0], True, shell["exponents"], shell["coefficients"]
        )
        for index, entry in enumerate(data["atoms"])
        for shell in entry["basisfunctions" if "basisfunctions" in entry else "basis"]
    ]
    entries = data["molecularorbitals"]["mos"]
    unit = EV_IN_HARTREE if data["molecularorbitals"].get("energyunit", "").lower() == "ev" else 1
    parts = (
        [entries[: len(entries) // 2], entries[len(entries) // 2 :]]
        if data["hftyp"].upper().startswith("U")
        else [entries]
    )
    sets = [_orbitals(part, sum(shell.size for shell in shells), unit) for part in parts]
    electrons = split_electrons(
        sum(atom.charge for atom in atoms) - round(data["charge"]),
        round(data["multiplicity"]),
    )
    version = re.search(r"\d[\d.]*", document.get("orca header", {}).get("version", ""))
    result = molecule(f"ORCA {version[0]}" if version else "ORCA", atoms, electrons)
    inverse = np.linalg.inv(add_orbitals(result, [shells], [ORCA], sets, options))
    for key, name in (("s-matrix", "overlap"), ("t-matrix", "kinetic")):
        if key in data:
            result.fields[f"ao_1e_int.{name}"] = inverse @ data[key] @ inverse.T
    return result.changed(
        {"mo.type": scf_kind(sets, *electrons), "nucleus.point_group": data.get("pointgroup")}
    )


def _refuse_constant(name: str) -> float:
    raise DataError(f"it holds a {name} where a number must be")


def read(path: Path, options: Options) -> Wavefunction:
    try:
        return _from_document(
            json.loads(
                read_text(path),
                parse_constant=_refuse_constant,
                object_hook=lambda table: {k.lower(): v for k, v in table.items()},
            ),
            options,
        )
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
