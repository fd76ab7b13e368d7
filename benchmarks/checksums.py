"""What checksums cost us, and what they cost the reference when it reads our files."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from .harness import HDF5, Worker, print_heading, print_row, ratio, remove, summary, worker
from .throughput import CASES, LARGE_CALL, MILLION, STREAMS, Case

SETTINGS = ("on", "off")
MIDDLE_CASES = [
    Case(f"HDF5 {name}, 10^5 a call", HDF5, kind, 100_000, 10 * MILLION)
    for name, kind in STREAMS.items()
]


def timings(case: Case, ours: Worker, reference: Worker, path: Path) -> Iterator[tuple[str, float]]:
    """Million records a second, for each way to use one file."""
    most = len(os.sched_getaffinity(0)) if case.step >= LARGE_CALL else 1
    start = (path, case.back_end, case.kind)
    write, read = f"{case.interface}_write", f"{case.interface}_read"
    ours("allow_threads", 1)
    yield "write", case.total / ours(write, *start, case.total, case.step) / MILLION
    for threads in sorted({1, most}):
        ours("allow_threads", threads)
        verb = "read" if threads == 1 else f"read, {threads} threads"
        yield verb, case.total / ours(read, *start, case.total, case.step) / MILLION
    total = case.reference_total or case.total
    yield "the reference reads", total / reference(read, *start, total, case.step) / MILLION
    if case.interface == "library":
        ours("library_check", *start, case.total, case.step)
    remove(path)


def checksums(folder: Path, rounds: int, only: str) -> None:
    print_heading("Million records a second", "", "With checksums", "Without", "With / without")
    cases = [case for case in CASES + MIDDLE_CASES if case.back_end == HDF5 and only in case.name]
    with (
        worker("ours", TREXIO_CHECKSUMS="on") as with_them,
        worker("ours", TREXIO_CHECKSUMS="off") as without,
        worker("reference") as reference,
    ):
        writers = dict(zip(SETTINGS, (with_them, without)))
        for case in sorted(cases, key=lambda case: -case.step):
            rates: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
            for turn in range(rounds):
                for setting in sorted(SETTINGS, reverse=turn % 2 == 1):
                    for verb, rate in timings(case, writers[setting], reference, folder / "file"):
                        rates[verb][setting].append(rate)
            for verb, found in rates.items():
                on, off = found["on"], found["off"]
                print_row([case.name, verb, summary(on), summary(off), ratio(on, off)])
