"""Whether time and memory for each determinant stay the same from 10^7 to 10^8 of them."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

from .harness import (
    DETERMINANTS,
    HDF5,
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


def scaling(folder: Path, rounds: int, only: str) -> None:
    path = folder / "file"
    for title, back_end in (("HDF5", HDF5), ("Text", TEXT)):
        if only not in title:
            continue
        found: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
        with worker("ours") as run:
            before = run("peak_megabytes")
            for size in SIZES * min(rounds, 5):
                arguments = (path, back_end, DETERMINANTS, size)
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
        print_heading(f"{title} determinants", "10^7", "10^8", "10^8 / 10^7")
        for name, by_size in found.items():
            small, large = by_size.values()
            print_row([name, summary(small), summary(large), ratio(large, small)])
        print_row(["Ours: peak memory beyond the caller's, MB", "", f"{growth:.1f}", ""])
