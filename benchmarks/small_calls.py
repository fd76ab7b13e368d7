"""What is paid for each call, for each file and for each start of Python."""

from __future__ import annotations

import json
import subprocess
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from .harness import PYTHONS, ROOT, Worker, print_heading, print_row, ratio, remove, summary

STARTS = {
    "`import trexio`": "",
    "The same, and a first call": "trexio.string_of_error(0)",
    "The same, and a first read of an HDF5 file": "trexio.read_mo_num(trexio.File('start', 'r', 0))",
}


def compare(title: str, timers: dict[str, Callable[[], float]], rounds: int, scale: float) -> None:
    times: dict[str, list[float]] = {name: [] for name in timers}
    for turn in range(rounds):
        for name in sorted(timers, reverse=turn % 2 == 1):
            times[name].append(scale * timers[name]())
    ours, reference = times["ours"], times["reference"]
    print_row([title, summary(ours), summary(reference), ratio(reference, ours)])


def calls(folder: Path, rounds: int, only: str) -> None:
    print_heading("Microseconds, from Python", "Ours", "Reference", "Times as fast")
    with ExitStack() as stack:
        workers = {}
        for name, python in PYTHONS.items():
            command = [python, Path("-I"), ROOT / "benchmarks" / "small_worker.py", folder]
            process = stack.enter_context(
                subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
            )
            assert process.stdout
            titles = json.loads(process.stdout.readline())
            workers[name] = Worker(process)
        for title in (title for title in titles if only in title):
            compare(
                title, {name: partial(run, title) for name, run in workers.items()}, rounds, 1e6
            )


def seconds_to_start(python: Path, folder: Path, statement: str) -> float:
    code = (
        "import numpy, time\nstart = time.perf_counter()\n"
        f"import trexio\n{statement}\nprint(time.perf_counter() - start)"
    )
    return float(subprocess.check_output([python, "-I", "-c", code], cwd=folder))


def starts(folder: Path, rounds: int, only: str) -> None:
    print_heading("Milliseconds, beyond NumPy", "Ours", "Reference", "Times as fast")
    write = "f = trexio.File('start', 'w', 0); trexio.write_mo_num(f, 1); f.close()"
    seconds_to_start(PYTHONS["reference"], folder, write)
    for title, statement in STARTS.items():
        timers: dict[str, Callable[[], float]] = {
            name: partial(seconds_to_start, python, folder, statement)
            for name, python in PYTHONS.items()
        }
        if only in title:
            compare(title, timers, rounds, 1e3)
    remove(folder / "start")


def small_calls(folder: Path, rounds: int, only: str) -> None:
    calls(folder, 3 * rounds, only)
    starts(folder, 3 * rounds, only)
