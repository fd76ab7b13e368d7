"""The whole process of `trexio check`, on a small and a large molecule, and on a correlated state."""

from __future__ import annotations

import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
from pyscf import gto, mcscf, scf
from trexio.formats import from_pyscf, write

from .harness import print_heading, print_row, summary

WATER = {"O": (0, 0, 0.117), "H1": (0, 0.757, -0.469), "H2": (0, -0.757, -0.469)}


def _write_waters(count: int, path: Path) -> str:
    """Any orthonormal orbitals cost the same to check, so no calculation is run."""
    places = 3.0 * np.array(list(np.ndindex(3, 3, 2)))[:count]
    molecule = gto.M(
        atom=[(name, place + r) for place in places for name, r in WATER.items()], basis="cc-pvtz"
    )
    result = scf.RHF(molecule)
    result.mo_coeff = np.linalg.inv(np.linalg.cholesky(molecule.intor("int1e_ovlp"))).T
    write(from_pyscf(result).changed({"state.energy": None}), path, force=True)
    return f"(H2O){count}, {molecule.nao} AOs"


def _write_correlated(path: Path) -> str:
    molecule = gto.M(atom=list(WATER.items()), basis="cc-pvdz", verbose=0)
    result = mcscf.CASCI(scf.RHF(molecule).run(), 10, 8).run()
    write(from_pyscf(result, integrals=True, determinants=True, rdms=True), path, force=True)
    return "H2O, CAS(8,10) with determinants, RDMs and integrals"


def checking(folder: Path, rounds: int, _: str) -> None:
    print_heading("`trexio check`", "Seconds")
    path = folder / "checked.h5"
    for make in (partial(_write_waters, 1), partial(_write_waters, 18), _write_correlated):
        title = make(path)
        times = []
        for _turn in range(rounds):
            start = time.perf_counter()
            subprocess.run(
                [sys.executable, "-m", "trexio", "check", path], check=True, capture_output=True
            )
            times.append(time.perf_counter() - start)
        print_row([title, summary(times)])
