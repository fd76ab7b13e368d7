"""Damaged files are refused, left as they are, and can be salvaged."""

import os
import re
import shutil

import h5py
import numpy as np
import pytest
import trexio
from support import ROOT, assert_same, contents, fingerprint, refused, samples
from trexio.checks import check
from trexio.cli import main
from trexio.formats import convert
from trexio.wavefunction import DataError

RNG = np.random.default_rng(0)
COUNT = 1408
ERI, LIST, COEFFICIENT = "mo_2e_int.eri", "determinant.list", "determinant.coefficient"
VALUES = {
    "metadata.description": "Mine",
    "nucleus.charge": [8.0, 12.0],
    "nucleus.repulsion": -1.5,
    "electron.up_num": 12,
    "electron.dn_num": 11,
    "mo.num": 70,
    "mo.energy": samples.floats(RNG, 70),
    "mo.spin": np.arange(70),
    ERI: samples.sparse(RNG, 4, 70, COUNT),
    LIST: np.array([[4095 << n % 50, 0, 2047 << n // 50, 0] for n in range(COUNT)], np.int64),
    COEFFICIENT: RNG.normal(size=COUNT),
    "own.series": RNG.normal(size=COUNT),
}
LINE = {ERI: 41, LIST: 85, COEFFICIENT: 25, "own.series": 25}
ADVICE = "trexio convert --salvage"


def written(path, back_end, values=VALUES, **options):
    with trexio.File(path, "w", back_end, **options) as f:
        f.define(trexio.Field("own.series", "buffered", np.float64, (0,)))
        f.update(values)
    return path


@pytest.fixture
def folder(path):
    return written(path, trexio.TREXIO_TEXT)


def file_of(folder, name, suffix=""):
    return folder / f"{name.replace('.', '_')}.txt{suffix}"


def overwrite(file, offset, data):
    with open(file, "r+b") as opened:
        opened.seek(offset)
        opened.write(data)


def replace(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def taken(value, places):
    return tuple(part[places] for part in value) if isinstance(value, tuple) else value[places]


def salvaged(path):
    """The contents of the copy, and the notes."""
    before = fingerprint(path)
    notes = convert(path, path.with_name("copy"), salvage=True)
    assert fingerprint(path) == before
    found = contents(path.with_name("copy"))
    assert found.pop("metadata.description").startswith("Salvaged from a damaged file")
    return found, "\n".join(notes)


def without(*starts):
    return {k: v for k, v in VALUES.items() if not k.startswith(("metadata.", *starts))}


def add_tail(file, tail):
    file.write_text(file.read_text() + tail)


# The field, the damage to its file, and how many records a salvage keeps.
DISAGREEMENTS = {
    "size cut": (ERI, lambda file: os.truncate(f"{file}.size", 2), COUNT),
    "size empty": (ERI, lambda file: os.truncate(f"{file}.size", 0), COUNT),
    "size garbled": (ERI, lambda file: overwrite(f"{file}.size", 1, b"x"), COUNT),
    "cut between lines": (ERI, lambda file: os.truncate(file, 41 * 100), 100),
    "cut in a number": (ERI, lambda file: os.truncate(file, 41 * COUNT - 2), COUNT - 1),
    "cut in the first line": ("own.series", lambda file: os.truncate(file, 9), 0),
    "torn tail": ("own.series", lambda file: add_tail(file, "  3.000"), COUNT),
    "tail of zeros": ("own.series", lambda file: add_tail(file, "\0" * 40), COUNT),
    "file missing": (ERI, os.unlink, 0),
    "private file missing": ("own.series", os.unlink, 0),
    "list missing": (LIST, os.unlink, 0),
    "list counted short": (
        LIST,
        lambda file: replace(file.with_name("determinant.txt"), "1408", "14"),
        COUNT,
    ),
}


@pytest.mark.parametrize("case", DISAGREEMENTS)
def test_a_stream_that_disagrees_with_its_count(folder, case, capsys):
    name, damage, kept = DISAGREEMENTS[case]
    damage(file_of(folder, name))
    before = fingerprint(folder)
    with trexio.File(folder) as f, refused("FILE_ERROR", ADVICE):
        f[name]
    f = trexio.File(folder, "w")
    with refused("FILE_ERROR", ADVICE):
        f.append(name, taken(VALUES[name], slice(1)))
    f._discard()
    with refused("FILE_ERROR", ADVICE, "left as it is"):
        trexio.recover(folder)
    assert main(["convert", str(folder), str(folder.with_name("copy"))]) == 2
    assert ADVICE in capsys.readouterr().err
    shapes = check(folder)[0]
    assert (shapes.status, name in shapes.detail) == ("failed", True)
    assert fingerprint(folder) == before

    found, notes = salvaged(folder)
    assert name.replace(".", "_") in notes.replace(".", "_")
    assert ADVICE not in notes
    assert_same(found, without(name))
    if kept:
        assert_same(found[name], taken(VALUES[name], slice(kept)))
    else:
        assert name not in found
    assert not 0 < kept < COUNT or f"records {kept}-{COUNT - 1} of {name} are lost" in notes


def test_no_stream_goes_with_its_size_file(folder):
    for size_file in folder.glob("*.size"):
        size_file.unlink()
    (folder / "my_notes.txt").write_text("1.5\n")
    assert_same(contents(folder), VALUES)
    assert "my.notes" not in contents(folder)


def test_a_torn_line_is_an_error_without_a_count_too(folder):
    file_of(folder, COEFFICIENT, ".size").unlink()
    add_tail(file_of(folder, COEFFICIENT), "  3.000")
    with trexio.File(folder) as f, refused("FILE_ERROR", "line 1409", "cut short"):
        f[COEFFICIENT]


def test_a_tail_that_no_notice_tells_of_is_salvaged_in_step(folder):
    add_tail(file_of(folder, LIST), file_of(folder, LIST).read_text()[: 2 * 85 + 30])
    found, notes = salvaged(folder)
    assert_same(found, without())
    assert f"lost records 1408-1409 of {LIST}: {COEFFICIENT} ends there" in notes


def test_a_damaged_notice_cuts_nothing(path):
    trexio._cp(ROOT / "tests" / "released" / "second" / "growing", path)
    notice = path / "metadata.txt"
    notice.write_text(re.sub(r"cut \d+", "cut 7", notice.read_text()))
    before = fingerprint(path)
    with refused("FILE_ERROR", ADVICE):
        trexio.File(path, "w")
    assert fingerprint(path) == before
    assert_same(salvaged(path)[0]["determinant.coefficient"][0], 1.0)


@pytest.mark.parametrize("group", ["nucleus", "electron", "determinant", "mo"])
def test_a_group_file_that_is_cut_gives_no_other_value(folder, group):
    file = folder / f"{group}.txt"
    text = file.read_bytes()
    names = [name for name in without() if name.startswith(f"{group}.")]
    for length in range(len(text) - 1, 0, -1):
        os.truncate(file, length)
        with trexio.File(folder) as f:
            for name in names:
                try:
                    assert_same(f[name], VALUES[name])
                except trexio.MissingFieldError:  # nothing lists the scalars
                    assert group == "electron"
                    assert text[:length].rstrip(b" ") + b" \n" in text or text[length - 1] == 10
                except trexio.StorageError as error:
                    assert ADVICE in str(error)


@pytest.mark.parametrize("junk", [b"x", b"\0" * 200, b"\n"])
@pytest.mark.parametrize("name", [ERI, LIST, COEFFICIENT, "own.series"])
@pytest.mark.parametrize("record", [0, 700])
def test_only_the_garbled_lines_are_lost(folder, name, junk, record):
    overwrite(file_of(folder, name), LINE[name] * record + 19, junk)
    last = record + (19 + len(junk) - 1) // LINE[name]
    if name == "own.series":  # its values have only their places
        last = COUNT - 1
    found, notes = salvaged(folder)
    hit = [LIST, COEFFICIENT] if name.startswith("determinant") else [name]
    kept = np.r_[:record, last + 1 : COUNT]
    assert_same(found, without(*hit))
    if len(kept):
        assert_same(found, {each: taken(VALUES[each], kept) for each in hit})
    assert f"lost records {record}{f'-{last}' * (last > record)} of {' and '.join(hit)}" in notes


def test_records_that_read_but_cannot_be_true_are_lost(path):
    over_determinants = {"csf.num": 1, "csf.det_coefficient": ([[0, 9]], [1.0])}
    written(path, trexio.TREXIO_TEXT, VALUES | over_determinants)
    overwrite(file_of(path, ERI), 41 * 5, b"9")
    overwrite(file_of(path, LIST), 85 * 6 + 40, b"1")
    found, notes = salvaged(path)
    assert_same(found[ERI], taken(VALUES[ERI], np.r_[:5, 6:COUNT]))
    assert_same(found[COEFFICIENT], np.delete(VALUES[COEFFICIENT], 6))
    assert "csf.det_coefficient" not in found
    assert "lost csf.det_coefficient" in notes


@pytest.mark.parametrize(
    ("file", "old", "new", "lost"),
    [
        ("nucleus.txt", "rank_", "ra?k_", ["nucleus."]),
        ("metadata.txt", "rank_", "ra?k_", []),
        ("mo.txt", "mo_num 70", "mo_num 71", []),
        ("mo.txt", "\n33\n", "\n3?\n", ["mo.spin"]),
        ("electron.txt", "num 11", "num 1?", ["electron.up", "electron.dn", LIST]),
    ],
)
def test_the_other_fields_outlive_a_damaged_group(folder, file, old, new, lost):
    replace(folder / file, old, new)
    assert check(folder)[0].status == "failed"
    found, notes = salvaged(folder)
    assert_same(found, without(*lost))
    for name in without().keys() - without(*lost).keys():
        assert name not in found
        assert name in notes


@pytest.mark.hdf5
@pytest.mark.parametrize("name", [ERI, "own.series"])
def test_a_bad_chunk_of_hdf5(path, name):
    rng = np.random.default_rng(1)
    values = VALUES | {ERI: samples.sparse(rng, 4, 70, 10**5), "own.series": rng.random(10**5)}
    written(path, trexio.TREXIO_HDF5, values, compression=1)
    with h5py.File(path) as f:
        column = f["mo_2e_int/mo_2e_int_eri_values" if name == ERI else "own/own_series"]
        (size,), chunk = column.chunks, column.id.get_chunk_info(1)
    overwrite(path, chunk.byte_offset + chunk.size // 2, b"junk")
    before = fingerprint(path)
    with pytest.raises(trexio.Error, match=ADVICE):
        trexio.recover(path)
    assert fingerprint(path) == before
    shapes = check(path)[0]
    assert (shapes.status, name in shapes.detail) == ("failed", True)
    found, notes = salvaged(path)
    end = 2 * size if name == ERI else 10**5
    assert_same(
        found, without(ERI, "own.") | {name: taken(values[name], np.r_[:size, end : 10**5])}
    )
    assert f"lost records {size}-{end - 1} of {name}" in notes


@pytest.mark.hdf5
@pytest.mark.parametrize("lost", ["nucleus", "nucleus/nucleus_charge"])
def test_a_bad_object_header_of_hdf5(path, lost):
    written(path, trexio.TREXIO_HDF5)
    with h5py.File(path) as f:
        address = h5py.h5o.get_info(f[lost].id).addr
    overwrite(path, address, b"\xff")
    assert "nucleus.charge" in check(path)[0].detail
    found, notes = salvaged(path)
    assert_same(found, without("nucleus." if lost == "nucleus" else "nucleus.charge"))
    assert "nucleus.charge" in notes


def test_check_reads_every_stream_whatever_it_costs(folder, monkeypatch):
    monkeypatch.setattr("trexio.checks._subject.SECONDS_PER_RECORD", 1.0)
    overwrite(file_of(folder, ERI), 41 * 1400 + 20, b"x")
    overwrite(file_of(folder, "own.series"), 25 * 1400 + 20, b"x")
    shapes = check(folder)[0]
    assert shapes.status == "failed"
    assert all(f"{name} cannot be read" in shapes.detail for name in (ERI, "own.series"))


def test_the_status_tells_whether_the_copy_is_whole(on_disk, path, capsys):
    written(path, on_disk)
    whole, text = path.with_name("whole"), path.with_name("text")
    assert main(["convert", "--salvage", str(path), str(whole)]) == 0
    assert_same(contents(whole), contents(path))
    os.truncate(file_of(shutil.copytree(whole, text), ERI), 41)
    assert main(["convert", "--salvage", str(text), str(path.with_name("part"))]) == 1
    assert f"records 1-1407 of {ERI} are lost" in capsys.readouterr().err
    assert contents(path.with_name("part"))["metadata.description"].endswith(". Mine")


def test_a_salvage_is_a_plain_copy_under_another_name(folder):
    with pytest.raises(DataError, match="another name"):
        convert(folder, folder, salvage=True, force=True)
    for options in ({"to": "molden"}, {"cartesian": True}, {"precision": 0.1}):
        with pytest.raises(DataError, match="convert that copy afterwards"):
            convert(folder, folder.with_name("copy"), salvage=True, **options)


@pytest.mark.parametrize("edit", [["set", "nucleus.repulsion", "2"], ["delete", "mo.energy"]])
def test_an_edit_that_meets_damage_changes_nothing(folder, edit):
    file_of(folder, COEFFICIENT, ".size").write_text("10\n")
    before = fingerprint(folder)
    assert main([edit[0], str(folder), *edit[1:]]) == 2
    assert fingerprint(folder) == before


@pytest.mark.parametrize("name", [LIST, COEFFICIENT])
def test_a_salvage_says_when_determinants_may_be_out_of_step(folder, name):
    lines = file_of(folder, name).read_bytes().splitlines(keepends=True)
    file_of(folder, name).write_bytes(b"".join(lines[:500] + lines[501:]))
    notes = convert(folder, folder.with_name("rest.text"), salvage=True)
    assert any("each other's coefficients" in note for note in notes)
