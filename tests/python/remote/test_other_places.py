"""Archives, folders on the web, file:// and file objects that are less than a file on a disk."""

import gzip
import io
import json
import os
import sys
import tarfile
import zipfile

import pytest
import trexio
from support import assert_same, contents, run
from support.integral_files import WATER, write_water
from support.servers import SECRET
from trexio.cli import main

pytestmark = pytest.mark.hdf5


def packed(path, kind):
    archive = path.with_suffix(f".{kind}")
    if kind == "zip":
        with zipfile.ZipFile(archive, "w") as file:
            file.write(path, "water.h5")
    else:
        with tarfile.open(archive, "w") as file:
            file.add(path, "water.h5")
    return archive


@pytest.mark.parametrize("kind", ["zip", "tar"])
def test_an_archive_on_a_server_without_ranges(web, tmp_path, kind):
    water = write_water(tmp_path / "water.h5", 100)
    web.has_ranges = False
    url = web.put(packed(water, kind), f"all.{kind}")
    assert_same(contents(f"{kind}://water.h5::{url}"), contents(water))


@pytest.mark.parametrize("kind", ["zip", "tar"])
def test_an_archive_that_changes_while_it_is_read(web, tmp_path, kind):
    archive = packed(write_water(tmp_path / "water.h5", 50_000), kind)
    url = web.put(archive, archive.name)
    web.fault = lambda number: os.utime(archive, (1, 1)) if number == 2 else None
    with pytest.raises(trexio.StorageError, match="has changed"):
        trexio.File(f"{kind}://water.h5::{url}")


def test_a_failure_is_not_taken_for_the_one_being_handled():
    try:
        trexio.File("memory://absent.h5")
    except trexio.FileMissingError:
        with pytest.raises(trexio.FileMissingError, match="other"):
            trexio.File("memory://other.h5")
    else:
        pytest.fail("it is there")


def test_recovery_does_not_replace_a_new_writers_object(s3, tmp_path, monkeypatch, capsys):
    url = s3.put(write_water(tmp_path / "old.h5"), "water.h5")
    new = write_water(tmp_path / "new.h5", 10)
    monkeypatch.setattr("trexio._binding.recover", lambda copy: s3.put(new, "water.h5"))
    assert main(["recover", url, "--storage-options", json.dumps(s3.options)]) == 2
    assert "has changed" in capsys.readouterr().err
    assert_same(contents(s3.get("water.h5", tmp_path / "now.h5")), contents(new))


def test_plain_options_reach_the_store_of_an_archive(s3, tmp_path, monkeypatch, web):
    monkeypatch.setenv("AWS_ENDPOINT_URL", web.address)  # where it would end up without them
    water = write_water(tmp_path / "water.h5", 100)
    url = "zip://water.h5::" + s3.put(packed(water, "zip"), "all.zip")
    with trexio.File(url, storage_options=s3.options) as f:
        assert_same(dict(f), contents(water))


def test_a_text_folder_behind_a_query(web, tmp_path):
    with trexio.File(tmp_path / "water", "w", trexio.TREXIO_TEXT) as f:
        f.update(WATER)
    url = web.put(tmp_path / "water", "water")
    assert_same(contents(f"{url}?token=1"), contents(tmp_path / "water"))
    assert all(path.endswith("?token=1") for _, path in web.requests)


def test_a_file_url_keeps_locks_links_and_rights(tmp_path):
    water = write_water(tmp_path / "water.h5")
    water.chmod(0o600)
    (tmp_path / "link.h5").symlink_to(water)
    arguments = ["set", f"file://{tmp_path}/link.h5", "metadata.description", "new"]
    code = f"import sys, trexio.cli; sys.exit(trexio.cli.main({arguments}) != 2)"
    with trexio.File(water, "w"):
        assert "lock" in run(sys.executable, "-c", code).stderr
    assert main(arguments) == 0
    assert contents(water)["metadata.description"] == "new"
    assert water.stat().st_mode & 0o777 == 0o600


def test_a_file_url_is_no_second_server(s3, tmp_path):
    water = write_water(tmp_path / "water.h5")
    places = [s3.put(water, "water.h5"), f"file://{tmp_path}/copy.h5"]
    assert main(["convert", *places, "--storage-options", json.dumps(s3.options)]) == 0
    assert_same(contents(tmp_path / "copy.h5"), contents(water))


@pytest.mark.parametrize("url", ["simplecache::memory://water.h5", "memory://folder/"])
def test_a_cache_or_a_folder_is_not_written(url):
    with pytest.raises(trexio.StorageError, match=r"a cache|a folder"):
        trexio.File(url, "w")


class Narrow(io.RawIOBase):
    """As an unbuffered pipe, it takes a little at a time."""

    taken = b""

    def writable(self):
        return True

    def write(self, data):
        self.taken += data[:1000]
        return len(data[:1000])


def test_file_objects_that_take_a_part_or_compress(tmp_path):
    expected = contents(write_water(tmp_path / "water.h5", 100))
    assert_same(contents(io.BytesIO(write_water(Narrow(), 100).taken)), expected)
    with gzip.open(tmp_path / "water.gz", "wb") as file:
        write_water(file, 100)
    with gzip.open(tmp_path / "water.gz") as file:
        assert_same(contents(file), expected)


def test_an_interrupted_upload_says_where_the_file_is(tmp_path):
    class Interrupted(Narrow):
        def write(self, data):
            raise KeyboardInterrupt

    with pytest.warns(RuntimeWarning, match="kept at") as said, pytest.raises(KeyboardInterrupt):
        write_water(Interrupted(), 100)
    kept = str(said[0].message).partition("kept at ")[2]
    assert_same(contents(kept), contents(write_water(tmp_path / "water.h5", 100)))


def test_a_forked_child_leaves_the_draft_to_its_parent():
    code = """
import os, trexio
with trexio.File("memory://water.h5", "w") as f:
    f["mo.num"] = 3
    if os.fork() == 0:
        f.close()
        os._exit(0)
    os.wait()
print(trexio.File("memory://water.h5")["mo.num"])
"""
    assert run(sys.executable, "-c", code).stdout.strip() == "3"


@pytest.mark.parametrize(
    "words", ["--storage-options {} show a.h5", "show a.h5 --storage_options {}"]
)
def test_misplaced_options_are_not_repeated(words, capsys):
    options = json.dumps({"secret": SECRET})
    with pytest.raises(SystemExit):
        main([word.format(options) for word in words.split()])
    assert SECRET not in capsys.readouterr().err
