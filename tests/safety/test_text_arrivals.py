"""Text files after git, editors and Windows, from other versions, and damaged."""

import os
import re
import sys

import numpy as np
import pytest
import trexio
from support import assert_same, contents, fingerprint, refused, run, samples
from support.builds import need

RNG = np.random.default_rng(0)
VALUES = {
    "metadata.description": "Two lines\nof text",
    "nucleus.label": ["H", "He 2"],
    "nucleus.coord": samples.floats(RNG, (2, 3)),
    "nucleus.repulsion": -1.5,
    "electron.up_num": 2,
    "electron.dn_num": 1,
    "mo.num": 70,
    "mo.spin": np.arange(70),
    "mo.energy": samples.floats(RNG, 70),
    "rdm.2e": samples.sparse(RNG, 4, 70, 600),
    "determinant.list": samples.determinants(600, 70, 2, 1),
    "determinant.coefficient": samples.floats(RNG, 600),
}
STREAMS = ["rdm.2e", "determinant.list", "determinant.coefficient"]
EDITS = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "byte-order mark": lambda text: "\ufeff" + text,
    "trimmed ends": lambda text: re.sub(r" +\n", "\n", text),
    "trimmed": lambda text: re.sub(r"(?m)^ +| +$", "", text),
    "padded": lambda text: text.replace("\n", " \t\n"),
    "indented": lambda text: re.sub(r"(?m)^(?=.)", "  ", text),
    "blank lines": lambda text: "\n" + re.sub(r"(?<!Two lines)\n", "\n\n", text),
    "25 blank lines": lambda text: text.replace("\n", "\n" * 26, 1),
    "no final line break": lambda text: text.rstrip("\n"),
    "trimmed ends, no final line break": lambda text: re.sub(r" +\n", "\n", text).rstrip(),
    "D exponents": lambda text: re.sub(r"(?<=\d)e(?=[-+]\d)", "D", text),
    "windows": lambda text: "\ufeff" + text.rstrip("\n").replace("\n", "\r\n"),
}


@pytest.fixture
def folder(path):
    with trexio.File(path, "w", trexio.TREXIO_TEXT) as f:
        f.update(VALUES)
    return path


def edit(file, change):
    file.write_bytes(change(file.read_bytes().decode()).encode())


def cut(value, start, stop):
    return (
        tuple(array[start:stop] for array in value)
        if isinstance(value, tuple)
        else value[start:stop]
    )


@pytest.mark.parametrize("has_extras", [True, False], ids=["", "no .size or .lock"])
@pytest.mark.parametrize("change", EDITS)
def test_edited_files_read_the_same_and_grow_soundly(folder, change, has_extras, tmp_path):
    for file in folder.iterdir():
        edit(file, EDITS[change]) if has_extras or file.suffix == ".txt" else file.unlink()
    before = fingerprint(folder)
    with trexio.File(folder) as f:
        assert_same(f, VALUES)
        for name in STREAMS:
            for offset in (599, 0, 1, 255, 256, 257, 512):
                assert_same(
                    f.records(name, offset, offset + 2), cut(VALUES[name], offset, offset + 2)
                )
    assert fingerprint(folder) == before

    pristine = tmp_path / "pristine"
    with trexio.File(pristine, "w", trexio.TREXIO_TEXT) as f:
        f.update(VALUES)
    for path in (folder, pristine):
        with trexio.File(path, "w") as f:
            f.update({"mo.type": "RHF", "nucleus.point_group": "C1", "metadata.code": ["x"]})
            for name in STREAMS:
                f.append(name, cut(VALUES[name], 0, 3))
    grown, expected = fingerprint(folder), fingerprint(pristine)
    assert {name for name in expected if grown[name] != expected[name]} <= {
        ".lock",
        "electron.txt",
        "rdm.txt",
    }


@pytest.mark.slow
def test_a_decimal_comma_locale_changes_nothing(folder, tmp_path):
    need("localedef")
    if not os.path.exists("/usr/share/i18n/locales/de_DE"):
        pytest.skip("the sources of locales are not installed")
    run("localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE")
    code = """if True:
        import locale, sys, trexio
        locale.setlocale(locale.LC_ALL, "de_DE")
        assert locale.localeconv()["decimal_point"] == ","
        with trexio.File("copy", "w", trexio.TREXIO_TEXT) as f:
            f.update(trexio.File(sys.argv[1]))
            f["csf.coefficient"] = [2**-25]  # a tie, which libc has to round
    """
    edit(folder / "nucleus.txt", lambda text: text.replace("-1.5000", "-1.5000" + "0" * 30))
    run(
        sys.executable,
        "-c",
        code,
        folder,
        cwd=tmp_path,
        env=os.environ | {"LOCPATH": str(tmp_path)},
    )
    assert_same(contents(tmp_path / "copy"), VALUES | {"csf.coefficient": [2**-25]})


