"""Two threads on two files, against one thread and against two processes; and many open files."""

from __future__ import annotations

import ctypes
import multiprocessing
import os
import subprocess
import time
from collections import defaultdict
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache
from pathlib import Path
from unittest import mock

from .harness import (
    BUILD,
    HDF5,
    ROOT,
    TEXT,
    libraries,
    print_heading,
    print_row,
    ratio,
    remove,
    summary,
)

DRIVER = BUILD / "threads_driver.so"
STEP = 100_000

# The back end, the level of compression, and the number of calls for each file.
CASES = {"Text": (TEXT, 0, 50), "Compressed": (HDF5, 1, 50), "Plain": (HDF5, 0, 400)}


def _build_driver() -> None:
    library = libraries()["ours"]
    source = ROOT / "benchmarks" / "threads_driver.c"
    flags = ["-O2", "-shared", "-fPIC", f"-I{BUILD}/csrc", f"-Wl,-rpath,{library.parent}"]
    subprocess.run(["cc", *flags, "-o", str(DRIVER), str(source), str(library)], check=True)


@cache
def _driver() -> ctypes.CDLL:
    driver = ctypes.CDLL(str(DRIVER))
    driver.cached_read.restype = ctypes.c_double
    return driver


def _run(verb: str, path: Path, case: str) -> None:
    if getattr(_driver(), f"{verb}_integrals")(os.fsencode(path), *CASES[case]):
        raise RuntimeError(f"{case}: {verb} failed or gave wrong data")


def _rate(pool: Executor, verb: str, paths: list[Path], case: str) -> float:
    start = time.perf_counter()
    for job in [pool.submit(_run, verb, path, case) for path in paths]:
        job.result()
    return len(paths) * CASES[case][2] * STEP / (time.perf_counter() - start) / 1e6


def _two_files(folder: Path, rounds: int, only: str, pools: list[Executor]) -> None:
    print_heading(
        "Million integrals a second, on two files",
        "",
        *("1 thread", "2 threads", "2 processes"),
        *("Gain of threads", "Gain of processes"),
    )
    paths = [folder / "first", folder / "second"]
    for case in (case for case in CASES if only in case):
        rates: dict[tuple[str, Executor], list[float]] = defaultdict(list)
        for pool in pools * (1 + rounds):
            for verb in ("write", "read"):
                rates[verb, pool].append(_rate(pool, verb, paths, case))
            for path in paths:
                remove(path)
        for verb in ("write", "read"):
            # The first round starts the workers.
            one, two, apart = (rates[verb, pool][1:] for pool in pools)
            gains = [ratio(two, one), ratio(apart, one)]
            print_row([case, verb, *map(summary, (one, two, apart)), *gains])


def _many_files(rounds: int) -> None:
    print_heading("Nanoseconds", "1 file open", "1,000 files open", "1,000 / 1")
    times: dict[int, list[float]] = defaultdict(list)
    for files in (1, 1000) * rounds:
        times[files].append(_driver().cached_read(files))
        if times[files][-1] < 0:
            raise RuntimeError("a cached read failed")
    print_row(["A cached read", *map(summary, times.values()), ratio(times[1000], times[1])])


def threads(folder: Path, rounds: int, only: str) -> None:
    _build_driver()
    with (
        mock.patch.dict(os.environ, OMP_NUM_THREADS="1"),  # no workers within a call
        ThreadPoolExecutor(1) as one,
        ThreadPoolExecutor(2) as two,
        ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as apart,
    ):
        apart.submit(int).result()  # forks before there are threads
        _two_files(folder, rounds, only, [one, two, apart])
    _many_files(rounds)
