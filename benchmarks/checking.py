"""The whole process of `trexio check`, on a small and on a large molecule."""

from __future__ import annotations

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from pyscf import gto, scf
from trexio.formats import from_pyscf, write

from .harness import print_heading, print_row, summary

WATER = {"O": (0, 0, 0.117), "H1": (0, 0.757, -0.469), "H2": (0, -0.757, -0.469)}


def _write_waters(count: int, path: Path) -> int:
    """Any orthonormal orbitals cost the same to check, so no calculation is run."""
    places = 3.0 * np.array(list(np.ndindex(3, 3, 2)))[:count]
    molecule = gto.M(
        atom=[(name, place + r) for place in places for name, r in WATER.items()], basis="cc-pvtz"
    )
    result = scf.RHF(molecule)
    result.mo_coeff = np.linalg.inv(np.linalg.cholesky(molecule.intor("int1e_ovlp"))).T
    write(from_pyscf(result), path, force=True)
    return int(molecule.nao)


def checking(folder: Path, rounds: int, _: str) -> None:
    print_heading("`trexio check`", "Seconds")
    for count in (1, 18):
        size, times = _write_waters(count, path := folder / "waters.h5"), []
        for _turn in range(rounds):
            start = time.perf_counter()
            subprocess.run(
                [sys.executable, "-m", "trexio", "check", path], check=True, capture_output=True
            )
            times.append(time.perf_counter() - start)
        print_row([f"(H2O){count}, {size} AOs", summary(times)])
