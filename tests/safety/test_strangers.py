"""Paths that are no TREXIO file, and fields that the format does not know."""

import os

import h5py
import numpy as np
import pytest
import trexio
from support import assert_same, contents, fingerprint, refused


def foreign_hdf5(path):
    with h5py.File(path, "w") as f:
        f["metadata/author"] = "someone"


def truncated(path):
    trexio.File(path, "w").close()
    os.truncate(path, path.stat().st_size // 2)


def working_folder(path):
    path.mkdir()
    (path / "notes.txt").write_text("mine")


@pytest.mark.parametrize("mode", "rwu")
@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (working_folder, "this folder"),
        (
            lambda path: path.write_text(
                "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n"
            ),
            "Git LFS pointer",
        ),
        (
            lambda path: path.write_text("<html>Not found</html>"),
            "neither an HDF5 file nor a folder",
        ),
        pytest.param(foreign_hdf5, "this HDF5 file holds no TREXIO field", marks=pytest.mark.hdf5),
        pytest.param(truncated, "truncated", marks=pytest.mark.hdf5),
    ],
)
def test_each_has_its_own_message_and_is_left_alone(make, cause, mode, path, capfd):
    make(path)
    before = fingerprint(path)
    with pytest.raises(trexio.StorageError, match=cause):
        trexio.File(path, mode)
    assert fingerprint(path) == before
    assert capfd.readouterr() == ("", "")


def test_a_pipe_is_refused_without_waiting(path):
    os.mkfifo(path)
    with refused("FILE_ERROR", "pipe"):
        trexio.File(path)


PRIVATE = {
    trexio.Field("mo.count", "scalar", np.int64, ()): 7,
    trexio.Field("mo.shift", "scalar", np.float64, ()): 2.0,
    trexio.Field("mo.note", "string", str, ()): "two\nlines",
    trexio.Field("mo.tags", "string", str, (2,)): ["a b", ""],
    trexio.Field("mo_2e_int.grid", "dense", np.float64, (2, 3)): np.arange(6.0).reshape(2, 3),
    trexio.Field("my_code.steps", "dense", np.int64, (2,)): [1, -2],
    trexio.Field("my_code.pairs", "sparse", np.float64, (0, 0)): ([[0, 100_000]], [0.5]),
    trexio.Field("determinant.coefficient_state_1", "buffered", np.float64, (0,)): [0.6, 0.8],
}


def test_private_fields_are_listed_read_and_kept(opener):
    with opener("w") as f:
        for field, value in PRIVATE.items():
            f.define(field)
            f[field.name] = value
    with opener("w") as f:
        f.update(
            {"mo.energy": [1, 2], "mo_2e_int.eri_cholesky_num": 1, "determinant.coefficient": [1]}
        )
    with opener("r") as f:
        assert list(f)[-len(PRIVATE) :] == sorted(field.name for field in PRIVATE)
        assert [f.describe(field.name) for field in PRIVATE] == list(PRIVATE)
        assert_same(f, {field.name: value for field, value in PRIVATE.items()})
    with opener("u") as f:
        trexio.delete_mo(f)
        del f["my_code.pairs"]
    with opener("r") as f:
        assert not {"mo.count", "my_code.pairs"} & set(f)


@pytest.mark.parametrize("name", ["../x.y", "a.b/c", "nodot", "mo.energy", "mo.2e_int", "cell.G_a"])
def test_a_private_name_must_be_plain_and_free(opener, name):
    with opener("w") as f, pytest.raises(trexio.Error):
        f.define(trexio.Field(name, "scalar", np.int64, ()))


@pytest.mark.parametrize(
    ("name", "private"),
    [
        ("text_qmckl_be2_2021_10", "basis.num"),
        pytest.param("v100_gamess_butadiene.h5", "basis.num", marks=pytest.mark.hdf5),
        pytest.param(
            "v220_gamess_hno_cas.h5", "determinant.coefficient_state_1", marks=pytest.mark.hdf5
        ),
    ],
)
def test_private_fields_of_real_files_survive_a_write(corpus, name, private, path):
    trexio._cp(corpus / "trexio" / name, path)
    before = contents(path)
    with trexio.File(path, "w") as f:
        f["basis.e_cut"] = 1
        for stream in {"determinant.list", "determinant.coefficient"} & set(f):
            f.append(stream, f.records(stream, 0, 1))
            del before[stream]
    before.pop("determinant.num", None)
    assert private in before
    assert_same(contents(path), before)
