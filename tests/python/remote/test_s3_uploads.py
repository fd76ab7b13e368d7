"""An upload replaces only what we have seen, keeps its settings, and leaves no parts behind."""

import json
import signal
import subprocess
import sys
import threading

import pytest
import trexio
from support import contents, run
from support.integral_files import ERI, WATER, assert_integrals, integrals, write_water
from trexio.cli import main

pytestmark = pytest.mark.hdf5

URL = "s3://bucket/water.h5"
OBJECT = {"Bucket": "bucket", "Key": "water.h5"}
IN_PARTS = 500_000  # records that fill more than one part
SIZES = pytest.mark.parametrize("records", [10, IN_PARTS])
CONDITIONS = ("HTTP_IF_MATCH", "HTTP_IF_NONE_MATCH")
SETTINGS = {
    "ServerSideEncryption": "aws:kms",
    "SSEKMSKeyId": "our-key",
    "Metadata": {"project": "water"},
    "ContentType": "application/x-hdf5",
    "CacheControl": "no-cache",
    "StorageClass": "STANDARD_IA",
}
TAGS = [{"Key": "cost centre", "Value": "a+b=c/d"}]


@pytest.fixture
def s3(s3, monkeypatch):
    monkeypatch.setitem(s3.options, "default_block_size", 5 << 20)
    yield s3
    s3.fault = lambda number: None
    left = s3.filesystem.call_s3("list_multipart_uploads", Bucket="bucket").get("Uploads", [])
    for upload in left:
        s3.filesystem.call_s3("abort_multipart_upload", **OBJECT, UploadId=upload["UploadId"])
    assert not left


def step_of(request):
    method, query = request["REQUEST_METHOD"], request["QUERY_STRING"]
    if "uploadId" in query:
        return {"PUT": "part", "POST": "finish", "DELETE": "abort"}[method]
    if method == "GET" and query:
        return "list" if "list-type" in query else query.strip("=")
    return {"PUT": "finish", "POST": "begin"}.get(method, "read")


def on_requests(s3, reaction):
    s3.fault = lambda number: reaction(step_of(s3.headers[number - 1]), s3.headers[number - 1])


def rival_at(s3, tmp_path, moment, then=lambda step, request: None):
    """Another writer finishes when our request is on its way."""
    rivals = [write_water(tmp_path / "rival.h5", 3)]

    def react(step, request):
        if step == moment and rivals:
            s3.put(rivals.pop(), "water.h5")
        return then(step, request)

    on_requests(s3, react)


def add_records(s3, records, **options):
    with trexio.File(URL, "w", storage_options=s3.options | options) as f:
        if "ao.num" not in f:
            f.update(WATER)
        f.append(ERI, integrals(0, records))


def assert_stored(s3, tmp_path, records):
    (tmp_path / "now.h5").write_bytes(s3.stored("water.h5").value)
    assert_integrals(contents(tmp_path / "now.h5")[ERI], 0, records)


def command(s3, *arguments):
    return [*map(str, arguments), "--storage-options", json.dumps(s3.options)]


def refuses_conditions(step, request):
    if step == "finish" and any(name in request for name in CONDITIONS):
        return 501, "NotImplemented"
    return None


def ignores_conditions(step, request):
    for name in CONDITIONS:
        request.pop(name, None)


def refuses_quotes(step, request):
    """As some versions of Ceph do."""
    if step == "finish" and '"' in request.get("HTTP_IF_MATCH", ""):
        return 412, "PreconditionFailed"
    return None


@SIZES
@pytest.mark.parametrize("was_there", [False, True])
def test_a_writer_that_finishes_during_our_upload_stays(s3, tmp_path, records, was_there):
    if was_there:
        s3.put(write_water(tmp_path / "old.h5"), "water.h5")
    rival_at(s3, tmp_path, "finish")
    cause = "has changed" if was_there else "another writer has created it"
    with pytest.raises(trexio.StorageError, match=f"{cause}.*kept at"):
        add_records(s3, records)
    assert_stored(s3, tmp_path, 3)


@pytest.mark.parametrize("entry", ["convert", "set", "recover"])
def test_a_command_sends_its_condition(s3, tmp_path, entry, monkeypatch):
    water = write_water(tmp_path / "water.h5", 10)
    if entry in ("set", "recover"):
        s3.put(water, "water.h5")
    monkeypatch.setattr("trexio._binding.recover", lambda copy: True)
    rival_at(s3, tmp_path, "finish")
    arguments = {"convert": [water, URL], "set": [URL, "metadata.description", "a"]}
    assert main(command(s3, entry, *arguments.get(entry, [URL]))) == 2
    assert_stored(s3, tmp_path, 3)