def test_former_names(folder):
    with trexio.File(folder, "w") as f:
        f.update({"cell.g_a": [1, 2, 3], "rdm.1e": np.eye(70), "pbc.k_point": [[0, 0, 0.5]]})
    edit(folder / "cell.txt", lambda text: text.replace("cell_g_", "cell_G_"))
    edit(folder / "rdm.txt", lambda text: re.sub(r"rdm_1e\b", "rdm_one_e", text))
    old_k_point = "rank_pbc_k_point 1\ndims_pbc_k_point 0 3\npbc_k_point\n0\n0\n0.5\n"
    (folder / "pbc.txt").write_text(old_k_point)
    for suffix in ("txt", "txt.size"):
        (folder / f"rdm_2e.{suffix}").rename(folder / f"rdm_two_e.{suffix}")
    expected = {
        "cell.g_a": [1, 2, 3],
        "rdm.1e": np.eye(70),
        "rdm.2e": VALUES["rdm.2e"],
        "pbc.k_point": [[0, 0, 0.5]],
    }
    with trexio.File(folder, "u") as f:
        assert_same(f, expected | {"pbc.k_point_num": 1})
        f.update({"cell.two_pi": 1, "rdm.1e": -np.eye(70), "pbc.k_point_weight": [1]})
    assert_same(contents(folder), expected | {"rdm.1e": -np.eye(70)})
    assert "one_e" not in (folder / "rdm.txt").read_text()


@pytest.mark.parametrize(
    ("file", "old", "new", "name", "place"),
    [
        ("mo.txt", "mo_num 70", "mo_num 71", "mo.energy", "dimensions say (71)"),
        ("mo.txt", "mo_num 70", "mo_num -70", "mo.energy", "mo.num is -70"),
        ("mo.txt", "mo_num 70", "mo_num 7e30", "mo.num", "mo_num"),
        ("mo.txt", "energy 0 70", "energy 0 -70", "mo.energy", "mo.txt, line 5"),
        ("mo.txt", "energy 0 70", "energy 0 99999999999999999999", "mo.energy", "mo.txt, line 5"),
        (
            "mo.txt",
            "energy 0 70",
            "energy 0 1000000000000",
            "mo.energy",
            "more than the file can hold",
        ),
        ("mo.txt", "\n33\n", "\n", "mo.spin", "70 whole lines"),
        ("mo.txt", "\n33\n", "\n33\n33\n", "mo.spin", "70 whole lines"),
        (
            "metadata.txt",
            "rank_metadata_code 0",
            "rank_metadata_code 1\ndims_metadata_code 0 1",
            "metadata.code",
            "1 whole lines",
        ),
        ("mo.txt", "\n33\n", "\n3,3\n", "mo.spin", "expected an integer"),
        ("mo.txt", "mo_num_isSet", "<<<<<<< HEAD\nmo_num_isSet", "mo.num", "mo.txt, line"),
        ("mo.txt", "\n", "\r", "mo.num", "lone CR"),
        ("mo.txt", "rank", "r\0a\0n\0k\0", "mo.num", "UTF-16"),
        ("rdm_2e.txt.size", "600", "6000000000000", "rdm.2e", "truncated"),
        ("rdm_2e.txt.size", "600", "-600", "rdm.2e", "rdm_2e.txt.size, line 1"),
        ("rdm_2e.txt", " 69  69  69  69", " 69  69  6 9 69", "rdm.2e", "rdm_2e.txt, line 600"),
        ("determinant.txt", "600", "601", "determinant.list", "truncated"),
    ],
)
def test_damage_is_an_error_that_names_the_place(folder, file, old, new, name, place):
    edit(folder / file, lambda text: text.replace(old, new))
    with trexio.File(folder) as f, pytest.raises(trexio.Error, match=re.escape(place)):
        f[name]


@pytest.mark.parametrize(
    ("file", "name"),
    [("nucleus.txt", "nucleus.coord"), ("determinant_coefficient.txt", "determinant.coefficient")],
)
def test_a_number_cut_short_is_not_read(folder, file, name):
    edit(folder / file, lambda text: text[: text.rindex("e-" if "e-" in text[-60:] else "e+")])
    with trexio.File(folder) as f, refused("FILE_ERROR", file):
        f[name]


def test_a_scalar_is_read_without_parsing_the_arrays(folder):
    edit(folder / "mo.txt", lambda text: text[:-500] + "\0")
    assert trexio.File(folder)["mo.num"] == 70
