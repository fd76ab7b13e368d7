"""What protects an HDF5 file, and what becomes of that when other programs edit it."""

import json
import os
import re

import h5py
import numpy as np
import pytest
import trexio
from support import assert_same, contents, fingerprint, refused
from support.damage import flip, in_a_child, judge_reading, read_each
from trexio.cli import main
from trexio.formats import convert

pytestmark = pytest.mark.hdf5

RNG = np.random.default_rng(0)
ERI = "mo_2e_int.eri"
VALUES = {
    "nucleus.label": ["N", "H", "X"],
    "nucleus.charge": [7.0, 1.0, 0.0],
    "mo.type": "RHF",
    "mo.energy": RNG.normal(size=600),
    "mo.class": ["A"] * 600,  # the reference's Python crashes on 4 KiB of text
    ERI: (RNG.integers(600, size=(70_001, 4)), RNG.normal(size=70_001)),
}


def written(path, values=VALUES):
    with trexio.File(path, "w") as f:
        f.update(values)
    return path


@pytest.fixture
def unprotected(monkeypatch):
    monkeypatch.setenv("TREXIO_CHECKSUMS", "off")


def without_checksum(path, capsys):
    capsys.readouterr()
    assert main(["show", str(path), "--json"]) == 0
    return json.loads(capsys.readouterr().out)["without_checksum"]


def checksum_line(path, capsys):
    assert main(["show", str(path)]) == 0
    return re.search("Checksums +(.*)", capsys.readouterr().out)[1]


def test_h5py_verifies_the_same_checksums(path):
    with h5py.File(written(path)) as f:
        assert f["mo/mo_energy"].fletcher32
        assert f["mo_2e_int/mo_2e_int_eri_indices"].fletcher32
        assert_same(f["mo/mo_energy"][()], VALUES["mo.energy"])
        assert_same(f["mo_2e_int/mo_2e_int_eri_indices"][()], VALUES[ERI][0].ravel())
        assert list(f["nucleus/nucleus_label"].asstr()) == VALUES["nucleus.label"]
        place = f["mo_2e_int/mo_2e_int_eri_values"].id.get_chunk_info(1)
    flip(path, 8 * place.byte_offset)
    with trexio.File(path) as f:
        with refused("FILE_ERROR", ERI, "checksum", "--salvage"):
            f[ERI]
        (first,) = place.chunk_offset
        for start in range(0, first, 1024):  # reading ahead runs into the damage
            assert_same(
                f.records(ERI, start, start + 1024)[1], VALUES[ERI][1][start : start + 1024]
            )


@pytest.mark.parametrize("seed", range(3))
def test_appends_of_any_length_leave_valid_chunks(path, seed):
    """Three indices of one byte end at odd places, and deleting leaves used space behind."""
    rng = np.random.default_rng(seed)
    name, parts = "own.triples", []
    written(path, {"csf.coefficient": np.full(10**5, np.pi)})
    for _ in range(4):
        with trexio.File(path, "u") as f:
            if name not in f:
                f.define(trexio.Field(name, "sparse", np.float64, (9, 9, 9)))
            f.pop("csf.coefficient", None)
            for count in rng.choice([1, 7, 1281, 30_720, 81_921], 3):
                parts.append((rng.integers(9, size=(count, 3)), rng.normal(size=count)))
                f.append(name, *parts[-1])
                if rng.random() < 0.5:
                    f.flush()
                assert_same(f.records(name, -count), parts[-1])
    indices, values = map(np.concatenate, zip(*parts))
    with h5py.File(path) as f:
        assert_same(f["own/own_triples_indices"][()], indices.ravel())
        assert_same(f["own/own_triples_values"][()], values)


@pytest.mark.parametrize("text", ["Schrödinger", "long " * 14_000], ids=["array", "single"])
def test_each_bit_of_a_string_and_its_seal_counts(path, text):
    name = "nucleus.label" if len(text) < 100 else "metadata.description"
    data = written(path, {name: [text] if len(text) < 100 else text}).read_bytes()
    end = data.index(text.encode()) + len(text.encode())
    for bit in range(8 * (end - 3), 8 * (end + 8)):
        flip(path, bit)
        with trexio.File(path) as f, refused("FILE_ERROR", name, "checksum"):
            f[name]
        flip(path, bit)


