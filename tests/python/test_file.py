"""File as an object and as a mapping, and the exceptions."""

import gc
import inspect
import pickle
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import trexio
from support import assert_same, contents, refused, run, samples
from trexio._binding import refusal


def test_update_orders_the_writes_and_infers_dimensions(opener):
    with opener("w") as f:
        f.update(
            {
                "determinant.list": [[1, 1], [2, 2]],
                "csf.det_coefficient": ([[0, 1]], [1.0]),
                "csf.coefficient": [1.0],
                "mo.coefficient": np.ones((2, 5)),
                "electron.up_num": 1,
                "electron.dn_num": 1,
                "qmc.point": np.zeros((4, 2, 3)),
            }
        )
        assert_same(
            f,
            {
                "mo.num": 2,
                "ao.num": 5,
                "csf.num": 1,
                "qmc.num": 4,
                "electron.num": 2,
                "determinant.num": 2,
            },
        )
        f.update({"mo.num": 2, "mo.energy": [1, 2]})


@pytest.mark.parametrize(
    ("extra", "code"),
    [
        ({"nucleus.label": ["H"]}, "UNSAFE_ARRAY_DIM"),
        ({"nucleus.coord": np.zeros((2, 4))}, "UNSAFE_ARRAY_DIM"),
        ({"mo.class": ["a", "b\n", "c"]}, "INVALID_ARG_2"),
        ({"mo.type": "other"}, "ATTR_ALREADY_EXISTS"),
        ({"qmc.num": 0}, "INVALID_NUM"),
        ({"rdm.2e": ([[0, 0, 0, 3]], [1.0])}, "INVALID_MO_INDEX"),
        ({"ao_2e_int.eri": ([[0, 0, 0, 0]], [1.0])}, "ATTR_MISSING"),
        ({"determinant.num": 4}, "INVALID_DETERMINANT_NUM"),
        ({"nucleus.cord": 1}, "INVALID_ID"),
    ],
)
def test_update_checks_all_before_writing_any(opener, path, extra, code):
    with opener("w") as f:
        f.update({"mo.num": 3, "mo.type": "RHF"})
        before = list(f)
        with refused(code, str(path)):
            f.update({"nucleus.charge": [1, 1]} | extra)
        assert list(f) == before


def test_update_copies_a_file(opener):
    values = samples.every_field()
    with trexio.File("source", "w", trexio.TREXIO_MEMORY) as source, opener("w") as f:
        source.update(values)
        f.update(source)
        assert_same(f, values)


def test_the_mapping(opener):
    with opener("u") as f:
        f["mo.num"] = 2
        f.append("amplitude.single", [[0, 1], [1, 1], [1, 0]], [1, 2, 3])
        assert list(f) == [
            "metadata.package_version",
            "metadata.unsafe",
            "mo.num",
            "amplitude.single",
        ]
        assert (len(f), f.get("mo.energy"), "no.such" in f, "mo" in f, 3 in f) == (
            4,
            None,
            False,
            False,
            False,
        )
        assert f.shape("amplitude.single") == (3,)
        assert_same(f.records("amplitude.single", -2), ([[1, 1], [1, 0]], [2, 3]))
        assert [len(values) for _, values in f.chunks("amplitude.single", 2)] == [2, 1]
        assert f.describe("nucleus.coord") == trexio.Field(
            "nucleus.coord", "dense", np.float64, ("nucleus.num", 3)
        )
        assert "mo.num=2" in repr(f)
        del f["amplitude.single"]
        with pytest.raises(KeyError):
            del f["amplitude.single"]
        assert {f: 1}[f] == 1


def test_a_closed_file_refuses_every_use(opener):
    f = opener("w")
    f.close()
    f.close()
    assert not f.isOpen
    assert "closed" in repr(f)
    for use in (
        lambda: f["mo.num"],
        lambda: trexio.has_mo(f),
        lambda: trexio.write_mo_num(f, 1),
        lambda: list(f),
        f.flush,
    ):
        with pytest.raises(trexio.Error, match="closed"):
            use()


def test_the_back_end_of_an_existing_file_is_detected(on_disk, path):
    trexio.File(path, "w", on_disk).close()
    for mode in "rwu":
        for choice in (None, trexio.TREXIO_AUTO):
            with trexio.File(path, mode, choice) as f:
                assert (f.back_end, f.mode, f.filename, f.inquire()) == (
                    on_disk,
                    mode,
                    str(path),
                    True,
                )


def test_a_new_file_is_hdf5_or_says_how_to_get_it(path):
    if trexio.has_back_end(trexio.TREXIO_HDF5):
        assert trexio.File(path, "w").back_end == trexio.TREXIO_HDF5
    else:
        with refused("BACK_END_MISSING", "libhdf5-dev", "-Dhdf5=enabled"):
            trexio.File(path, "w")
        assert not path.exists()


def test_a_collected_file_is_closed(on_disk, path):
    trexio.File(path, "w", on_disk)["electron.up_num"] = 1
    gc.collect()
    assert contents(path)["electron.num"] == 1


