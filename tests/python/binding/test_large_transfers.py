"""Large reads and writes go around HDF5 where they can. h5py makes the layouts and judges."""

import h5py
import numpy as np
import pytest
import trexio

pytestmark = pytest.mark.hdf5

RECORDS = 500_003
ERI = "mo_2e_int/mo_2e_int_eri"


@pytest.fixture(autouse=True)
def three_workers(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "3")


def integrals(orbitals, seed=0):
    random = np.random.default_rng(seed)
    return random.integers(orbitals, size=(RECORDS, 4), dtype=np.int32), random.random(RECORDS)


@pytest.mark.parametrize("orbitals", [200, 60_000, 70_000])
@pytest.mark.parametrize(
    "layout",
    [
        {"chunks": (1001,), "maxshape": (None,)},
        {"chunks": (300_000,), "maxshape": (None,), "fillvalue": 7},
        {},
    ],
    ids=["small chunks", "filled chunks", "contiguous"],
)
def test_streams_of_other_programs_are_read_and_extended(path, orbitals, layout):
    (indices, values), more = integrals(orbitals), integrals(orbitals, 1)
    width = "u1" if orbitals < 255 else "u2" if orbitals < 65535 else "i4"
    with trexio.File(path, "w") as f:
        f["mo.num"] = orbitals
    with h5py.File(path, "a") as f:
        f.create_dataset(f"{ERI}_indices", data=indices.ravel().astype(width), **layout)
        f.create_dataset(f"{ERI}_values", data=values, **layout)
    all_indices, all_values = np.concatenate([indices, more[0]]), np.concatenate([values, more[1]])
    with trexio.File(path, "w") as f:
        f.append("mo_2e_int.eri", more)
        found = trexio.read_mo_2e_int_eri(f, 12_345, 2 * RECORDS)
        assert np.array_equal(found[0], all_indices[12_345:])
        assert np.array_equal(found[1], all_values[12_345:])
    with h5py.File(path) as f:
        assert np.array_equal(f[f"{ERI}_indices"], all_indices.ravel())
        assert np.array_equal(f[f"{ERI}_values"], all_values)


def test_chunks_that_were_never_written_read_as_their_fill_value(path):
    with trexio.File(path, "w") as f:
        f["mo.num"] = 200
    with h5py.File(path, "a") as f:
        for name, size, kind in (("indices", 4 * RECORDS, "u1"), ("values", RECORDS, "f8")):
            column = f.create_dataset(f"{ERI}_{name}", size, kind, chunks=(50_000,), fillvalue=7)
            column[100_000:300_000] = 3
        indices, values = f[f"{ERI}_indices"][:], f[f"{ERI}_values"][:]
    with trexio.File(path) as f:
        found = trexio.read_mo_2e_int_eri(f, 0, RECORDS)
    assert np.array_equal(found[0].ravel(), indices)
    assert np.array_equal(found[1], values)


@pytest.mark.parametrize(
    "layout",
    [{}, {"chunks": (700, 300)}, {"chunks": (13, 900)}, {"dtype": ">f8"}, {"dtype": "f4"}],
    ids=str,
)
def test_a_matrix_is_read_from_any_layout(path, layout):
    with trexio.File(path, "w") as f:
        f["mo.num"] = 900
    with h5py.File(path, "a") as f:
        values = np.random.default_rng(0).random((900, 900))
        stored = f.create_dataset("rdm/rdm_1e", data=values, **layout)[:]
    with trexio.File(path) as f:
        assert np.array_equal(f["rdm.1e"], stored)
