"""trexio set and trexio delete."""

import json
import os
import tracemalloc

import numpy as np
import pytest
import trexio
from support import assert_same, contents, fingerprint
from trexio._binding import CHUNK_RECORDS
from trexio.cli import main
from trexio.wavefunction import Wavefunction, delete_fields

ERI, LIST, C = "mo_2e_int.eri", "determinant.list", "determinant.coefficient"
FIELDS = {
    "nucleus.label": ["H", "H"],
    "nucleus.coord": [[0, 0, 0], [0, 0, 1.4]],
    "electron.up_num": 1,
    "electron.dn_num": 1,
    "mo.type": "RHF",
    "mo.occupation": [2, 0, 0],
    ERI: ([[0, 0, 0, 0], [2, 2, 2, 2]], [0.6, 0.7]),
    LIST: [[1, 1], [2, 2]],
    C: [0.8, -0.6],
    "state.energy": -1.1,
}


@pytest.fixture
def file(path, on_disk):
    with trexio.File(path, "w", on_disk) as f:
        f.update(FIELDS)
    return path


@pytest.fixture
def command(capsys, monkeypatch):
    monkeypatch.setenv("TREXIO_TRACEBACK", "1")

    def call(*arguments, status=0):
        found = main(list(map(str, arguments)))
        output = capsys.readouterr()
        assert found == status, output
        return output.err if status else output.out

    return call


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("state.energy", "-1.25", -1.25),
        ("state.energy", "-7.6e1", -76),
        ("mo.type", "RKS b3lyp", "RKS b3lyp"),
        ("mo.type", '"U\\u0048F"', "UHF"),
        ("mo.type", "1.50", "1.50"),
        ("nucleus.label", '["He", "H"]', ["He", "H"]),
        ("nucleus.coord", "[[1, 2, 3], [4, 5, -6]]", [[1, 2, 3], [4, 5, -6]]),
        (C, "[0.6, 0.8]", [0.6, 0.8]),
        (LIST, "[[1, 1], [4, 4]]", [[1, 1], [4, 4]]),
        (ERI, "[[[0, 1, 0, 1]], [0.5]]", ([[0, 1, 0, 1]], [0.5])),
        (ERI, "[[0, 1, 0, 1, 0.5], [1, 1, 1, 1, 2]]", ([[0, 1, 0, 1], [1] * 4], [0.5, 2])),
        (ERI, '{"indices": [[0, 1, 0, 1]], "values": [0.5]}', ([[0, 1, 0, 1]], [0.5])),
    ],
)
def test_a_field_is_replaced_and_no_other(command, file, name, text, expected):
    before = contents(file)
    command("set", file, name, text)
    assert_same(contents(file), before | {name: expected, "metadata.unsafe": 1})


def test_only_a_replacement_marks_the_file_and_the_mark_can_be_cleared(command, file):
    assert "metadata.code_num" in command("set", file, "metadata.code", '["a", "b"]')
    assert "already" in command("set", file, "state.energy", "-1.1")
    assert (contents(file)["metadata.code_num"], contents(file).get("metadata.unsafe", 0)) == (2, 0)
    command("set", file, "state.energy", "0")
    command("set", file, "metadata.unsafe", "0")
    assert contents(file)["metadata.unsafe"] == 0


def test_what_show_prints_can_be_set(command, file):
    before = contents(file)
    for name in FIELDS:
        command("set", file, name, json.dumps(json.loads(command("show", file, name, "--json"))))
    assert_same(contents(file), before | {"metadata.unsafe": 1})


def test_npy_files_are_read_but_never_unpickled(command, file, tmp_path):
    values = tmp_path / "values.npy"
    np.save(values, np.asfortranarray(np.arange(6.0).reshape(2, 3)))
    command("set", file, "nucleus.coord", values)
    assert contents(file)["nucleus.coord"].tolist() == [[0, 1, 2], [3, 4, 5]]
    np.save(values, ["Li", "H"])
    command("set", file, "nucleus.label", values)
    assert contents(file)["nucleus.label"] == ["Li", "H"]
    np.save(values, np.array([1.0, 1, 0], object))
    assert "not a whole .npy" in command("set", file, "mo.occupation", values, status=2)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["set", "mo.typo", "1"], "mo.typo"),
        (["set", "state.energy", "low"], "neither JSON"),
        (["set", "state.energy", "null"], "takes finite numbers"),
        (["set", "state.energy", "[1, 2]"], "shape"),
        (["set", "nucleus.coord", "absent.npy"], "absent.npy"),
        (["set", "nucleus.coord", "[[0, 0], [0, 0], [0, 1]]"], "transposed"),
        (["set", "nucleus.num", "3"], "nucleus.coord, nucleus.label would no longer fit"),
        (["set", "nucleus.num", "2.5"], "nucleus.num"),
        (["set", "mo.num", "2"], ERI),
        (["set", "mo.num", "65"], LIST),
        (["set", "electron.up_num", "2"], LIST),
        (["set", "electron.up_num", "-1"], "electron"),
        (["set", "electron.num", "3"], "sum"),
        (["set", "determinant.num", "3"], "length of"),
        (["set", "metadata.package_version", "9"], "cannot be changed"),
        (["set", C, "[1]"], "takes determinant.num = 2"),
        (["set", C, "[]"], "at least one"),
        (["set", LIST, "[[1, 1]]"], C),
        (["set", LIST, "[[3, 1], [1, 1]]"], "electrons"),
        (["set", ERI, "[[0, 0, 0, 3, 1.0]]"], "outside"),
        (["set", ERI, "[[0, 0, 0, 0.5, 1.0]]"], ERI),
        (["delete", "mo.typo"], "neither a field nor a group"),
        (["delete", "mo.type", "ecp"], "has no ecp"),
        (["delete", "nucleus.num"], "nucleus.coord, nucleus.label cannot be read"),
        (["delete", "mo"], ERI),
        (["delete", LIST], C),
        (["delete", "determinant.num"], "determinant.num"),
        (["delete", "determinant", "electron.up_num"], "the group electron"),
        (["delete", "metadata.package_version"], "cannot be deleted"),
    ],
)
def test_a_refusal_leaves_every_byte(command, file, arguments, words):
    before = fingerprint(file)
    assert words in command(arguments[0], file, *arguments[1:], status=2)
    assert fingerprint(file) == before


