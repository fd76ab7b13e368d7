"""Writers that are killed at a random moment, or run out of space."""

import os
import random
import resource
import signal
import time

import numpy as np
import pytest
import trexio
from support import assert_same, contents

KILLS = int(os.environ.get("TREXIO_KILLS", 20))
STREAMS = ("mo_2e_int.eri", "determinant.list", "csf.coefficient")


def records(name, start, stop):
    n = np.arange(start, stop)
    if name == "determinant.list":
        return np.column_stack([1 << n % 60, 1 << n // 60 % 60])
    return (np.add.outer(n, range(4)) % 60, n / 7) if name == "mo_2e_int.eri" else n / 3


def sizes(f):
    return [f.shape(name)[0] if name in f else 0 for name in STREAMS]


def write_forever(path, rng, report):
    """Reports the size of each stream, and the round, whenever they are saved."""
    while True:
        f = trexio.File(path, "u")
        for is_last in (False, True):
            for name, size in zip(STREAMS, sizes(f)):
                f.append(name, records(name, size, size + rng.choice([0, 1, 40, 700, 20_000])))
            f["mo.energy"] = np.full(60, turn := f["mo.energy"][0] + 1)
            saved = np.array([*sizes(f), turn], np.int64)
            f.close() if is_last else f.flush()
            os.write(report, saved.tobytes())


def kill_a_writer(path, rng):
    """The last report of a writer, or zeros."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            write_forever(path, rng, writing)
        finally:
            os._exit(1)
    os.close(writing)
    time.sleep(rng.uniform(0.002, 0.08))
    os.kill(child, signal.SIGKILL)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
    with open(reading, "rb") as reports:
        return np.frombuffer(bytes(32) + reports.read(), np.int64)[-4:]


def test_what_was_saved_survives_a_kill(on_disk, tmp_path):
    rng = random.Random(0)
    for kill in range(KILLS):
        path = tmp_path / str(kill // 10)
        if kill % 10 == 0:
            saved = np.zeros(4)
            with trexio.File(path, "w", on_disk) as f:
                f.update({"mo.energy": np.zeros(60), "electron.up_num": 1, "electron.dn_num": 1})
        saved = np.maximum(saved, kill_a_writer(path, rng))
        with trexio.File(path) as f:
            (turn,) = set(f["mo.energy"])
            assert np.all([*sizes(f), turn] >= saved)
            assert_same(
                f, {name: records(name, 0, size) for name, size in zip(STREAMS, sizes(f)) if size}
            )
            assert f.get("determinant.num", 0) == sizes(f)[1]


@pytest.mark.parametrize("name", ["csf.coefficient", "qmc.psi"])
def test_a_full_disk_is_reported_and_earlier_data_stay(on_disk, path, name):
    with trexio.File(path, "w", on_disk) as f:
        f["csf.coefficient"] = [1.0]
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**21, limits[1]))
    try:
        f = trexio.File(path, "w")
        f.update({"mo.type": "not flushed", "qmc.num": 10**6})
        with pytest.raises(OSError, match="File too large"):
            f.append(name, np.ones(10**6)) if name == "csf.coefficient" else f.update(
                {name: np.ones(10**6)}
            )
            f.flush()
        f._discard()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert_same(contents(path), {"csf.coefficient": [1.0], "mo.type": "not flushed"})
    assert "qmc.psi" not in contents(path)