@pytest.mark.parametrize("checksums", ["on", "off"])
def test_no_bit_of_the_headers_in_a_heap_crashes_or_holds_a_reader(path, checksums, monkeypatch):
    monkeypatch.setenv("TREXIO_CHECKSUMS", checksums)
    start = written(path, {"nucleus.label": ["O", "H"]}).read_bytes().index(b"GCOL")
    expected = read_each(path, [])

    def outcomes():
        found = set()
        for bit in range(8 * start, 8 * (start + 32)):
            flip(path, bit)
            found.add(judge_reading(path, expected))
            flip(path, bit)
        return " ".join(sorted(found))

    assert in_a_child(outcomes) == "refused unchanged"


def test_no_size_in_an_old_attribute_crashes_a_reader(path, unprotected):
    start = written(path, {"mo.num": 3}).read_bytes().index(b"mo_num")
    for bit in [8 * (start - back) + 7 for back in (1, 3, 5)]:
        flip(path, bit)
        assert in_a_child(judge_reading, path, {"mo.num": None}) == "refused"
        flip(path, bit)


def test_a_damaged_header_is_refused_each_time(path):
    """HDF5 keeps the sound half of a header, and would then take the other fields for absent."""
    data = written(path).read_bytes()
    flip(path, 8 * data.index(b"mo_class"))
    with trexio.File(path) as f:
        for name in 2 * ["mo.class", "mo.energy", "mo.type", "own.field"]:
            with refused("FILE_ERROR", name, "damaged"):
                f.get(name)
        assert f["nucleus.label"] == VALUES["nucleus.label"]


def test_an_edit_with_h5py_is_no_damage(path, capsys):
    assert checksum_line(written(path), capsys) == "all fields are protected"
    with h5py.File(path, "r+") as f:
        f["nucleus/nucleus_label"][0] = "O"  # one bit away from N
        f["nucleus/nucleus_charge"][0] = 8
        f["mo"].attrs["mo_type"] = np.bytes_("RKS")
        f["mo/mo_energy"][5] = 0.5
        f["mo/mo_spin"] = np.zeros(600, int)
        f["mo_2e_int/mo_2e_int_eri_values"][-1] = 2
    found = contents(path)
    assert_same(found, {"nucleus.label": ["O", "H", "X"], "nucleus.charge": [8, 1, 0]})
    assert (found["mo.type"], found["mo.energy"][5], found[ERI][1][-1]) == ("RKS", 0.5, 2)
    assert checksum_line(path, capsys) == "all fields are protected but nucleus.label, mo.spin"
    convert(path, path.with_name("copy.h5"))
    assert without_checksum(path.with_name("copy.h5"), capsys) == []


def test_an_edit_with_the_reference_is_no_damage(path, reference, capsys):
    assert_same(reference.read(written(path)), VALUES)
    record = (np.int32([[1, 2, 3, 4], [4, 3, 2, 1]]), np.array([0.5, 0.25]))
    reference.write(path, trexio.TREXIO_HDF5, {ERI: record, "mo.spin": [0] * 600})
    reference.write(path, trexio.TREXIO_HDF5, {"nucleus.label": ["O", "H", "X"]}, "u")
    with trexio.File(path, "w") as f:
        f.append(ERI, *record)
    whole = tuple(np.concatenate([old, new, new]) for old, new in zip(VALUES[ERI], record))
    assert_same(contents(path), VALUES | {ERI: whole, "nucleus.label": ["O", "H", "X"]})
    assert without_checksum(path, capsys) == ["nucleus.label", "mo.spin"]


def test_a_file_keeps_the_setting_that_it_was_made_with(path, monkeypatch, capsys):
    for first, later, line in [("off", "on", "none;"), ("on", "off", "all fields are protected")]:
        for setting, values in [(first, VALUES), (later, {"csf.coefficient": [1]})]:
            monkeypatch.setenv("TREXIO_CHECKSUMS", setting)
            written(path.with_name(first), values)
        assert checksum_line(path.with_name(first), capsys).startswith(line)
    with h5py.File(path.with_name("off")) as f:
        assert not f["csf/csf_coefficient"].fletcher32
    monkeypatch.setenv("TREXIO_CHECKSUMS", "no")
    with refused("OPEN_ERROR", "TREXIO_CHECKSUMS must be on, off or unset"):
        written(path)
    assert not path.exists()


