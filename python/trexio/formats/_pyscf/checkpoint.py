"""PySCF's checkpoint files."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np

from ..._model import Wavefunction
from ..._support import DataError, extra
from .._options import Options
from .saved_arrays import add_active_space, add_results, system


def is_checkpoint(path: Path) -> bool:
    """By the molecule's JSON in an HDF5 file, so that this needs neither PySCF nor HDF5."""
    with open(path, "rb") as file:
        start = file.read(1 << 24)
    return start.startswith(b"\x89HDF") and b'"_atm"' in start


def read(path: Path, options: Options) -> Wavefunction:
    """PySCF's own load_mol evaluates strings from the file as code, so only the arrays are used."""
    load = extra("pyscf.lib.chkfile").load
    text, scf, cas = (load(str(path), key) for key in ("mol", "scf", "mcscf"))
    wanted = (options.orbital_set or ("mcscf" if cas else "scf")).lower()
    results = cas if wanted in ("mcscf", "casscf") else scf
    if text is None or not results:
        raise DataError(f"{path} has no molecule with {wanted} results")
    result, shells = system(json.loads(text), "PySCF", results.get("e_tot"))
    add_results(result, shells, results, options)
    if results is cas:
        vectors = cas.get("ci")
        vectors = [vectors] if isinstance(vectors, np.ndarray) else vectors
        energies = [None] * len(vectors) if vectors and len(vectors) > 1 else [cas.get("e_tot")]
        add_active_space(
            result, int(cas["ncore"]), int(cas["ncas"]), cas["nelecas"], vectors, energies
        )
        if vectors is None:
            result.notes.append("the checkpoint has no CI vector; chk_ci = True saves it")
    return result.changed({})
