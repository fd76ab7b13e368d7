"""PySCF's checkpoint files."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np

from ..._model import Wavefunction
from ..._support import DataError, extra
from .._options import Options
from .saved_results import add_active_space, add_results
from .saved_system import system


def is_checkpoint(path: Path) -> bool:
    """By the molecule's JSON in an HDF5 file, so that this needs neither PySCF nor HDF5."""
    with open(path, "rb") as file:
        start = file.read(1 << 24)
    return start.startswith(b"\x89HDF") and b'"_atm"' in start


def _add_casscf(result: Wavefunction, cas: dict[str, Any]) -> None:
    vectors: Any = cas.get("ci")
    if isinstance(vectors, np.ndarray):
        vectors = [vectors]
    # With several states, e_tot is the energy of none of them.
    has_many_states = vectors is not None and len(vectors) > 1
    energies = [None] * len(vectors) if has_many_states else [cas.get("e_tot")]
    add_active_space(result, int(cas["ncore"]), int(cas["ncas"]), cas["nelecas"], vectors, energies)
    if vectors is None:
        result.notes.append("the checkpoint has no CI vector; chk_ci = True saves it")


def read(path: Path, options: Options) -> Wavefunction:
    """PySCF's own load_mol evaluates strings from the file as code, so only the arrays are used."""
    load = extra("pyscf.lib.chkfile").load
    mole_json = load(str(path), "mol")
    scf = load(str(path), "scf")
    cas = load(str(path), "mcscf")
    default = "mcscf" if cas else "scf"
    wanted = (options.orbital_set or default).lower()
    wants_cas = wanted in ("mcscf", "casscf")
    results = cas if wants_cas else scf
    if mole_json is None or not results:
        raise DataError(f"{path} has no molecule with {wanted} results")
    result, shells = system(json.loads(mole_json), "PySCF", results.get("e_tot"))
    add_results(result, shells, results, options)
    if wants_cas:
        _add_casscf(result, cas)
    return result
