"""What compression does to real integrals: those of a water dimer in cc-pVDZ, from PySCF."""

from __future__ import annotations

import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import trexio
from pyscf import ao2mo, gto, scf

from .harness import figure, print_heading, print_row, remove, summary

DIMER = "O -1.55 -0.11 0; H -1.93 0.76 0; H -0.6 0.04 0; O 1.35 0.11 0; H 1.68 -0.37 -0.76; H 1.68 -0.37 0.76"
NAME = "mo_2e_int.eri"


def dimer_integrals() -> tuple[int, Any, Any]:
    molecule = gto.M(atom=DIMER, basis="cc-pvdz", verbose=0)
    values = ao2mo.restore(8, ao2mo.full(molecule, scf.RHF(molecule).run().mo_coeff), molecule.nao)
    p, q = np.tril_indices(molecule.nao)
    left, right = np.tril_indices(len(p))
    kept = abs(values) > 1e-12
    return (
        molecule.nao,
        np.column_stack([p[left], p[right], q[left], q[right]]).astype(np.int32)[kept],
        values[kept],
    )


def compression(folder: Path, rounds: int, _: str) -> None:
    orbitals, indices, values = dimer_integrals()
    path, sizes = folder / "file", {}
    rates: dict[tuple[int, str], list[float]] = defaultdict(list)
    for level in (0, 1, 6) * rounds:
        start = time.perf_counter()
        with trexio.File(path, "w", compression=level) as f:
            f["mo.num"] = orbitals
            f.append(NAME, indices, values)
        middle = time.perf_counter()
        with trexio.File(path) as f:
            found = f[NAME]
        rates[level, "read"].append(len(values) / (time.perf_counter() - middle) / 1e6)
        rates[level, "write"].append(len(values) / (middle - start) / 1e6)
        if not (np.array_equal(found[0], indices) and np.array_equal(found[1], values)):
            raise RuntimeError("the integrals changed")
        sizes[level] = path.stat().st_size
        remove(path)
    print_heading(
        f"Level, for {len(values):,} integrals",
        "MB",
        "Share of the plain records",
        "Write, million a second",
        "Read",
    )
    for level, size in sizes.items():
        share = size / (12 * len(values))
        speeds = [summary(rates[level, verb]) for verb in ("write", "read")]
        print_row([level, figure(size / 1e6), figure(share), *speeds])
