"""Records a second, for each kind of field, size of call and back end."""

from __future__ import annotations

import os
from collections import defaultdict
from itertools import product
from pathlib import Path
from typing import NamedTuple

from .harness import (
    DENSE,
    DETERMINANTS,
    HDF5,
    INTEGRALS,
    TEXT,
    Worker,
    print_heading,
    print_row,
    ratio,
    remove,
    summary,
    worker,
)

MILLION = 10**6
LARGE_CALL = 100_000  # records; no smaller call in these cases starts a thread


class Case(NamedTuple):
    name: str
    back_end: int
    kind: int
    step: int
    total: int
    reference_total: int = 0  # fewer records, where the reference would take minutes
    interface: str = "library"
    raw_interface: str = "raw"


STREAMS = {"determinants": DETERMINANTS, "integrals": INTEGRALS}
CASES = [
    *(
        Case(f"HDF5 {name}, 10^6 a call", HDF5, kind, MILLION, 10 * MILLION)
        for name, kind in STREAMS.items()
    ),
    *(
        Case(f"HDF5 {name}, 1,000 a call", HDF5, kind, 1000, 5 * MILLION)
        for name, kind in STREAMS.items()
    ),
    *(
        Case(f"HDF5 {name}, 1 a call", HDF5, kind, 1, 200_000, 3000)
        for name, kind in STREAMS.items()
    ),
    Case("HDF5 1000 x 1000 matrix", HDF5, DENSE, MILLION, MILLION),
    *(
        Case(f"Text {name}, 10^5 a call", TEXT, kind, 100_000, MILLION)
        for name, kind in STREAMS.items()
    ),
    Case("Text 1000 x 1000 matrix", TEXT, DENSE, MILLION, MILLION),
    Case(
        "Python, HDF5 4000 x 4000 matrix",
        HDF5,
        DENSE,
        16 * MILLION,
        16 * MILLION,
        interface="python",
        raw_interface="numpy",
    ),
]


class Contestant(NamedTuple):
    name: str
    threads: int = 1


REFERENCE, RAW = Contestant("reference"), Contestant("raw")


def our_contestants(case: Case) -> list[Contestant]:
    most = len(os.sched_getaffinity(0)) if case.step >= LARGE_CALL else 1
    return [Contestant("ours", threads) for threads in sorted({1, most})]


def measure(
    case: Case, workers: dict[str, Worker], path: Path, rounds: int
) -> dict[tuple[str, Contestant], list[float]]:
    rates: dict[tuple[str, Contestant], list[float]] = defaultdict(list)
    contestants = [*our_contestants(case), REFERENCE, RAW]
    for turn in range(rounds):
        first = turn % len(contestants)
        for who in contestants[first:] + contestants[:first]:
            total = (
                case.reference_total if who == REFERENCE and case.reference_total else case.total
            )
            arguments = (path, case.back_end, case.kind, total, case.step)
            run = workers.get(who.name, workers["ours"])
            run("allow_threads", who.threads)
            interface = case.raw_interface if who == RAW else case.interface
            for verb in ("write", "read"):
                rates[verb, who].append(total / run(f"{interface}_{verb}", *arguments) / MILLION)
            if interface == "library" and turn == 0:
                run("library_check", *arguments)
            remove(path)
    return rates


def throughput(folder: Path, rounds: int, only: str) -> None:
    print_heading(
        *("Million records a second", "", "Threads"),
        *("Ours", "Reference", "Raw", "Ours / reference", "Ours / raw"),
    )
    with worker("ours") as ours, worker("reference") as reference:
        for case in (case for case in CASES if only in case.name):
            rates = measure(case, {"ours": ours, "reference": reference}, folder / "file", rounds)
            for verb, who in product(("write", "read"), our_contestants(case)):
                mine, theirs, raw = rates[verb, who], rates[verb, REFERENCE], rates[verb, RAW]
                ratios = [ratio(mine, theirs), ratio(mine, raw)]
                print_row(
                    [case.name, verb, who.threads, *map(summary, (mine, theirs, raw)), *ratios]
                )
