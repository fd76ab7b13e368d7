"""What is kept or copied to save time must not show in a file or in an answer."""

import sys

import h5py
import numpy as np
import pytest
import trexio
from support import run
from trexio._binding.loader import lib


@pytest.mark.hdf5
def test_the_first_file_of_a_process_is_as_the_later_ones(tmp_path):
    code = """import trexio
for name in "first", "second", "third":
    with trexio.File(name, "w") as f:
        f.update({"mo.num": 3} if name == "second" else {"nucleus.num": 2})
"""
    run(sys.executable, "-c", code, cwd=tmp_path)
    assert (tmp_path / "first").read_bytes() == (tmp_path / "third").read_bytes()
    with h5py.File(tmp_path / "second") as f:
        assert dict(f["mo"].attrs) == {"mo_num": 3}
        assert not f["nucleus"].attrs


@pytest.mark.parametrize("name", ["nucleus.repulsion", "nucleus.charge", "nucleus.point_group"])
def test_a_field_that_was_only_asked_about_can_be_replaced_or_deleted(opener, name):
    old = {"nucleus.repulsion": 1.0, "nucleus.charge": [1.0], "nucleus.point_group": "C1"}
    new = {"nucleus.repulsion": 2.0, "nucleus.charge": [2.0], "nucleus.point_group": "Cs"}
    with opener("w") as f:
        f.update(old)
    with opener("u") as f:
        assert name in f
        f[name] = new[name]
        assert f[name] == new[name]
    with opener("u") as f:
        assert name in f
        del f[name]
        f[name] = old[name]
        assert {key: f[key] for key in old} == old


def test_one_based_indices_are_shifted_in_every_part_of_a_large_write(path, on_disk, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    random = np.random.default_rng(0)
    indices, values = random.integers(1, 10, (300_001, 4), np.int32), random.random(300_001)
    with trexio.File(path, "w", on_disk, compression=int(on_disk == trexio.TREXIO_HDF5)) as f:
        f["mo.num"] = 9
        assert lib.trexio_set_one_based(f._handle.pointer) == trexio.TREXIO_SUCCESS
        f.append("mo_2e_int.eri", indices[:3], values[:3])
        f.append("mo_2e_int.eri", indices[3:], values[3:])
    with trexio.File(path) as f:
        found_indices, found_values = f["mo_2e_int.eri"]
    assert np.array_equal(found_indices, indices - 1)
    assert np.array_equal(found_values, values)
