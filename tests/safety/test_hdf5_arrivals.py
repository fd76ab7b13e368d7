"""HDF5 files that h5py wrote, changed or damaged."""

import h5py
import numpy as np
import pytest
import trexio
from support import assert_same, contents, refused

pytestmark = pytest.mark.hdf5


@pytest.fixture
def make(path):
    """A file with only the groups in use: names with @ are attributes."""

    def make_file(objects, **options):
        with h5py.File(path, "a") as f:
            for name, value in objects.items():
                group = f.require_group(name.lstrip("@").split(".")[0])
                key = name.lstrip("@").replace(".", "_")
                if name.startswith("@"):
                    group.attrs[key] = value
                elif isinstance(value, dict):
                    group.create_dataset(key, **value)
                else:
                    group.create_dataset(key, data=value, **options)
        return path

    return make_file


@pytest.mark.parametrize(
    "options",
    [{}, {"compression": "gzip", "shuffle": True, "fletcher32": True}],
    ids=["plain", "gzip"],
)
@pytest.mark.parametrize(
    ("integer", "real"), [("i1", "f2"), (">i4", ">f4"), ("u8", ">f8"), ("f8", "i2")]
)
def test_other_number_types(make, integer, real, options):
    path = make(
        {
            "@mo.num": np.array([2], integer),
            "@state.energy": np.array(-76, real),
            "@pbc.periodic": True,
            "mo.spin": np.array([0, 1], integer),
            "mo.energy": np.array([-2, 3], real),
            "amplitude.single_indices": np.array([0, 1], integer),
            "amplitude.single_values": np.array([4], real),
        },
        **options,
    )
    expected = {
        "mo.num": 2,
        "state.energy": -76,
        "pbc.periodic": 1,
        "mo.spin": [0, 1],
        "mo.energy": [-2, 3],
    }
    assert_same(contents(path), expected | {"amplitude.single": ([[0, 1]], [4])})
    with trexio.File(path, "w") as f:
        f.append("amplitude.single", [[1, 0]], [0.1])
        f["ao.num"] = 3
    assert_same(contents(path), {"amplitude.single": ([[0, 1], [1, 0]], [4, 0.1]), "ao.num": 3})


@pytest.mark.parametrize(
    "dtype", [h5py.string_dtype(), h5py.string_dtype(length=12), "S12"], ids=str
)
def test_other_string_types(make, dtype):
    texts = np.array(["Schrödinger".encode(), b""], dtype)
    path = make({"@mo.num": 2, "mo.class": texts, "@mo.type": texts[:1], "@basis.type": "Slater"})
    assert_same(
        contents(path),
        {"mo.class": ["Schrödinger", ""], "mo.type": "Schrödinger", "basis.type": "Slater"},
    )


HUGE = {"shape": (10**12,), "dtype": "f8", "chunks": (1000,)}


@pytest.mark.parametrize(
    ("objects", "name", "place"),
    [
        (
            {"@mo.num": 3, "mo.energy": [1.0, 2.0]},
            "mo.energy",
            "shape (2), but its dimensions say (3)",
        ),
        ({"@nucleus.num": 2, "nucleus.coord": np.ones((3, 2))}, "nucleus.coord", "shape (3, 2)"),
        ({"@mo.num": -1, "mo.energy": [1.0]}, "mo.energy", "mo.num is -1"),
        ({"@mo.num": 2**40, "rdm.1e": [[1.0]]}, "rdm.1e", "too large"),
        ({"@mo.num": np.uint64(2**63)}, "mo.num", "mo.num"),
        ({"@mo.num": 2.5}, "mo.num", "mo.num"),
        ({"@mo.num": [1, 2]}, "mo.num", "shape (2)"),
        ({"@mo.num": "2"}, "mo.num", "not stored as numbers"),
        ({"@mo.type": 2}, "mo.type", "not stored as text"),
        ({"@mo.num": 1, "mo.spin": [np.nan]}, "mo.spin", "mo.spin"),
        (
            {"@mo.num": 10**12, "mo.energy": HUGE},
            "mo.energy",
            "more elements than the file can hold",
        ),
        ({"csf.coefficient": HUGE}, "csf.coefficient", "more elements than the file can hold"),
        ({"rdm.2e_indices": [0] * 7, "rdm.2e_values": [1.0, 2.0]}, "rdm.2e", "whole records"),
        ({"rdm.2e_indices": [2**40] * 4, "rdm.2e_values": [1.0]}, "rdm.2e", "rdm_2e_indices"),
        (
            {"@mo.num": 2, "@determinant.num": 3, "determinant.list": [1, 1]},
            "determinant.list",
            "determinant.num is 3",
        ),
    ],
)
def test_damage_is_an_error_that_names_the_place(make, objects, name, place, capfd):
    with trexio.File(make(objects | {"@ao.num": 1})) as f, pytest.raises(trexio.Error) as caught:
        f[name]
    assert place in str(caught.value)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("way", ["link", "group link", "soft link", "storage", "virtual"])