def test_force_replaces_whatever_is_there(s3, tmp_path):
    rival_at(s3, tmp_path, "finish")
    assert main(command(s3, "convert", write_water(tmp_path / "a.h5", 10), URL, "--force")) == 0
    assert_stored(s3, tmp_path, 10)


@pytest.mark.parametrize("records", [10, pytest.param(IN_PARTS, marks=pytest.mark.slow)])
@pytest.mark.parametrize("habit", [refuses_conditions, refuses_quotes])
def test_a_server_with_other_habits_is_still_written(s3, tmp_path, habit, records):
    on_requests(s3, habit)
    write_water(URL, storage_options=s3.options)
    add_records(s3, records)
    assert_stored(s3, tmp_path, records)


@pytest.mark.parametrize(
    ("habit", "moment"),
    [(refuses_conditions, "finish"), (refuses_quotes, "finish"), (ignores_conditions, "part")],
)
def test_a_server_with_other_habits_is_asked_just_before_the_end(s3, tmp_path, habit, moment):
    s3.put(write_water(tmp_path / "old.h5"), "water.h5")
    rival_at(s3, tmp_path, moment, habit)
    with pytest.raises(trexio.StorageError, match="has changed"):
        add_records(s3, IN_PARTS)
    assert_stored(s3, tmp_path, 3)


@pytest.mark.parametrize("answer", [(409, "ConditionalRequestConflict"), (412, "Precondition")])
def test_a_condition_that_fails_is_never_left_out(s3, tmp_path, answer):
    s3.put(write_water(tmp_path / "old.h5"), "water.h5")
    on_requests(s3, lambda step, request: refuses_conditions(step, request) and answer)
    with pytest.raises(trexio.StorageError, match=r"another writer.*kept at"):
        add_records(s3, 10)
    assert s3.stored("water.h5").value == (tmp_path / "old.h5").read_bytes()


def test_our_own_upload_is_not_taken_for_another_writers(s3, tmp_path):
    """The client sends it again if the reply is lost, and then the condition fails."""

    def store_beforehand(step, request):
        if step == "finish" and "HTTP_IF_NONE_MATCH" in request:
            s3.put(next(tmp_path.glob("temporary/*/draft.h5")), "water.h5")

    on_requests(s3, store_beforehand)
    write_water(URL, 10, storage_options=s3.options)
    assert_stored(s3, tmp_path, 10)


def put_with_settings(s3, tmp_path):
    body = write_water(tmp_path / "old.h5").read_bytes()
    stale = {"Metadata": {"md5chksum": "of the old contents", **SETTINGS["Metadata"]}}
    s3.filesystem.call_s3("put_object", **OBJECT, **SETTINGS | stale, Body=body, ACL="public-read")
    s3.filesystem.call_s3("put_object_tagging", **OBJECT, Tagging={"TagSet": TAGS})


def settings_of(s3):
    head = s3.filesystem.call_s3("head_object", **OBJECT)
    grants = s3.filesystem.call_s3("get_object_acl", **OBJECT)["Grants"]
    return {name: head.get(name) for name in SETTINGS} | {
        "tags": s3.filesystem.call_s3("get_object_tagging", **OBJECT)["TagSet"],
        "public": [grant["Permission"] for grant in grants if "URI" in grant["Grantee"]],
    }


@SIZES
def test_adding_to_an_object_keeps_its_settings(s3, tmp_path, records):
    put_with_settings(s3, tmp_path)
    add_records(s3, records)
    assert settings_of(s3) == SETTINGS | {"tags": TAGS, "public": ["READ"]}
    assert_stored(s3, tmp_path, records)


def test_the_options_go_before_the_settings_of_the_object(s3, tmp_path):
    put_with_settings(s3, tmp_path)
    given = {"ServerSideEncryption": "AES256", "ACL": "private", "Tagging": "a=b"}
    add_records(s3, 10, s3_additional_kwargs=given)
    assert settings_of(s3) == SETTINGS | {
        "ServerSideEncryption": "AES256",
        "SSEKMSKeyId": None,
        "tags": [{"Key": "a", "Value": "b"}],
        "public": [],
    }


def test_settings_that_may_not_be_written_are_not_dropped(s3, tmp_path):
    put_with_settings(s3, tmp_path)
    on_requests(s3, lambda step, request: 403 if request.get("HTTP_X_AMZ_TAGGING") else None)
    with pytest.raises(trexio.AccessError, match=r"its tags.*s3_additional_kwargs.*kept at"):
        add_records(s3, 10)
    add_records(s3, 10, s3_additional_kwargs={"Tagging": ""})
    assert settings_of(s3) == SETTINGS | {"tags": [], "public": ["READ"]}


