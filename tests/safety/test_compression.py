"""We make and undo the filters of HDF5 ourselves. h5py and the reference say what is right."""

import zlib

import h5py
import numpy as np
import pytest
import trexio
from support import assert_same, contents, refused

pytestmark = pytest.mark.hdf5

ERI = "mo_2e_int.eri"
INDICES, VALUES = "mo_2e_int/mo_2e_int_eri_indices", "mo_2e_int/mo_2e_int_eri_values"
CHUNK = 30_720  # values
STANDARD = {"shuffle": True, "compression": "gzip", "fletcher32": True}


def integrals(count, orbitals=50):
    """In rising order, with noise over several decades as their values."""
    random = np.random.default_rng(count)
    indices = np.column_stack(np.unravel_index(np.arange(count), (50,) * 4)) + orbitals - 50
    return indices, random.normal(size=count) * 10 ** random.uniform(-5, -2, count)


def write(path, values, level=1):
    with trexio.File(path, "w", compression=level) as f:
        f.update(values)


def by_h5py(path):
    with h5py.File(path) as f:
        return f[INDICES][:].reshape(-1, 4), f[VALUES][:]


def foreign(path, count, **options):
    """Plain indices, and values that h5py has yet to write."""
    indices, values = integrals(count)
    write(path, {"mo.num": 50}, level=0)
    with h5py.File(path, "r+") as f:
        f.create_dataset(INDICES, data=indices.astype("u1").ravel(), maxshape=(None,))
        f.create_dataset(VALUES, (count,), maxshape=(None,), **{"dtype": "f8"} | options)
    return indices, values


def assert_reads_and_grows(path):
    indices, values = by_h5py(path)
    assert_same(contents(path)[ERI], (indices, values))
    added = integrals(2500)
    with trexio.File(path, "w") as f:
        f.append(ERI, *added)
    whole = np.concatenate([indices, added[0]]), np.concatenate([values, added[1]])
    assert_same(by_h5py(path), whole)
    assert_same(contents(path)[ERI], whole)


@pytest.mark.parametrize(("orbitals", "level"), [(50, 1), (300, 2), (70_000, 1), (50, 6)])
def test_the_others_read_and_the_reference_appends(path, reference, orbitals, level):
    indices, values = integrals(70_001, orbitals)
    write(path, {"mo.num": orbitals, ERI: (indices[:70_000], values[:70_000])}, level)
    assert_same(by_h5py(path), (indices[:70_000], values[:70_000]))
    added = indices[-2:], values[-2:]
    reference.write(path, trexio.TREXIO_HDF5, {ERI: added})
    whole = np.concatenate([indices[:-1], added[0]]), np.concatenate([values[:-1], added[1]])
    assert_same(reference.read(path)[ERI], whole)
    assert_reads_and_grows(path)


def test_determinants_and_tuples_of_other_lengths(path, reference):
    random = np.random.default_rng(0)
    determinants = np.zeros((20_000, 6), np.int64)
    determinants[:, [1, 3]] = 1 << random.integers(0, 63, (20_000, 2))
    values = {
        "mo.num": 150,
        "electron.up_num": 1,
        "electron.dn_num": 1,
        "determinant.list": determinants,
        "determinant.coefficient": random.normal(size=20_000),
        "amplitude.single": (random.integers(0, 150, (7, 2)), np.ones(7)),
        "amplitude.triple": (random.integers(0, 150, (50_000, 6)), np.arange(50_000.0)),
    }
    write(path, values)
    assert_same(contents(path), values)
    assert_same(reference.read(path), values)


def test_the_filters_are_standard_and_ordered_indices_take_little(path):
    write(path, {"mo.num": 50, ERI: integrals(200_000)})
    with h5py.File(path) as f:
        creation = f[INDICES].id.get_create_plist()
        filters = [creation.get_filter(n) for n in range(creation.get_nfilters())]
        shuffle, deflate = h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE
        assert [(number, parameters) for number, _, parameters, _ in filters] == [
            (shuffle, (1,)),
            (shuffle, (4,)),
            (deflate, (1,)),
            (h5py.h5z.FILTER_FLETCHER32, ()),
        ]
        assert f[INDICES].id.get_storage_size() < 0.1 * 200_000
    assert path.stat().st_size < 0.63 * 12 * 200_000