@pytest.mark.parametrize("checksums", ["on", "off"])
@pytest.mark.parametrize("last", [ERI, "nucleus.label", "mo.energy"])
def test_a_wrong_end_in_the_superblock_cuts_nothing(path, last, checksums, monkeypatch, capsys):
    monkeypatch.setenv("TREXIO_CHECKSUMS", checksums)
    values = {"mo.num": 600, last: VALUES[last]}
    size = written(path, values).stat().st_size
    end = path.read_bytes().index(size.to_bytes(8, "little"))
    for bit in (size.bit_length() - 1, (size & -size).bit_length() - 1, 40):
        flip(path, 8 * end + bit)
        before = fingerprint(path)
        for command in (
            ["recover", path],
            ["set", path, "mo.num", "x"],
            ["set", path, "ao.num", 1],
        ):
            assert main(list(map(str, command))) == 2
            assert fingerprint(path) == before
        assert "--salvage" in capsys.readouterr().err
        convert(path, path.with_name("rest.h5"), salvage=True, force=True)
        assert_same(contents(path.with_name("rest.h5")), values)
        flip(path, 8 * end + bit)


@pytest.mark.parametrize("checksums", ["on", "off"])
def test_a_tail_without_our_mark_is_kept(path, checksums, monkeypatch):
    monkeypatch.setenv("TREXIO_CHECKSUMS", checksums)
    size, tail = written(path).stat().st_size, b"not ours " * 1000
    with open(path, "ab") as file:
        file.write(tail)
    before = fingerprint(path)
    assert not trexio.recover(path)
    assert fingerprint(path) == before
    more = {"csf.coefficient": np.arange(5000.0)}
    assert written(path, more).read_bytes()[size:].startswith(tail)
    assert_same(contents(path), VALUES | more)


@pytest.mark.parametrize("checksums", ["on", "off"])
def test_a_download_that_was_cut_is_refused_and_salvaged(path, checksums, monkeypatch):
    monkeypatch.setenv("TREXIO_CHECKSUMS", checksums)
    small = {name: value for name, value in VALUES.items() if name != ERI}
    coefficients = RNG.normal(size=10**6)
    written(path, small)
    written(path, {"csf.coefficient": coefficients})
    os.truncate(path, path.stat().st_size * 2 // 3)
    with refused("OPEN_ERROR", "truncated", "--salvage"):
        trexio.File(path)
    notes = convert(path, path.with_name("rest.h5"), salvage=True)
    found = contents(path.with_name("rest.h5"))
    kept = len(found["csf.coefficient"])
    assert kept > 500_000
    assert_same(found, small | {"csf.coefficient": coefficients[:kept]})
    assert f"lost records {kept}-999999 of csf.coefficient" in notes[0]


def test_a_hole_of_many_chunks_is_not_salvaged_as_zeros(path):
    records = (RNG.integers(1, 9, size=(400_000, 4)), 1 + RNG.random(400_000))
    size = written(path, {"mo.num": 9, ERI: records}).stat().st_size
    with open(path, "r+b") as file:
        file.seek(size // 2)
        file.write(bytes(size // 4))
    assert "lost records" in convert(path, path.with_name("rest.h5"), salvage=True)[0]
    values = contents(path.with_name("rest.h5"))[ERI][1]
    assert 100_000 < len(values) < 400_000
    assert np.isin(values, records[1]).all()


def test_true_zeros_outlive_damage_to_another_field(path):
    zeros = {"csf.coefficient": np.zeros(100_000)}
    data = written(path, zeros | {"mo.energy": VALUES["mo.energy"]}).read_bytes()
    flip(path, 8 * data.index(VALUES["mo.energy"].tobytes()))
    (note,) = convert(path, path.with_name("rest.h5"), salvage=True)
    assert note.startswith("lost mo.energy")
    assert_same(contents(path.with_name("rest.h5")), zeros)


def test_zeros_over_the_end_of_a_string_and_its_seal(path):
    end = written(path, {"metadata.code": ["x" * 1000]}).read_bytes().index(b"x\0\xffTX")
    with open(path, "r+b") as file:
        file.seek(end - 100)
        file.write(bytes(512))
    with refused("FILE_ERROR", "metadata.code", "damaged"):
        contents(path)
