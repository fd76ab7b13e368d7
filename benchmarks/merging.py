"""Joining parts, against copying their bytes into one file."""

from __future__ import annotations

import shutil
import time
from collections import defaultdict
from pathlib import Path

from trexio.formats import merge

from .harness import (
    DETERMINANTS,
    HDF5,
    INTEGRALS,
    print_heading,
    print_row,
    ratio,
    remove,
    summary,
    worker,
)

PARTS, RECORDS = 4, 4_000_000


def _concatenate(parts: list[Path], path: Path) -> None:
    with open(path, "wb") as whole:
        for part in parts:
            with open(part, "rb") as file:
                shutil.copyfileobj(file, whole, 1 << 22)


def merging(folder: Path, rounds: int, _: str) -> None:
    print_heading("Merging 4 HDF5 parts, MB a second", "Ours", "Copying", "Ours / copying")
    parts, path = [folder / f"part-{n}" for n in range(PARTS)], folder / "whole.h5"
    for title, kind in (("Determinants", DETERMINANTS), ("Integrals", INTEGRALS)):
        with worker("ours") as run:
            for part in parts:
                run("library_write", part, HDF5, kind, RECORDS, 10**6)
        rates: dict[object, list[float]] = defaultdict(list)
        for join in (merge, _concatenate) * rounds:
            start = time.perf_counter()
            join(parts, path)
            rates[join].append(
                sum(part.stat().st_size for part in parts) / (time.perf_counter() - start) / 1e6
            )
            remove(path)
        print_row([title, *map(summary, rates.values()), ratio(*rates.values())])
        for part in parts:
            remove(part)