@pytest.mark.parametrize("kind", ["noise", "rounded", "copies", "periodic", "mostly zero"])
def test_level_1_is_near_zlib_and_a_higher_one_is_smaller(tmp_path, kind):
    noise = integrals(2 * CHUNK)[1]
    values = {
        "noise": noise,
        "rounded": np.rint(noise * 2**26) / 2**26,
        "copies": np.repeat(noise[: CHUNK // 4], 8),
        "periodic": np.tile(noise[:256], CHUNK // 128),
        "mostly zero": np.where(abs(noise) > 5e-3, noise, 0),
    }[kind]
    sizes = {}
    for level in (1, 6):
        write(tmp_path / str(level), {"csf.coefficient": values}, level)
        with h5py.File(tmp_path / str(level)) as f:
            assert_same(f["csf/csf_coefficient"][:], values)
            sizes[level] = f["csf/csf_coefficient"].id.get_storage_size()
    by_zlib = len(zlib.compress(values.view("u1").reshape(-1, 8).T.tobytes(), 1))
    assert sizes[6] < sizes[1] < 1.1 * by_zlib + 2000


@pytest.mark.parametrize("seed", range(4))
def test_appends_flushes_and_reads_in_any_order(path, monkeypatch, seed):
    monkeypatch.setenv("OMP_NUM_THREADS", str(1 + seed))
    monkeypatch.setenv("TREXIO_SYNC", "never")
    random = np.random.default_rng(seed)
    indices, values = integrals(900_000)
    write(path, {"mo.num": 50})
    size = 0
    while size < len(values):
        with trexio.File(path, "w", compression=1 if size == 0 else seed % 2) as f:
            for _ in range(8):
                to_boundary = CHUNK - size % CHUNK
                count = random.choice([1, 700, 12_000, 12_000, 50_000, to_boundary, 280_000])
                f.append(ERI, indices[size : size + count], values[size : size + count])
                size = min(size + count, len(values))
                if random.random() < 0.4:
                    f.flush()
                for start in (random.integers(size), max(0, size - 40_000)):
                    stop = min(size, start + random.choice([1, 100, 40_000, 400_000]))
                    found = f.records(ERI, start, stop)
                    assert_same(found, (indices[start:stop], values[start:stop]))
    assert_same(by_h5py(path), (indices, values))
    assert_same(contents(path)[ERI], (indices, values))


@pytest.mark.parametrize("flushes", [False, True])
def test_the_last_chunk_is_not_left_to_the_slow_filters(path, flushes):
    with trexio.File(path, "w", compression=1) as f:
        f.update({"mo.num": 50, ERI: integrals(CHUNK + 5000)})
        if flushes:
            f.flush()
    with h5py.File(path) as f:
        _, stored = f[VALUES].id.read_direct_chunk((CHUNK,))
    # Before the two checksums, our chunks end in an empty block, and those of zlib do not.
    assert stored[-10:-8] == b"\x03\x00"


def test_indices_are_widened_while_a_chunk_is_unfinished(path):
    indices, values = integrals(100_000)
    with trexio.File(path, "u", compression=1) as f:
        f["mo.num"] = 50
        f.append(ERI, indices, values)
        f["mo.num"] = 300
        f.append(ERI, indices + 250, values)
    assert_same(by_h5py(path), (np.concatenate([indices, indices + 250]), np.tile(values, 2)))


def test_threads_change_nothing_in_the_file(tmp_path, monkeypatch):
    chunks = []
    for threads in ("1", "3"):
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        write(tmp_path / threads, {"mo.num": 50, ERI: integrals(30 * CHUNK)})
        with h5py.File(tmp_path / threads) as f:
            chunks.append([f[VALUES].id.read_direct_chunk((n * CHUNK,)) for n in range(30)])
    assert chunks[0] == chunks[1]


@pytest.mark.parametrize("shape", [(512,), (100_001,), (301, 299), (3, 70_001), (2, 5, 7001)])
@pytest.mark.parametrize("dtype", [np.float64, np.int64])
def test_dense_arrays(path, shape, dtype):
    array = (np.random.default_rng(0).normal(size=shape) * 1000).astype(dtype)
    with trexio.File(path, "w", compression=1) as f:
        f.define(trexio.Field("own.array", "dense", dtype, shape))
        f["own.array"] = array
    with h5py.File(path) as f:
        assert f["own/own_array"].fletcher32
        assert_same(f["own/own_array"][:], array)
    assert_same(contents(path)["own.array"], array)


@pytest.mark.parametrize("chunks", [(7, 300), (1, 200), (40, 40), (300, 300), (300, 1)])
def test_dense_arrays_of_other_programs(path, chunks):
    array = np.random.default_rng(0).normal(size=(300, 300))
    write(path, {"mo.num": 300})
    with h5py.File(path, "r+") as f:
        f.create_dataset("rdm/rdm_1e", data=array, chunks=chunks, **STANDARD)
    assert_same(contents(path)["rdm.1e"], array)


@pytest.mark.parametrize(
    "options",
    [
        STANDARD,
        STANDARD | {"chunks": (10,)},
        STANDARD | {"dtype": ">f8"},
        STANDARD | {"dtype": "f4"},
        STANDARD | {"compression_opts": 0},
        {"compression": "gzip"},
        {"compression": "gzip", "shuffle": True},
        {"fletcher32": True},
        {"shuffle": True},
    ],
    ids=str,
)
def test_streams_of_other_programs(path, options):
    _, values = foreign(path, 40_500, **{"chunks": (20_001,)} | options)
    with h5py.File(path, "r+") as f:
        f[VALUES][:] = values
    assert_reads_and_grows(path)


@pytest.mark.parametrize("start", [20_000, 40_000])
@pytest.mark.parametrize("oddity", ["absent", "unfiltered", "not shuffled"])
def test_a_chunk_that_is_absent_or_skips_filters(path, start, oddity):
    options = {"shuffle": True, "compression": "gzip", "fillvalue": 7}
    _, values = foreign(path, 58_000, chunks=(20_000,), **options)
    raw = np.resize(values[start:], 20_000).tobytes()
    with h5py.File(path, "r+") as f:
        for other in {0, 20_000, 40_000} - {start}:
            f[VALUES][other : other + 20_000] = values[other : other + 20_000]
        if oddity == "unfiltered":
            f[VALUES].id.write_direct_chunk((start,), raw, filter_mask=0b11)
        if oddity == "not shuffled":
            f[VALUES].id.write_direct_chunk((start,), zlib.compress(raw), filter_mask=0b01)
    assert by_h5py(path)[1][start] == (7 if oddity == "absent" else values[start])
    assert_reads_and_grows(path)


@pytest.mark.parametrize("threads", ["1", "3"])
@pytest.mark.parametrize("dataset", [INDICES, VALUES, "rdm/rdm_1e"])
def test_a_flipped_bit_is_an_error(path, monkeypatch, dataset, threads):
    monkeypatch.setenv("OMP_NUM_THREADS", threads)
    write(path, {"mo.num": 50, "rdm.1e": np.eye(50), ERI: integrals(200_000)})
    sound = path.read_bytes()
    with h5py.File(path) as f:
        last = f[dataset].id.get_num_chunks() - 1
        chunks = [f[dataset].id.get_chunk_info(n) for n in (0, last)]
    for chunk in chunks:
        for place in (0, chunk.size // 2, chunk.size - 5, chunk.size - 1):
            damaged = bytearray(sound)
            damaged[chunk.byte_offset + place] ^= 4
            path.write_bytes(damaged)
            with refused("FILE_ERROR", "rdm.1e" if "rdm" in dataset else "eri", "checksum"):
                contents(path)


@pytest.mark.parametrize(
    "stored",
    [zlib.compress(bytes(7992)), zlib.compress(bytes(8008)), zlib.compress(bytes(8000))[:-1], b"x"],
    ids=["short", "long", "cut", "one byte"],
)
@pytest.mark.parametrize("fletcher32", [False, True])
def test_a_chunk_of_the_wrong_size_is_an_error(path, stored, fletcher32):
    foreign(path, 900, chunks=(1000,), compression="gzip", fletcher32=fletcher32)
    with h5py.File(path, "r+") as f:
        f[VALUES].id.write_direct_chunk((0,), stored)
    with refused("FILE_ERROR", "eri_values", "damaged"):
        contents(path)
    before = path.read_bytes()
    with refused("FILE_ERROR"), trexio.File(path, "w") as f:
        f.append(ERI, [[0, 0, 0, 0]], [1])
    assert path.read_bytes() == before
