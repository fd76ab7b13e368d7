"""What RFC 9110 allows a server, and what it asks of a client."""

import io
import traceback
import zipfile
from types import SimpleNamespace

import aiohttp
import pytest
import trexio
from support import assert_same, contents
from support.integral_files import ERI, assert_integrals, write_water
from support.servers import SECRET, Web
from trexio.cli import main
from trexio.wavefunction import load

pytestmark = pytest.mark.hdf5

SIGNATURE = "?Credential=key%2F20260101%2Fs3&Signature=a%2Bb%3D%7e%3A+c::d"
LONG = 2_500_000  # records whose values come by a bare request, if there are no options
NO_BARE_REQUEST = pytest.param({"headers": {"X-Key": "a"}}, marks=pytest.mark.slow)
CLIENTS = pytest.mark.parametrize("options", [{}, NO_BARE_REQUEST])


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    water = write_water(folder / "water.h5", 20_000)
    write_water(folder / "long.h5", LONG)
    write_water(folder / "text", 10, back_end=trexio.TREXIO_TEXT)
    assert main(["convert", str(water), str(folder / "water.molden")]) == 0
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        archive.write(water, "water.h5")
    return folder


@pytest.fixture
def web(files):
    with Web(files).running() as server:
        yield server


@pytest.fixture
def other(files):
    with Web(files).running() as server:
        yield server


@pytest.fixture
def pauses(monkeypatch, web):
    """Each with the number of requests that came before it. None takes any time."""
    taken = []
    clock = SimpleNamespace(sleep=lambda seconds: taken.append((len(web.requests), seconds)))
    monkeypatch.setattr("trexio._remote.origins.time", clock)
    return taken


@pytest.fixture(
    params=[
        "{}/water.h5",
        "{}/water.molden",
        "{}/text",
        "zip://water.h5::{}/all.zip",
        "simplecache::{}/water.h5",
    ]
)
def place(request):
    return request.param


def assert_readable(url, capsys):
    assert main(["show", url, "nucleus.num"]) == 0
    assert capsys.readouterr().out.strip() == "3"


def read_all(url, options=None):
    with trexio.File(url, storage_options=options) as f:
        return dict(f)


def redirect(server, location):
    server.fault = lambda number: (302, {"Location": location(server.requests[number - 1][1])})


def test_a_signed_url_is_sent_as_it_is(web, place, capsys):
    signature = SIGNATURE.removesuffix("::d") if "cache" in place else SIGNATURE
    assert_readable(place.format(web.address) + signature, capsys)
    assert all(path.endswith(signature) for _, path in web.requests)


def test_a_signed_url_is_sent_as_it_is_after_a_redirect(web, other, place, capsys):
    redirect(web, lambda path: other.address + path + SIGNATURE)
    assert_readable(place.format(web.address), capsys)
    assert all(path.endswith(SIGNATURE) for _, path in other.requests)


@CLIENTS
def test_a_long_range_keeps_the_signature(web, other, options):
    redirect(web, lambda path: other.address + path)
    assert_integrals(read_all(f"{web.address}/long.h5{SIGNATURE}", options)[ERI], 0, LONG)
    assert {path for _, path in web.requests + other.requests} == {f"/long.h5{SIGNATURE}"}
    assert any("User-Agent" not in headers for headers in other.headers) == (not options)


@pytest.mark.parametrize(
    ("typed", "sent"),
    [
        ("/a b/é.h5?c d#e", "/a%20b/%C3%A9.h5?c%20d"),
        ("/100%.h5", "/100%25.h5"),
        ("/a%2Fb/../c//d.h5?e=/../f", "/c//d.h5?e=/../f"),
    ],
)
def test_only_what_cannot_be_sent_is_quoted(web, typed, sent):
    web.fault = lambda number: (302, {"Location": "/water.h5?a b%2F"}) if number % 2 else None
    trexio.File(web.address + typed).close()
    assert [path for _, path in web.requests[:2]] == [sent, "/water.h5?a%20b%2F"]


@pytest.mark.parametrize("prefix", ["", "simplecache::"])
@pytest.mark.parametrize("in_session", [False, True])
@pytest.mark.parametrize("kind", ["headers", "cookies", "auth"])
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_credentials_follow_a_redirect_only_within_the_server(
    web, other, files, prefix, in_session, kind
):
    def has_secret(headers):
        return any(name in headers for name in ("PRIVATE-TOKEN", "Cookie", "Authorization"))

    redirect(web, lambda path: f"{other.address}/water.h5" if path == "/moved" else "/moved")
    login = aiohttp.BasicAuth("user", SECRET) if kind == "auth" else {"PRIVATE-TOKEN": SECRET}
    secret = {kind: login}
    options = {"http": {"client_kwargs": secret} if in_session else secret}
    assert_same(read_all(f"{prefix}{web.address}/water.h5", options), contents(files / "water.h5"))
    assert all(map(has_secret, web.headers))
    assert not any(map(has_secret, other.headers))
    assert prefix or all("Range" in headers for headers in other.headers)


def test_the_options_of_fsspecs_configuration_still_count(web, monkeypatch):
    import fsspec.config

    monkeypatch.setitem(fsspec.config.conf, "http", {"client_kwargs": {"headers": {"X-Key": "a"}}})
    read_all(f"{web.address}/long.h5")
    assert all(headers["X-Key"] == "a" for headers in web.headers)


