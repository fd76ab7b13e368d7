"""Builds the driver, keeps a process for each library, and summarises timings."""

from __future__ import annotations

import json
import os
import shutil
import statistics
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build" / "bench"
PYTHONS = {
    "ours": Path(sys.executable),
    "reference": ROOT / "build" / "reference" / "bin" / "python",
}
HDF5, TEXT = 0, 1
DETERMINANTS, INTEGRALS, DENSE = range(3)


@cache
def libraries() -> dict[str, Path]:
    """The reference's C functions are in the extension module of its wheel."""
    compile_driver = [
        "cc",
        "-O2",
        "-shared",
        "-fPIC",
        f"-I{BUILD}/csrc",
        "-o",
        f"{BUILD}/driver.so",
    ]
    for command in (
        ["meson", "setup", "--reconfigure", "-Dhdf5=enabled", str(BUILD), str(ROOT)],
        ["meson", "compile", "-C", str(BUILD)],
        [*compile_driver, str(ROOT / "benchmarks" / "driver.c")],
    ):
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    (theirs,) = (ROOT / "build" / "reference").glob("lib/*/site-packages/pytrexio/_pytrexio*.so")
    return {"ours": BUILD / "packaging" / "libtrexio.so", "reference": theirs}


class Worker:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process

    def __call__(self, name: str, *arguments: object) -> float:
        assert self._process.stdin and self._process.stdout
        print(json.dumps([name, *arguments], default=str), file=self._process.stdin, flush=True)
        result = float(self._process.stdout.readline() or -1)
        if result < 0:
            raise RuntimeError(f"{name}{arguments} failed or gave wrong data")
        return result


@contextmanager
def worker(library: str, **environment: str) -> Iterator[Worker]:
    script = ROOT / "benchmarks" / "worker.py"
    command = [PYTHONS[library], Path("-I"), script, BUILD / "driver.so", libraries()[library]]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | environment,
    ) as process:
        yield Worker(process)


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def figure(number: float) -> str:
    return f"{number:.0f}" if number >= 100 else f"{number:.3g}"


def summary(samples: list[float]) -> str:
    """The median, with half the distance between the quartiles as a percentage of it."""
    low, median, high = statistics.quantiles(samples, n=4, method="inclusive")
    return f"{figure(median)} ±{50 * (high - low) / median:.0f}%"


def ratio(first: list[float], second: list[float]) -> str:
    """Taken round by round, so that a slow spell of the machine cancels out."""
    return figure(statistics.median(a / b for a, b in zip(first, second)))


def print_row(cells: Iterable[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_heading(*cells: str) -> None:
    print()
    print_row(cells)
    print("|---" * len(cells) + "|")
