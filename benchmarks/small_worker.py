"""Times small calls of the trexio that this Python has: small_worker.py FOLDER.

The name of a case comes in as a line, and the seconds for one call go out, or -1 for a wrong result.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import trexio

PATH = os.path.join(sys.argv[1], f"small{os.getpid()}.h5")
CALLS, FILES = 5000, 100

ORBITALS = list(range(0, 100, 5))
WORDS = np.array([sum(1 << (i % 64) for i in ORBITALS if i // 64 == word) for word in (0, 1)])
FIELDS: dict[str, Any] = {
    "nucleus_num": 12,
    "nucleus_charge": np.repeat([6.0, 1.0], 6),
    "nucleus_coord": np.arange(36.0).reshape(12, 3),
    "nucleus_repulsion": 203.5,
    "electron_up_num": 21,
    "electron_dn_num": 21,
    "nucleus_label": ["C"] * 6 + ["H"] * 6,
}


def repeated(function: Callable[..., Any], arguments: tuple[Any, ...], expected: Any) -> float:
    start = time.perf_counter()
    for _ in range(CALLS):
        result = function(*arguments)
    seconds = (time.perf_counter() - start) / CALLS
    return seconds if np.array_equal(result, expected) else -1


def write_file(keys: list[str], path: str = PATH) -> None:
    with trexio.File(path, "w", trexio.TREXIO_HDF5) as f:
        for key in keys:
            getattr(trexio, f"write_{key}")(f, FIELDS[key])


def open_file() -> Any:
    return trexio.File(PATH, "r", trexio.TREXIO_HDF5)


def create(keys: list[str]) -> float:
    paths = [PATH, *(f"{PATH}.{number}" for number in range(1, FILES))]
    seconds = []
    for path in paths:
        start = time.perf_counter()
        write_file(keys, path)
        seconds.append(time.perf_counter() - start)
    with open_file() as f:
        is_right = all(np.array_equal(getattr(trexio, f"read_{k}")(f), FIELDS[k]) for k in keys)
    for path in paths:
        os.remove(path)
    return float(np.median(seconds)) if is_right else -1


def read_again(key: str) -> float:
    write_file(list(FIELDS))
    with open_file() as f:
        seconds = repeated(getattr(trexio, f"read_{key}"), (f,), FIELDS[key])
    os.remove(PATH)
    return seconds


def read_once(keys: list[str]) -> float:
    """With opening and closing, since a library may do some of the reading as it opens."""
    write_file(list(FIELDS))
    readers = [getattr(trexio, f"read_{key}") for key in keys]
    seconds = []
    for _ in range(FILES):
        start = time.perf_counter()
        with open_file() as f:
            values = [read(f) for read in readers]
        seconds.append(time.perf_counter() - start)
    os.remove(PATH)
    is_right = all(np.array_equal(value, FIELDS[key]) for key, value in zip(keys, values))
    return float(np.median(seconds)) if is_right else -1


CASES: dict[str, Callable[[], float]] = {
    "`to_bitfield_list`, of a list": partial(
        repeated, trexio.to_bitfield_list, (2, ORBITALS), WORDS
    ),
    "`to_bitfield_list`, of an array": partial(
        repeated, trexio.to_bitfield_list, (2, np.array(ORBITALS, np.int32)), WORDS
    ),
    "`to_orbital_list`": partial(repeated, trexio.to_orbital_list, (2, WORDS), ORBITALS),
    "`to_orbital_list_up_dn`": partial(
        repeated, trexio.to_orbital_list_up_dn, (2, np.tile(WORDS, 2)), [ORBITALS] * 2
    ),
    "Read an integer again": partial(read_again, "nucleus_num"),
    "Read a float again": partial(read_again, "nucleus_repulsion"),
    "Read a 12 x 3 array again": partial(read_again, "nucleus_coord"),
    "Read 12 labels again": partial(read_again, "nucleus_label"),
    "Open, read 7 fields once, close": partial(read_once, list(FIELDS)),
    "Create a file of 7 fields": partial(create, list(FIELDS)),
    "Create the same without labels": partial(create, list(FIELDS)[:-1]),
    "Create an empty file": partial(create, []),
}

if __name__ == "__main__":
    print(json.dumps(list(CASES)), flush=True)
    for line in sys.stdin:
        print(CASES[json.loads(line)[0]](), flush=True)