def test_any_one_request_may_find_the_server_busy(web, place, pauses, capsys):
    url = place.format(web.address)
    assert_readable(url, capsys)
    count = len(web.requests)
    for busy in sorted({*range(1, min(count, 6) + 1), count}):
        web.reset()
        pauses.clear()
        web.fault = lambda n, busy=busy: (503, {"Retry-After": "7"}) if n == busy else None
        assert_readable(f"{url}?not-yet-cached={busy}", capsys)
        assert pauses == [(busy, 7)]


@CLIENTS
def test_a_long_range_and_its_confirmation_wait_as_they_are_told(web, pauses, options):
    refused = set()

    def refuse_once(number):
        wanted = web.headers[number - 1]["Range"]
        if wanted not in refused:
            refused.add(wanted)
            return 429, {"Retry-After": "7"}
        return None

    web.fault = refuse_once
    assert_integrals(read_all(f"{web.address}/long.h5", options)[ERI], 0, LONG)
    assert "bytes=0-0" in refused
    assert [seconds for _, seconds in pauses] == [7] * len(refused)


@pytest.mark.parametrize(
    ("value", "seconds"),
    [
        ("Sun, 06 Nov 1994 08:49:57 GMT", 20),
        ("Sunday, 06-Nov-94 08:49:57 GMT", 20),
        ("Sun Nov  6 08:49:57 1994", 20),
        ("Sun, 06 Nov 1994 08:00:00 GMT", 0),
        ("soon", 0),
        ("-3", 0),
    ],
)
def test_a_date_to_come_back_at_is_by_the_servers_clock(web, pauses, value, seconds):
    headers = {"Date": "Sun, 06 Nov 1994 08:49:37 GMT", "Retry-After": value}
    web.fault = lambda number: (503, headers) if number == 1 else None
    trexio.File(f"{web.address}/water.h5").close()
    assert pauses == [(1, seconds)]


@pytest.mark.parametrize("first", [1, 2])
def test_a_long_wait_is_left_to_the_user(web, pauses, first):
    web.fault = lambda number: (429, {"Retry-After": "3600"}) if number >= first else None
    with pytest.raises(trexio.StorageError, match="HTTP 429; try again in 3600 s"):
        read_all(f"{web.address}/water.h5")
    assert (len(web.requests), pauses) == (first, [])


@pytest.mark.parametrize("fault", ["whole", "endless"])
def test_any_later_range_may_be_answered_with_the_whole_file(web, files, fault):
    web.fault = lambda number: fault if number > 1 else None
    assert_same(read_all(f"{web.address}/water.h5"), contents(files / "water.h5"))


@CLIENTS
def test_a_long_range_may_be_answered_with_the_whole_file(web, options):
    web.fault = lambda number: "whole" if number > 1 else None
    assert_integrals(read_all(f"{web.address}/long.h5", options)[ERI], 0, LONG)


@pytest.mark.parametrize("fault", ["whole", "endless"])
def test_a_whole_file_of_another_version_is_not_taken(web, tmp_path, fault):
    web.folder = tmp_path
    data = load(web.put(write_water(tmp_path / "old.h5", 50_000), "water.h5"))
    web.put(write_water(tmp_path / "new.h5", 50_000, shift=1), "water.h5")
    web.fault = lambda number: fault
    with pytest.raises(trexio.StorageError, match="has changed"):
        data[ERI].whole()


@pytest.mark.parametrize(
    "pattern",
    [
        "http://{host}/absent.h5#{secret}",
        "http://{host}/absent.h5#token=a/{secret}",
        "http://{host}/absent.h5::{secret}",
        "http://{host}/absent.h5?token=a::{secret}",
        "http://{host}/absent.h5?token=a::b://{secret}",
        "http://{secret}:a::{secret}@{host}/absent.h5",
        "http://user:{secret}/?#{secret}@{host}/absent.h5",
        "zip://a.h5::http://{host}/absent.h5?token=a::{secret}#{secret}",
        "simplecache::http://{host}/absent.h5#{secret}",
        "zip:/a.h5::http://{host}/absent.h5?{secret}",
        "unknown://{secret}:a::{secret}::b@{host}/absent.h5?a::{secret}",
    ],
)
def test_no_message_has_a_secret(web, pattern, capsys, monkeypatch):
    monkeypatch.setattr("socket.getaddrinfo", None)  # a part of a login must not pass for a host
    url = pattern.format(host=web.address.removeprefix("http://"), secret=SECRET)
    with pytest.raises(trexio.Error, match=r"/absent\.h5: ") as caught:
        trexio.File(url)
    told = traceback.format_exception(caught.value)
    named = io.BytesIO(b"no HDF5")
    named.name = url
    with pytest.raises(trexio.Error) as caught:
        trexio.File(named)
    assert main(["show", url]) == 2
    for arguments in ([url], ["energy", "first", url]):
        with pytest.raises(SystemExit):
            main(arguments)
    assert SECRET not in "".join([*told, str(caught.value), *capsys.readouterr()])


def test_a_hash_is_part_of_a_name_where_urls_have_no_fragment():
    with pytest.raises(trexio.FileMissingError, match=r"^memory://run#1\.h5: "):
        trexio.File("memory://run#1.h5")