def test_a_mistyped_file_is_not_created(command, tmp_path):
    command("set", tmp_path / "typo.h5", "mo.num", "2", status=2)
    command("delete", tmp_path / "typo.h5", "mo", status=2)
    assert list(tmp_path.iterdir()) == []


def test_a_wrong_dimension_can_be_put_right(command, file):
    before = contents(file)
    with trexio.File(file, "u") as f:
        f["mo.num"] = 2
    command("set", file, "mo.num", "3")
    assert_same(contents(file), before | {"metadata.unsafe": 1})


def test_the_sum_of_the_electrons_follows(command, file):
    command("delete", file, "determinant")
    assert "electron.num" in command("set", file, "electron.up_num", "2")
    assert contents(file)["electron.num"] == 3


@pytest.mark.parametrize(
    ("words", "starts"),
    [
        (["mo.type"], ("mo.type",)),
        ([ERI, "nucleus"], (ERI, "nucleus.")),
        ([LIST, C], ("determinant.",)),
        (["mo", "mo_2e_int", "determinant", "electron"], ("mo", "determinant.", "electron.")),
    ],
)
def test_fields_and_groups_are_deleted(command, file, words, starts):
    kept = {name: value for name, value in contents(file).items() if not name.startswith(starts)}
    command("delete", file, *words)
    assert contents(file).keys() == kept.keys() | {"metadata.unsafe"}
    assert_same(contents(file), kept | {"metadata.unsafe": 1})


def test_an_interrupt_does_not_leave_half_a_group(file, monkeypatch):
    delete = trexio.File.__delitem__

    def interrupted(f, name):
        delete(f, name)
        monkeypatch.undo()
        raise KeyboardInterrupt

    monkeypatch.setattr(trexio.File, "__delitem__", interrupted)
    with pytest.raises(KeyboardInterrupt):
        delete_fields(file, "nucleus")
    assert not any(name.startswith("nucleus") for name in contents(file))


def test_a_long_stream_is_tried_and_converted_in_chunks(command, file, tmp_path):
    count = 5 * CHUNK_RECORDS + 7
    table = np.column_stack([np.arange(4 * count).reshape(-1, 4) % 3, np.arange(count) / 2])
    np.save(tmp_path / "table.npy", table)
    tracemalloc.start()
    command("set", file, ERI, tmp_path / "table.npy")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < table.nbytes / 2
    indices, values = contents(file)[ERI]
    assert np.array_equal(np.column_stack([indices, values]), table)

    before = fingerprint(file)
    table[-1, 0] = 3
    np.save(tmp_path / "table.npy", table)
    refusal = command("set", file, ERI, tmp_path / "table.npy", status=2)
    assert "outside" in refusal
    assert f"counting from record {5 * CHUNK_RECORDS}" in refusal
    assert fingerprint(file) == before


def test_what_a_linked_state_needs_is_not_deleted(command, file, on_disk, tmp_path):
    state = tmp_path / "excited"
    links = {"state.file_name": [os.path.basename(file), state.name]}
    with trexio.File(file, "w") as f:
        f.update(links)
    with trexio.File(state, "w", on_disk) as f:
        f.update(links | {"state.id": 1})
        f.append(C, [0.6, 0.8])
    before = fingerprint(file)
    assert f"excited: {C} cannot be read" in command("delete", file, "determinant", status=2)
    assert fingerprint(file) == before
    command("delete", file, "mo.type")
    command("delete", state, C)
    command("delete", file, "determinant")


@pytest.mark.parametrize("value", ["true", "NaN", "1e999", "null", "[8, true, 1]"])
def test_only_finite_numbers_go_into_a_float(command, stored, value):
    path = stored(Wavefunction({"nucleus.num": 3}))
    name = "nucleus.charge" if value.startswith("[") else "state.energy"
    assert "takes finite numbers" in command("set", path, name, value, status=2)
    assert command("set", path, "pbc.periodic", "true") == "set pbc.periodic\n"
