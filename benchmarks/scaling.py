"""Whether time and memory for each record stay the same from 10^7 to 10^8 of them."""

from __future__ import annotations

import shutil
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from .harness import (
    DETERMINANTS,
    HDF5,
    INTEGRALS,
    TEXT,
    print_heading,
    print_row,
    ratio,
    remove,
    summary,
    worker,
)

SIZES = (10**7, 10**8)
STEP = 10**6
SEEKS = 5000  # as in the driver


class Stream(NamedTuple):
    name: str
    back_end: int
    kind: int
    record_bytes: int
    most_rounds: int


STREAMS = [
    Stream("HDF5 determinants", HDF5, DETERMINANTS, 40, 5),
    Stream("Text determinants", TEXT, DETERMINANTS, 110, 3),
    Stream("Text integrals", TEXT, INTEGRALS, 41, 3),
]


def _require_room(folder: Path, stream: Stream) -> None:
    """There is one file at a time."""
    needed, free = 1.05 * stream.record_bytes * max(SIZES), shutil.disk_usage(folder).free
    if free < needed:
        raise SystemExit(
            f"{stream.name} need {needed / 1e9:.1f} GB, but {folder.parent} has "
            f"{free / 1e9:.1f} GB free; name another place with --folder"
        )


def _scale(stream: Stream, path: Path, rounds: int) -> None:
    found: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    with worker("ours") as run:
        run("allow_threads", 1)
        before = run("peak_megabytes")
        for size in SIZES * min(rounds, stream.most_rounds):
            arguments = (path, stream.back_end, stream.kind, size)
            # A virtual machine pays for the first touch of memory, which would all fall on ours.
            run("raw_write", *arguments, STEP)
            remove(path)
            for name, interface in (("Ours", "library"), ("Raw", "raw")):
                for verb in ("write", "read"):
                    found[f"{name}: {verb}, ns a record"][size].append(
                        1e9 * run(f"{interface}_{verb}", *arguments, STEP) / size
                    )
                seconds = run(f"{interface}_seek", *arguments, 100)
                found[f"{name}: 100 records at a random offset, µs"][size].append(
                    1e6 * seconds / SEEKS
                )
                remove(path)
        growth = run("peak_megabytes") - before
    print_heading(f"{stream.name}, 1 thread", "10^7", "10^8", "10^8 / 10^7")
    for name, by_size in found.items():
        small, large = by_size.values()
        print_row([name, summary(small), summary(large), ratio(large, small)])
    print_row(["Ours: peak memory beyond the caller's, MB", "", f"{growth:.1f}", ""])


def scaling(folder: Path, rounds: int, only: str) -> None:
    chosen = [stream for stream in STREAMS if only in stream.name]
    for stream in chosen:
        _require_room(folder, stream)
    for stream in chosen:
        _scale(stream, folder / "file", rounds)
