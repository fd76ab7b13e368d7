"""A stranger's file reads no other file."""

import h5py
import numpy as np
import pytest
import trexio
from pyscf import gto, scf
from support import assert_same, contents, fingerprint
from trexio.cli import main
from trexio.formats import read
from trexio.wavefunction import DataError, load_state

SECRET = {"nucleus.label": ["Secret"], "nucleus.charge": [1], "nucleus.coord": [[0, 0, 0]]}


def make(path, values):
    path.parent.mkdir(exist_ok=True)
    with trexio.File(path, "w", trexio.TREXIO_TEXT) as f:
        f.update(values)
    return path


@pytest.fixture(params=["absolute", "upwards", "symbolic", "through a symbolic folder"])
def link(request, tmp_path):
    """A name in the folder `theirs` for the file `mine/main`."""
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs" / "main").symlink_to(tmp_path / "mine" / "main")
    (tmp_path / "theirs" / "sub").symlink_to(tmp_path / "mine")
    names = {"absolute": str(tmp_path / "mine" / "main"), "upwards": "../mine/main"}
    return (names | {"symbolic": "main"}).get(request.param, "sub/main")


def test_a_link_out_of_the_folder_is_not_followed(link, tmp_path, capsys):
    # Its own second state has the name of the stranger's file, but in its own folder.
    make(tmp_path / "mine" / "main", SECRET | {"state.file_name": ["main", "state"]})
    state = make(tmp_path / "theirs" / "state", {"state.id": 1, "state.file_name": [link, "state"]})
    out = tmp_path / "out.xyz"
    for arguments, status in [
        (["show", state], 0),
        (["show", state, "nucleus.label"], 2),
        (["check", state], 1),
        (["convert", state, out], 2),
        (["extract", state, out, "--state", "0"], 2),
    ]:
        assert main(list(map(str, arguments))) == status
        said = "".join(capsys.readouterr())
        assert "does not link back" in said
        assert "Secret" not in said
    assert not out.exists()


def test_nor_is_the_link_to_a_further_state(link, tmp_path, capsys):
    make(tmp_path / "mine" / "main", SECRET | {"state.id": 1})
    first = make(tmp_path / "theirs" / "first", {"state.file_name": ["first", link]})
    assert main(["extract", str(first), str(tmp_path / "out.xyz"), "--state", "1"]) == 2
    assert "does not link back" in capsys.readouterr().err


def test_files_that_link_to_each_other_may_be_anywhere(link, tmp_path):
    make(tmp_path / "mine" / "main", SECRET | {"state.file_name": ["main", "../theirs/state"]})
    state = make(tmp_path / "theirs" / "state", {"state.id": 1, "state.file_name": [link, "state"]})
    assert load_state(state)["nucleus.label"] == ["Secret"]


def test_states_that_are_links_into_a_store(tmp_path):
    names = {"state.file_name": ["main", "state"]}
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "main").symlink_to(make(tmp_path / "a" / "key", SECRET | names))
    state = tmp_path / "work" / "state"
    state.symlink_to(make(tmp_path / "b" / "key", names | {"state.id": 1}))
    assert load_state(state)["nucleus.label"] == ["Secret"]


@pytest.mark.parametrize(
    "member", ["metadata.txt", "nucleus.txt", "csf_coefficient.txt", "csf_coefficient.txt.size"]
)
def test_a_symbolic_link_in_a_text_folder_is_read_but_never_written_through(member, tmp_path):
    mine, theirs = (make(tmp_path / name, SECRET | {"csf.coefficient": [1]}) for name in "ab")
    (theirs / member).unlink()
    (theirs / member).symlink_to(mine / member)
    before = fingerprint(mine)
    with trexio.File(theirs, "u") as f:
        f.append("csf.coefficient", [2])
        f["nucleus.charge"] = [3]
    assert_same(contents(theirs), SECRET | {"csf.coefficient": [1, 2], "nucleus.charge": [3]})
    assert fingerprint(mine) == before


@pytest.mark.parametrize("way", ["storage", "link", "link behind a soft one", "virtual"])
def test_a_checkpoint_takes_no_data_from_other_files(way, tmp_path):
    path, other = tmp_path / "h2.chk", tmp_path / "other.h5"
    scf.RHF(gto.M(atom="H 0 0 0; H 0 0 0.7", verbose=0)).run(chkfile=str(path))
    name = "scf/mo_energy"
    with h5py.File(path, "r+") as f, h5py.File(other, "w") as elsewhere:
        energies = elsewhere["data"] = f.pop(name)[()]
        if way == "storage":
            np.asarray(energies).tofile(tmp_path / "raw")
            f.create_dataset(name, (2,), float, external=[(tmp_path / "raw", 0, 16)])
        elif way == "link":
            f[name] = h5py.ExternalLink(other, "data")
        elif way == "virtual":
            layout = h5py.VirtualLayout((2,), float)
            layout[:] = h5py.VirtualSource(elsewhere["data"])
            f.create_virtual_dataset(name, layout)
        else:
            f["aside"], f[name] = h5py.ExternalLink(other, "/"), h5py.SoftLink("/aside/data")
    with pytest.raises(DataError, match="takes its data from another file"):
        read(path)
