"""Each library reads what the other writes."""

import numpy as np
import pytest
import trexio
from support import SPEC, assert_same, contents, run, samples
from support.reference import ADDITIONS, Ours

from generator.model import Kind


def sparse_fields(limit):
    rng = np.random.default_rng(limit)
    fields = [f for f in SPEC.fields if f.kind is Kind.SPARSE and f.name not in ADDITIONS]
    values = {axis: limit for field in fields for axis in field.shape if axis != "determinant.num"}
    values |= {
        "electron.up_num": 2,
        "electron.dn_num": 1,
        "determinant.list": samples.determinants(4, limit, 2, 1),
    }
    return values | {field.name: samples.sparse(rng, len(field.shape), limit) for field in fields}


CASES = {"every field": samples.every_field(additions=False)}
CASES |= {f"sparse below {limit}": sparse_fields(limit) for limit in (254, 255, 65534, 65535)}


@pytest.fixture(params=CASES)
def values(request):
    return CASES[request.param]


def test_each_reads_the_other(reference, on_disk, values, tmp_path):
    for name, writer, reader in (("ours", Ours(), reference), ("theirs", reference, Ours())):
        writer.write(tmp_path / name, on_disk, values)
        assert_same(reader.read(tmp_path / name), values)


def test_text_files_match_byte_for_byte(reference, values, tmp_path):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    Ours().write(ours, trexio.TREXIO_TEXT, values)
    reference.write(theirs, trexio.TREXIO_TEXT, values)
    assert sorted(p.name for p in ours.iterdir()) == sorted(p.name for p in theirs.iterdir())
    for file in theirs.iterdir():
        mine = (ours / file.name).read_bytes()
        if file.suffix == ".size":
            totals = [
                sum(int(line.split()[0]) for line in text.splitlines())
                for text in (mine, file.read_bytes())
            ]
            assert totals[0] == totals[1], file.name
        else:
            assert mine == file.read_bytes(), file.name


@pytest.mark.hdf5
@pytest.mark.parametrize("checksums", ["on", "off"])
def test_hdf5_objects_have_the_same_types_and_shapes(
    reference, values, checksums, tmp_path, monkeypatch
):
    import h5py

    monkeypatch.setenv("TREXIO_CHECKSUMS", checksums)

    def objects(path):
        found = {}
        with h5py.File(path) as f:
            for group in f.values():
                found |= {name: (d.id.get_type(), d.shape, d.maxshape) for name, d in group.items()}
                found |= {
                    name: (group.attrs.get_id(name).get_type(), group.attrs.get_id(name).shape)
                    for name in group.attrs
                }
            return found, set(f) - {"auxbasis"}

    Ours().write(tmp_path / "ours", trexio.TREXIO_HDF5, values)
    reference.write(tmp_path / "theirs", trexio.TREXIO_HDF5, values)
    assert objects(tmp_path / "ours") == objects(tmp_path / "theirs")
    superblocks = [(tmp_path / name).read_bytes()[8] for name in ("ours", "theirs")]
    assert superblocks == [2 if checksums == "on" else 0, 0]


def test_the_libraries_take_turns_appending(reference, on_disk, path):
    rng = np.random.default_rng(1)
    reference.write(path, on_disk, {"mo.num": 70, "electron.up_num": 3, "electron.dn_num": 2})
    turns = [
        {
            "mo_2e_int.eri": samples.sparse(rng, 4, 70, count),
            "determinant.list": samples.determinants(count, 70, 3, 2, count),
            "determinant.coefficient": samples.floats(rng, count),
        }
        for count in (4, 3000, 10, 6)
    ]
    for writer, turn in zip((reference, Ours()) * 2, turns):
        writer.write(path, on_disk, turn)
    expected = {
        name: np.concatenate([t[name] for t in turns])
        for name in ("determinant.list", "determinant.coefficient")
    }
    expected["mo_2e_int.eri"] = tuple(
        map(np.concatenate, zip(*(t["mo_2e_int.eri"] for t in turns)))
    )
    assert_same(reference.read(path), expected)
    assert_same(contents(path), expected)


def test_the_reference_reads_past_our_additions(reference, on_disk, path):
    values = samples.every_field()
    Ours().write(path, on_disk, values)
    assert_same(
        reference.read(path), {name: v for name, v in values.items() if name not in ADDITIONS}
    )


# Exit code 46 came after 2.6.1.
DESCRIBE_INTERFACE = """
import inspect, json, trexio
names = [n for n in dir(trexio) if inspect.isfunction(getattr(trexio, n)) and n[0] != "_"]
print(json.dumps({n: list(inspect.signature(getattr(trexio, n)).parameters) for n in names}
  | {n: getattr(trexio, n) for n in dir(trexio) if n.startswith("TREXIO_")}
  | {f"text {n}": trexio.string_of_error(n) for n in range(-2, 48) if n not in (trexio.TREXIO_ERRNO, 46)}))
"""


def test_python_names_parameters_and_constants_match(reference, tmp_path):
    import json
    import sys

    theirs, ours = (
        json.loads(run(*python, "-c", DESCRIBE_INTERFACE, cwd=tmp_path).stdout)
        for python in ([reference.python, "-I"], [sys.executable])
    )
    assert len(theirs) > 600
    assert {name: ours.get(name) for name in theirs} == theirs
