"""Importing an FCIDUMP file, with the writing of HDF5, against PySCF's reading of it."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
from pyscf.tools import fcidump as pyscf_fcidump
from trexio.formats import convert

from .harness import print_heading, print_row, ratio, summary

ORBITALS = 50


def fcidump(folder: Path, rounds: int, _: str) -> None:
    pairs, source = ORBITALS * (ORBITALS + 1) // 2, str(folder / "FCIDUMP")
    integrals = np.random.default_rng(0).normal(size=pairs * (pairs + 1) // 2)
    pyscf_fcidump.from_integrals(source, np.eye(ORBITALS), integrals, ORBITALS, 10)
    readers: dict[str, Callable[[], object]] = {
        "ours": lambda: convert(source, folder / "file.h5", force=True),
        "PySCF": lambda: pyscf_fcidump.read(source, verbose=False),
    }
    rates: dict[str, list[float]] = defaultdict(list)
    for name, read in list(readers.items()) * rounds:
        start = time.perf_counter()
        read()
        rates[name].append(len(integrals) / (time.perf_counter() - start) / 1e6)
    print_heading("Million lines a second", "Ours", "PySCF", "Ours / PySCF")
    print_row(
        [
            f"FCIDUMP of {len(integrals):,} integrals",
            *map(summary, rates.values()),
            ratio(*rates.values()),
        ]
    )