def test_settings_that_may_not_be_read_are_said_to_be_lost(s3, tmp_path):
    put_with_settings(s3, tmp_path)
    on_requests(s3, lambda step, _: {"tagging": 403, "acl": (501, "NotImplemented")}.get(step))
    with pytest.warns(RuntimeWarning, match="its tags may not be read") as said:
        add_records(s3, 10)
    assert len([each for each in said if each.category is RuntimeWarning]) == 1
    s3.fault = lambda number: None
    assert settings_of(s3) == SETTINGS | {"tags": [], "public": []}


@pytest.mark.parametrize(
    ("entry", "moment"),
    [
        ("File", "part"),
        pytest.param("File", "begin", marks=pytest.mark.slow),
        pytest.param("convert", "part", marks=pytest.mark.slow),
    ],
)
def test_sigterm_leaves_no_parts_behind(s3, tmp_path, entry, moment, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    water = write_water(tmp_path / "water.h5", IN_PARTS)
    code = f"""
import trexio
with trexio.File({URL!r}, "w", storage_options={s3.options}) as f:
    f.update(dict(trexio.File({str(water)!r})))
"""
    ways = {"File": ["-c", code], "convert": ["-m", "trexio", *command(s3, entry, water, URL)]}
    first, has_ended = threading.Lock(), threading.Event()

    def terminate(step, request):
        if step == moment and first.acquire(blocking=False):
            writer.send_signal(signal.SIGTERM)
            has_ended.wait(60 if step == "part" else 0.2)  # a part may take any time
            return 500 if step == "part" else None
        return None

    on_requests(s3, terminate)
    writer = subprocess.Popen([sys.executable, *ways[entry]], stderr=subprocess.PIPE, text=True)
    said = writer.communicate()[1]
    has_ended.set()
    assert writer.returncode == (-signal.SIGTERM if entry == "File" else 128 + signal.SIGTERM)
    assert_integrals(contents(said.partition("kept at ")[2].split()[0])[ERI], 0, IN_PARTS)
    assert s3.names() == []


def test_a_handler_that_c_has_set_outlasts_an_upload():
    code = """
import faulthandler, io, signal, trexio
faulthandler.register(signal.SIGTERM)
trexio.File(io.BytesIO(), "w").close()
signal.raise_signal(signal.SIGTERM)
"""
    assert "most recent call first" in run(sys.executable, "-c", code).stderr


def test_parts_that_cannot_be_removed_are_told_of(s3):
    on_requests(s3, lambda step, request: 403 if step in ("finish", "abort") else None)
    with pytest.warns(RuntimeWarning, match="parts"), pytest.raises(trexio.AccessError):
        write_water(URL, IN_PARTS, storage_options=s3.options)
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    s3.fault = lambda number: None
    (upload,) = s3.filesystem.call_s3("list_multipart_uploads", Bucket="bucket")["Uploads"]
    s3.filesystem.call_s3("abort_multipart_upload", **OBJECT, UploadId=upload["UploadId"])


@pytest.mark.parametrize("absent", [403, pytest.param(None, marks=pytest.mark.slow)])
def test_an_object_is_created_without_the_right_to_list(s3, tmp_path, absent, capsys):
    def deny(step, request):
        is_there = s3.stored(request["PATH_INFO"].rpartition("/")[2])
        return 403 if step == "list" else absent if step == "read" and not is_there else None

    on_requests(s3, deny)
    with pytest.raises(trexio.AccessError):
        trexio.File(URL, storage_options=s3.options)
    write_water(URL, storage_options=s3.options)
    add_records(s3, 10)
    assert_stored(s3, tmp_path, 10)
    for name in ("copy.h5", "gwfn.data"):
        assert main(command(s3, "convert", URL, f"s3://bucket/{name}")) == 0
        assert s3.stored(name)
    assert main(command(s3, "convert", URL, "s3://bucket/copy.h5")) == 2
    assert "--force" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("denied", "habit"),
    [
        (("read", "list"), lambda step, request: None),
        (("read", "list"), refuses_conditions),
        (("read",), ignores_conditions),
    ],
)
def test_an_object_that_may_not_be_read_is_not_taken_for_absent(s3, tmp_path, denied, habit):
    s3.put(write_water(tmp_path / "old.h5", 3), "water.h5")
    on_requests(s3, lambda step, request: 403 if step in denied else habit(step, request))
    with pytest.raises(trexio.StorageError):
        write_water(URL, 10, storage_options=s3.options)
    assert_stored(s3, tmp_path, 3)


def test_wrong_credentials_are_refused_before_the_work(s3):
    s3.fault = lambda number: (403, "InvalidAccessKeyId")
    with pytest.raises(trexio.AccessError):
        trexio.File(URL, "w", storage_options=s3.options)
