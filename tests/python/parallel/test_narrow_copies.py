"""Copies between HDF5 files keep the width of the indices. h5py reads what they wrote."""

import h5py
import numpy as np
import pytest
import trexio
from support import samples
from trexio.formats import convert, merge

pytestmark = pytest.mark.hdf5
INDICES, VALUES = "rdm/rdm_2e_indices", "rdm/rdm_2e_values"


def write_part(path, orbitals, count, back_end=trexio.TREXIO_HDF5, compression=0):
    records = samples.sparse(np.random.default_rng(count), 4, orbitals, count)
    with trexio.File(path, "w", back_end, compression=compression) as f:
        f.update({"mo.num": orbitals, "rdm.2e": records})
    return records


def assert_holds(path, pieces, index_type):
    indices, values = map(np.concatenate, zip(*pieces))
    with h5py.File(path) as f:
        assert f[INDICES].dtype == index_type
        np.testing.assert_array_equal(f[INDICES][()], indices.ravel())
        np.testing.assert_array_equal(f[VALUES][()], values)


@pytest.mark.parametrize("compression", [0, 1])
@pytest.mark.parametrize(
    ("orbitals", "index_type"), [(254, "u1"), (255, "u2"), (65_534, "u2"), (65_535, "i4")]
)
def test_parts_of_every_kind_follow_each_other(tmp_path, orbitals, index_type, compression):
    kinds = [
        {"count": 7, "back_end": trexio.TREXIO_TEXT},  # still gathered when the next one comes
        {"count": 300_001},
        {"count": 20_000, "compression": 1},
        {"count": 3},
    ]
    paths = [tmp_path / f"part{number}" for number in range(len(kinds))]
    pieces = [write_part(path, orbitals, **kind) for path, kind in zip(paths, kinds)]
    merge(paths, tmp_path / "whole.h5", compression=compression)
    assert_holds(tmp_path / "whole.h5", pieces, index_type)
    with h5py.File(tmp_path / "whole.h5") as f:
        assert (f[INDICES].compression == "gzip") == bool(compression)


@pytest.mark.parametrize("orbitals", [70, 300])
def test_a_plain_copy_never_widens(tmp_path, monkeypatch, orbitals):
    records = write_part(tmp_path / "in.h5", orbitals, 50_000)
    monkeypatch.delattr(trexio.File, "records")
    monkeypatch.delattr(trexio.File, "append")
    convert(tmp_path / "in.h5", tmp_path / "out.h5")
    assert_holds(tmp_path / "out.h5", [records], "u1" if orbitals < 255 else "u2")


@pytest.mark.parametrize("orbitals", [70, 300])
@pytest.mark.parametrize("place", [0, 199_999])
def test_an_index_past_the_orbitals_is_not_copied(tmp_path, orbitals, place):
    write_part(tmp_path / "in.h5", orbitals, 50_000)
    with h5py.File(tmp_path / "in.h5", "r+") as f:
        f[INDICES][place] = orbitals
    with pytest.raises(ValueError, match=f"record {place // 4} has the index {orbitals}"):
        merge([tmp_path / "in.h5"], tmp_path / "out.h5")
    assert not (tmp_path / "out.h5").exists()


def test_indices_under_a_dimension_that_has_shrunk_are_not_read(tmp_path):
    write_part(tmp_path / "in.h5", 200, 50_000)
    with trexio.File(tmp_path / "in.h5", "u") as f:
        f["mo.num"] = 100
    data = trexio.formats.read(tmp_path / "in.h5").changed({"mo.num": 200})
    with pytest.raises(ValueError, match="outside 0 to 99"):
        trexio.formats.write(data, tmp_path / "out.h5")


def test_a_part_is_checked_against_the_whole(tmp_path):
    write_part(tmp_path / "in.h5", 200, 50_000)
    data = trexio.formats.read(tmp_path / "in.h5")
    with pytest.raises(ValueError, match="outside 0 to 99"):
        trexio.formats.write(data.changed({"mo.num": 100}), tmp_path / "out.h5")
    trexio.formats.write(data.changed({"mo.num": 300}), tmp_path / "out.h5")
    assert_holds(tmp_path / "out.h5", [data["rdm.2e"].whole()], "u2")