def test_other_files_are_not_reached(make, way, tmp_path):
    other, raw = str(tmp_path / "other.h5"), tmp_path / "raw"
    with h5py.File(other, "w") as f:
        f["cell/cell_a"] = np.ones(3)
    raw.write_bytes(np.ones(3).tobytes())
    with h5py.File(path := make({"@ao.num": 1}), "a") as f:
        f["cell" if way == "group link" else "door"] = h5py.ExternalLink(other, "cell")
        if way == "link":
            f["cell/cell_a"] = h5py.ExternalLink(other, "cell/cell_a")
        elif way == "soft link":
            f["cell/cell_a"] = h5py.SoftLink("/door/cell_a")
        elif way == "storage":
            f.create_dataset("cell/cell_a", (3,), "f8", external=[(raw, 0, 24)])
        elif way == "virtual":
            layout = h5py.VirtualLayout((3,), "f8")
            layout[:] = h5py.VirtualSource(other, "cell/cell_a", (3,))
            f.create_virtual_dataset("cell/cell_a", layout)
    with h5py.File(path) as f:
        assert_same(f["cell/cell_a"][()], np.ones(3))
    with trexio.File(path) as f, refused("FILE_ERROR", "cell", "external"):
        trexio.read_cell_a(f)


@pytest.mark.parametrize("name", ["csf.coefficient", "amplitude.single_values"])
def test_what_is_added_to_a_stream_with_a_lossy_filter_is_not_rounded(make, name):
    column = {"data": [0.25, 0.5], "maxshape": (None,), "chunks": (1000,), "scaleoffset": 2}
    indices = {"data": [0, 1, 1, 0], "maxshape": (None,), "chunks": (1000,), "scaleoffset": 1}
    path = make({"@mo.num": 300, name: column, "amplitude.single_indices": indices})
    with trexio.File(path, "w") as f:
        if name == "csf.coefficient":
            f.append(name, [np.pi])
            expected = {name: [0.25, 0.5, np.pi]}
        else:
            f.append("amplitude.single", [[299, 7]], [np.pi])
            expected = {"amplitude.single": ([[0, 1], [1, 0], [299, 7]], [0.25, 0.5, np.pi])}
    assert_same(contents(path), expected)


def test_objects_without_a_counterpart_stay(make):
    path = make({"@mo.num": 1, "mo.complex": [1j]})
    with trexio.File(path, "u") as f:
        f["mo.num"] = 2
        assert "mo.complex" not in list(f)
    with h5py.File(path) as f:
        assert f["mo/mo_complex"][0] == 1j


def test_compressed_files_are_smaller_checked_and_read_by_the_reference(path, tmp_path, reference):
    n = np.arange(200_000)
    values = {
        "mo.num": 300,
        "rdm.1e": np.eye(300),
        "rdm.2e": (np.add.outer(n, range(4)) % 300, n / 8),
    }
    for name, level in ((path, 4), (tmp_path / "plain", 0)):
        with trexio.File(name, "w", compression=level) as f:
            f.update(values)
    assert path.stat().st_size < (tmp_path / "plain").stat().st_size / 4
    assert_same(reference.read(path), values)
    with trexio.File(path, "w") as f:
        f.append("rdm.2e", [[1, 2, 3, 4]], [5])
        assert_same(f.records("rdm.2e", -2)[1], [n[-1] / 8, 5])
    with h5py.File(path) as f:
        assert {(d.shuffle, d.compression, d.fletcher32) for d in f["rdm"].values()} == {
            (True, "gzip", True)
        }
        chunk = f["rdm/rdm_2e_values"].id.get_chunk_info(0)
    damaged = bytearray(path.read_bytes())
    damaged[chunk.byte_offset + 100] ^= 1
    path.write_bytes(damaged)
    with refused("FILE_ERROR", "checksum"):
        contents(path)


@pytest.mark.parametrize("name", ["qmc.psi", "csf.coefficient"])
def test_a_missing_filter_is_named(path, name):
    with trexio.File(path, "w") as f:
        f["qmc.num"] = 1000
    with h5py.File(path, "r+") as f:
        group = f[name.split(".")[0]]
        group.create_dataset(name.replace(".", "_"), data=np.zeros(1000), compression="lzf")
    with trexio.File(path) as f, refused("FILE_ERROR", "filter 32000 (lzf)") as caught:
        f[name]
    assert "salvage" not in str(caught.value)
    assert not trexio.recover(path)
