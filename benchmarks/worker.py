"""Runs timed calls for one library: worker.py DRIVER LIBRARY. A line of JSON in, a line out."""

import ctypes
import json
import os
import sys
import time
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import trexio

MATRIX = 4000


@cache
def matrix() -> Any:
    return np.random.default_rng(0).random((MATRIX, MATRIX))


def python_write(path: str, back_end: int, *_: int) -> float:
    values, start = matrix(), time.perf_counter()
    with trexio.File(path, "w", back_end) as f:
        trexio.write_mo_num(f, MATRIX)
        trexio.write_rdm_1e(f, values)
    return time.perf_counter() - start


def timed_read(read: Callable[[], Any]) -> float:
    start = time.perf_counter()
    values = read()
    seconds = time.perf_counter() - start
    return seconds if np.array_equal(values.ravel(), matrix().ravel()) else -1


def python_read(path: str, back_end: int, *_: int) -> float:
    def read() -> Any:
        with trexio.File(path, "r", back_end) as f:
            return trexio.read_rdm_1e(f)

    return timed_read(read)


def numpy_write(path: str, *_: int) -> float:
    values, start = matrix(), time.perf_counter()
    with open(path, "wb", buffering=0) as file:
        file.write(values)
    return time.perf_counter() - start


def numpy_read(path: str, *_: int) -> float:
    return timed_read(lambda: np.fromfile(path))


def allow_threads(count: int) -> float:
    """Our library looks at the setting in each large call."""
    os.environ["OMP_NUM_THREADS"] = str(count)
    return 0


def peak_megabytes() -> float:
    """Not getrusage, whose peak is inherited from the parent process."""
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024


def main() -> None:
    ctypes.CDLL(sys.argv[2], ctypes.RTLD_GLOBAL)
    driver = ctypes.CDLL(sys.argv[1])
    driver.prepare()
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        function = globals().get(name)
        if function is None:
            function, arguments[0] = getattr(driver, name), arguments[0].encode()
            function.argtypes = [ctypes.c_char_p, *[ctypes.c_int] * 2, *[ctypes.c_int64] * 2]
            function.restype = ctypes.c_double
        print(json.dumps(function(*arguments)), flush=True)


if __name__ == "__main__":
    main()