def test_an_error_in_the_block_is_not_hidden_by_closing(opener):
    with (
        pytest.raises(ZeroDivisionError),
        pytest.warns(RuntimeWarning, match="electron.num"),
        opener("w") as f,
    ):
        f.update({"electron.up_num": 1, "electron.num": 3})
        raise ZeroDivisionError


def test_copying_a_file(on_disk, path, tmp_path):
    with trexio.File(path, "w", on_disk) as f:
        f["csf.coefficient"] = [1.0]
        trexio._cp(path, tmp_path / "copy")
    assert contents(tmp_path / "copy")["csf.coefficient"] == [1.0]
    with pytest.raises(FileExistsError):
        trexio._cp(path, tmp_path / "copy")


def test_errors_are_also_the_built_in_ones(opener):
    with pytest.raises(FileNotFoundError) as missing:
        opener("r")
    with opener("w") as f:
        with pytest.raises(KeyError) as absent:
            f["mo.num"]
        with pytest.raises(ValueError) as invalid:
            f["mo.num"] = -1
        with pytest.raises(TypeError):
            f["mo.num"] = "one"
    with opener("r") as f, pytest.raises(PermissionError) as forbidden:
        f["mo.num"] = 1
    for error in (
        missing.value,
        absent.value,
        invalid.value,
        forbidden.value,
        trexio.Error(trexio.TREXIO_END),
    ):
        copy = pickle.loads(pickle.dumps(error))
        assert isinstance(error, trexio.Error)
        assert (type(copy), str(copy), copy.message) == (
            type(error),
            str(error),
            trexio.string_of_error(error.error),
        )


def test_contiguous_arrays_cross_without_a_copy(opener):
    matrix, indices = np.ones((500, 500)), np.zeros((250_000, 2), np.int32)
    with opener("w") as f:
        f["mo.num"] = 500
        tracemalloc.start()
        trexio.write_rdm_1e(f, matrix)
        trexio.write_amplitude_single(f, 0, len(indices), indices, matrix.ravel())
        _, writing = tracemalloc.get_traced_memory()
        trexio.read_rdm_1e(f)
        _, reading = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert writing < 0.1 * matrix.nbytes
    assert reading < 1.1 * matrix.nbytes


def test_every_function_is_documented_and_typed():
    assert (Path(trexio.__file__).parent / "py.typed").exists()
    for name, function in inspect.getmembers(trexio, inspect.isfunction):
        assert function.__doc__, name
        assert set(function.__annotations__) == {
            "return",
            *inspect.signature(function).parameters,
        }, name


def test_importing_loads_the_binding_alone(tmp_path):
    code = "import sys, trexio; print([m for m in sys.modules if m.startswith('trexio.') and m[7] != '_'])"
    loaded = run(sys.executable, "-c", code, cwd=tmp_path).stdout.strip()
    assert loaded == "['trexio.pytr']"  # one function of the binding, where Psi4 looks for it


def test_update_checks_csfs_against_the_stored_determinants(opener):
    with opener("w") as f:
        f.update(
            {
                "mo.num": 3,
                "electron.up_num": 1,
                "electron.dn_num": 0,
                "determinant.list": [[1, 0], [2, 0], [4, 0]],
            }
        )
        with refused("INVALID_MO_INDEX", "csf.det_coefficient: record 0"):
            f.update({"csf.num": 1, "csf.det_coefficient": ([[0, 3]], [1.0])})
        f.update({"csf.num": 1, "csf.det_coefficient": ([[0, 2]], [1.0])})


def test_a_script_that_never_closes_its_file(on_disk, tmp_path):
    code = f"import trexio; f = trexio.File('file', 'w', {on_disk}); f['electron.up_num'] = 1"
    assert run(sys.executable, "-c", code, cwd=tmp_path).stderr == ""
    assert contents(tmp_path / "file")["electron.num"] == 1


def test_a_file_that_failed_to_open_is_a_closed_one(path):
    f = trexio.File.__new__(trexio.File)
    with pytest.raises(FileNotFoundError):
        f.__init__(path)
    f.close()
    assert not f.isOpen and "closed" in repr(f)


def test_the_mapping_goes_by_its_own_methods_and_attributes(path):
    class Hiding(trexio.File):
        def __contains__(self, name):
            return name != "mo.num" and super().__contains__(name)

    with Hiding(path, "u", trexio.TREXIO_MEMORY) as f:
        f["mo.num"] = 2
        assert f.get("mo.num") is None
        f.mode, f.filename = "w", "label"
        with refused("ATTR_ALREADY_EXISTS", "label: mo.num"):
            f.update({"mo.num": 3})


def test_an_overflow_and_a_lack_of_memory_are_the_built_in_errors():
    assert isinstance(refusal(trexio.TREXIO_INT_SIZE_OVERFLOW, ""), OverflowError)
    assert isinstance(refusal(trexio.TREXIO_ALLOCATION_FAILED, ""), MemoryError)
