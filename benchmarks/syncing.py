"""What waiting for the device costs a program that opens its file anew for each field."""

from __future__ import annotations

import os
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import trexio

from .harness import HDF5, TEXT, print_heading, print_row, ratio, remove, summary

SIZE = 50
FIELDS: dict[str, Any] = {
    "nucleus.num": SIZE,
    "nucleus.charge": np.ones(SIZE),
    "nucleus.coord": np.ones((SIZE, 3)),
    "electron.up_num": 5,
    "ao.num": SIZE,
    "ao.normalization": np.ones(SIZE),
    "mo.num": SIZE,
    "mo.energy": np.ones(SIZE),
    "mo.coefficient": np.ones((SIZE, SIZE)),
    "ao_1e_int.overlap": np.ones((SIZE, SIZE)),
}
SETTINGS = ("", "never", "always")


def milliseconds(path: Path, back_end: int, sessions: list[list[str]]) -> float:
    start = time.perf_counter()
    for names in sessions:
        with trexio.File(path, "w", back_end) as f:
            for name in names:
                f[name] = FIELDS[name]
    elapsed = time.perf_counter() - start
    remove(path)
    return 1000 * elapsed


def syncing(folder: Path, rounds: int, _: str) -> None:
    print_heading(
        "Milliseconds for 10 fields", "Default", "`never`", "`always`", "Default / `never`"
    )
    patterns = {"one open": [list(FIELDS)], "an open for each": [[name] for name in FIELDS]}
    for label, back_end in (("HDF5", HDF5), ("Text", TEXT)):
        for pattern, sessions in patterns.items():
            times: dict[str, list[float]] = defaultdict(list)
            for setting in SETTINGS * 5 * rounds:
                os.environ["TREXIO_SYNC"] = setting
                times[setting].append(milliseconds(folder / "file", back_end, sessions))
            del os.environ["TREXIO_SYNC"]
            print_row(
                [
                    f"{label}, {pattern}",
                    *map(summary, times.values()),
                    ratio(times[""], times["never"]),
                ]
            )
