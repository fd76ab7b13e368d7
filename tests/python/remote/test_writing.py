"""An object appears whole or not at all."""

import io
import json
import re
import sys
from pathlib import Path

import pytest
import trexio
from support import assert_same, contents, run
from support.integral_files import ERI, WATER, assert_integrals, integrals, write_water
from support.servers import SECRET
from trexio.cli import main

pytestmark = pytest.mark.hdf5

URL = "s3://bucket/water.h5"


def kept_file(message):
    return Path(re.search(r"local file is kept at (\S+)", str(message))[1])


def test_the_object_appears_on_closing_and_can_be_added_to(s3, tmp_path):
    with trexio.File(URL, "w", storage_options=s3.options) as f:
        f.update(WATER)
        f.flush()
        assert s3.names() == []
    with trexio.File(URL, "w", storage_options=s3.options) as f:
        f.append(ERI, integrals(0, 100))
        with pytest.raises(trexio.AlreadyWrittenError, match=f"^{URL}: "):
            f["mo.num"] = 1
    f.close()
    stored = s3.get("water.h5", tmp_path / "stored.h5")
    assert_same(contents(stored), contents(write_water(tmp_path / "local.h5", 100)))
    assert SECRET.encode() not in stored.read_bytes()
    assert not list((tmp_path / "temporary").iterdir())


@pytest.mark.parametrize("status", [403, 400])
def test_a_failed_upload_keeps_the_local_file(s3, tmp_path, status, capsys):
    s3.fault = lambda number: status if s3.requests[-1][0] == "PUT" else None
    with pytest.raises(trexio.StorageError, match=f"^{URL}: .*nothing was uploaded") as caught:
        write_water(URL, 100, storage_options=s3.options)
    assert_integrals(contents(kept_file(caught.value))[ERI], 0, 100)
    water = str(write_water(tmp_path / "water.h5", 100))
    assert main(["convert", water, URL, "--storage-options", json.dumps(s3.options)]) == 2
    message = capsys.readouterr().err
    assert_same(contents(kept_file(message)), contents(water))
    assert SECRET not in message + str(caught.value)
    assert s3.names() == []


@pytest.mark.slow
def test_an_upload_that_fails_at_its_second_part_leaves_the_old_object(s3, tmp_path):
    s3.put(write_water(tmp_path / "old.h5"), "water.h5")
    f = trexio.File(URL, "w", storage_options=s3.options)
    f.append(ERI, integrals(0, 10_000_000))
    s3.reset()

    def refuse_later_parts(number):
        methods = [method for method, _ in s3.requests]
        return 403 if methods[-1] == "PUT" and methods.count("PUT") > 1 else None

    s3.fault = refuse_later_parts
    with pytest.raises(trexio.AccessError, match="kept at"):
        f.close()
    assert ERI not in contents(s3.get("water.h5", tmp_path / "now.h5"))


def test_an_exception_or_a_forgotten_close_uploads_nothing(s3, tmp_path):
    kept = pytest.warns(RuntimeWarning, match="nothing was uploaded")
    with kept, pytest.raises(KeyError), trexio.File(URL, "w", storage_options=s3.options) as f:
        f["mo.num"] = 3
        f["ao.num"]
    assert contents(kept_file(kept[0].message))["mo.num"] == 3
    code = f"import trexio; f = trexio.File({URL!r}, 'w', storage_options={s3.options}); f['mo.num'] = 4"
    result = run("env", f"TMPDIR={tmp_path}", sys.executable, "-c", code)
    assert contents(kept_file(result.stderr))["mo.num"] == 4
    assert s3.names() == []


@pytest.mark.parametrize("was_there", [False, True])
def test_another_writer_is_not_overwritten(s3, tmp_path, was_there):
    if was_there:
        s3.put(write_water(tmp_path / "old.h5"), "water.h5")
    f = trexio.File(URL, "w", storage_options=s3.options)
    s3.put(write_water(tmp_path / "other.h5", 10), "water.h5")
    with pytest.raises(trexio.StorageError, match="kept at"):
        f.close()
    assert ERI in contents(s3.get("water.h5", tmp_path / "now.h5"))


def test_counts_that_disagree_are_reported_after_saving_as_on_a_disk(s3, tmp_path):
    f = trexio.File(URL, "w", storage_options=s3.options)
    f.update({"electron.up_num": 1, "electron.dn_num": 1, "electron.num": 3})
    with pytest.raises(trexio.InvalidValueError, match=r"electron\.num is 3"):
        f.close()
    assert contents(s3.get("water.h5", tmp_path / "now.h5"))["electron.num"] == 3


def test_a_command_replaces_only_with_force(s3, tmp_path, capsys):
    s3.put(write_water(tmp_path / "old.h5"), "water.h5")
    new = str(write_water(tmp_path / "new.h5", 10))
    arguments = ["convert", new, URL, "--storage-options", json.dumps(s3.options)]
    assert main(arguments) == 2
    assert "--force" in capsys.readouterr().err
    assert main([*arguments, "--force"]) == 0
    assert ERI in contents(s3.get("water.h5", tmp_path / "now.h5"))


def test_what_cannot_appear_whole_is_refused_at_once(s3, web):
    with pytest.raises(trexio.StorageError, match="use HDF5"):
        trexio.File(URL, "w", trexio.TREXIO_TEXT, storage_options=s3.options)
    with pytest.raises(trexio.AccessError, match="can only be read"):
        trexio.File(f"{web.address}/water.h5", "w")
    with pytest.raises(trexio.StorageError, match="empty"):
        trexio.File(io.BytesIO(b"older data"), "w")


def test_an_open_file_and_a_file_system_that_renames(tmp_path):
    expected = contents(write_water(tmp_path / "local.h5", 100))
    assert_same(contents(write_water(io.BytesIO(), 100)), expected)
    (tmp_path / "there").mkdir()
    write_water(f"dir://water.h5::file://{tmp_path}/there", 100)
    (stored,) = (tmp_path / "there").iterdir()
    assert_same(contents(stored), expected)
