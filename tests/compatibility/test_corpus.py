"""Real files from other programs and older library versions."""

import csv
import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import trexio
from support import assert_same, contents, fingerprint, run


def index():
    if not os.environ.get("TREXIO_CORPUS"):
        return [pytest.param(None, marks=pytest.mark.skip(reason="TREXIO_CORPUS is not set"))]
    with open(Path(os.environ["TREXIO_CORPUS"], "trexio", "INDEX.tsv")) as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    return [
        pytest.param(row, id=row["name"], marks=[pytest.mark.hdf5] * row["name"].endswith(".h5"))
        for row in rows
    ]


def with_h5py(path):
    import h5py

    with h5py.File(path) as f:
        found = {name: value for group in f.values() for name, value in group.attrs.items()}
        found |= {name: dataset[()] for group in f.values() for name, dataset in group.items()}
    is_text = {name: np.asarray(value).dtype.kind in "OS" for name, value in found.items()}
    return {
        name: np.char.decode(np.asarray(v, "S")) if is_text[name] else v
        for name, v in found.items()
    }


def flattened(values):
    found = {}
    for name, value in values.items():
        key = name.replace(".", "_")
        found |= (
            {f"{key}_indices": value[0], f"{key}_values": value[1]}
            if isinstance(value, tuple)
            else {key: value}
        )
    return {key: np.ravel(value) for key, value in found.items()}


@pytest.mark.parametrize("row", index())
def test_we_read_what_the_reference_and_h5py_read(row, corpus, reference, tmp_path):
    path = corpus / "trexio" / row["name"]
    before = fingerprint(path)
    ours = contents(path)
    assert fingerprint(path) == before

    copy = tmp_path / "copy"  # the reference writes even when it reads
    (shutil.copytree if path.is_dir() else shutil.copy)(
        path, copy, **({"copy_function": shutil.copyfile} if path.is_dir() else {})
    )
    copy.chmod(0o700)
    theirs = reference.read(copy, skip=row["reference_2.6.1_fails_on"].split(","))
    assert len(theirs) > 10
    assert_same(ours, theirs)
    if path.is_file():
        stored = {key: np.ravel(value) for key, value in with_h5py(path).items()}
        assert set(flattened(ours)) - {"pbc_k_point_num"} == set(stored) - {"pbc_k_point_num"}
        assert_same(flattened(ours), stored)


def test_a_determinant_list_of_ten_columns(corpus):
    path = corpus / "trexio" / "text_gamess_butadiene_dets"
    expected = np.loadtxt(path / "determinant_list.txt", dtype=np.int64)
    with trexio.File(path) as f:
        assert_same(f["determinant.list"], expected)
        assert_same(trexio.read_determinant_list(f, 3001, 7)[0], expected[3001:3008])


def test_arrays_of_a_text_file_older_than_their_dimension(corpus):
    with trexio.File(corpus / "trexio" / "text_qmckl_be2_2021_10") as f:
        assert "basis.shell_num" not in f
        assert f["basis.num"] == 12
        assert trexio.read_basis_shell_ang_mom(f).tolist() == [0, 0, 0, 1, 1, 2] * 2


@pytest.mark.hdf5
def test_a_lone_k_point(corpus):
    path = corpus / "trexio" / "v220_wbn_periodic_complex.h5"
    with trexio.File(path) as f:
        assert trexio.read_pbc_k_point_num(f) == 1
        assert_same(trexio.read_pbc_k_point(f), with_h5py(path)["pbc_k_point"][None])


READ_WITHOUT_RIGHTS = """
import os, sys, trexio
if os.getuid() == 0:
    os.setuid(65534)
assert not os.access(".", os.W_OK) and not os.access(sys.argv[1], os.W_OK)
print(len(dict(trexio.File(sys.argv[1]))))
"""


@pytest.mark.parametrize(
    "name", ["text_pyscf_n2", pytest.param("v261_pyscf_n2.h5", marks=pytest.mark.hdf5)]
)
def test_reading_in_a_read_only_folder(corpus, name, tmp_path):
    run("cp", "-R", corpus / "trexio" / name, tmp_path)
    run("chmod", "-R", "a=rX", tmp_path)
    count = run(sys.executable, "-c", READ_WITHOUT_RIGHTS, name, cwd=tmp_path).stdout
    assert int(count) == len(contents(corpus / "trexio" / name))
