"""Whatever a server does, the result is right data or a clear error, which has no credentials."""

import io
import json
import os
import sys
import traceback

import pytest
import trexio
from support import assert_same, contents, run
from support.integral_files import ERI, assert_integrals, write_water
from support.servers import KEY, SECRET
from trexio.cli import main
from trexio.wavefunction import load

pytestmark = pytest.mark.hdf5

RECORDS = 100_000
LONG = 3_000_000


@pytest.fixture
def water(tmp_path):
    return write_water(tmp_path / "water.h5", RECORDS)


def read_all(url, server):
    with trexio.File(url, storage_options=server.options) as f:
        return dict(f)


def test_a_server_without_ranges_sends_the_file_once(web, water):
    web.has_ranges = False
    data = load(web.put(water, "water.h5"))
    for _ in range(2):
        assert_integrals(data[ERI].whole(), 0, RECORDS)
    assert len(web.requests) <= 3
    web.fault = lambda number: "short"
    with pytest.raises(trexio.StorageError, match=r"water\.h5: the reply was cut short"):
        read_all(web.put(water, "water.h5"), web)


@pytest.mark.parametrize("fault", ["short", "less"])
def test_a_short_reply_is_taken_up_where_it_ends(web, water, fault):
    web.fault = lambda number: fault if number % 3 else None
    assert_same(read_all(web.put(water, "water.h5"), web), contents(water))


@pytest.mark.parametrize("fault", ["short", "shifted", 500, 403, 404])
@pytest.mark.parametrize(
    "server", ["web", pytest.param("s3", marks=pytest.mark.slow)], indirect=True
)
@pytest.mark.parametrize("lasts", [False, True])
def test_a_fault_at_any_request(server, water, fault, lasts):
    url, expected = server.put(water, "water.h5"), contents(water)
    server.reset()
    read_all(url, server)
    refusals = 0
    for first in range(1, len(server.requests) + 1):
        server.reset()
        server.fault = lambda n, first=first: fault if n == first or (lasts and n > first) else None
        try:
            assert_same(read_all(url, server), expected)
        except trexio.StorageError as error:
            assert str(error).startswith(f"{url}: ")
            refusals += 1
    assert refusals or not (lasts and isinstance(fault, int))


def test_a_file_can_be_used_after_a_failed_read(web, water):
    with trexio.File(web.put(water, "water.h5")) as f:
        web.fault = lambda number: 503
        with pytest.raises(trexio.StorageError, match="HTTP 503"):
            f[ERI]
        web.fault = lambda number: None
        assert_integrals(f[ERI], 0, RECORDS)


@pytest.mark.parametrize("options", [{}, {"headers": {"X-Key": "so that fsspec's client is used"}}])
def test_a_broken_download_is_taken_up(web, tmp_path, options):
    web.options = options
    url = web.put(write_water(tmp_path / "long.h5", LONG), "long.h5")
    web.fault = lambda number: "short" if number % 3 else None
    assert_integrals(read_all(url, web)[ERI], 0, LONG)


def test_ctrl_c_in_a_read_comes_through(water):
    class Interrupted(io.BytesIO):
        is_armed = False

        def read(self, size):
            if self.is_armed:
                self.is_armed = False
                raise KeyboardInterrupt
            return super().read(size)

    file = Interrupted(water.read_bytes())
    with trexio.File(file) as f:
        file.is_armed = True
        with pytest.raises(KeyboardInterrupt):
            f[ERI]
        assert_integrals(f[ERI], 0, RECORDS)


def test_what_is_missing_or_no_trexio_file(server, tmp_path):
    (tmp_path / "other").write_text("something else")
    url = server.put(tmp_path / "other", "other")
    with pytest.raises(trexio.StorageError, match="other: not a TREXIO file"):
        read_all(url, server)
    with pytest.raises(trexio.FileMissingError, match="others: nothing is there"):
        read_all(url + "s", server)


def test_an_object_that_is_replaced_between_two_reads(server, water, tmp_path):
    url = server.put(water, "water.h5")
    data = load(url, storage_options=server.options)
    with trexio.File(url, storage_options=server.options) as f:
        server.put(write_water(tmp_path / "new.h5", RECORDS, shift=1), "water.h5")
        for read in (lambda: f[ERI], data[ERI].whole):
            with pytest.raises(trexio.StorageError, match="has changed since it was opened"):
                read()
    assert read_all(url, server)[ERI][1][0] == 1


def test_a_file_that_is_overwritten_in_the_middle_of_a_reply(web, tmp_path):
    path = write_water(tmp_path / "long.h5", LONG)
    other = write_water(tmp_path / "other.h5", LONG, shift=1).read_bytes()

    def overwrite(offset):
        if offset > 25_000_000:
            web.before_block = lambda offset: None
            with open(path, "r+b") as file:
                file.write(other)

    web.before_block = overwrite
    changed = pytest.raises(trexio.StorageError, match="has changed")
    with trexio.File(web.put(path, "long.h5")) as f, changed:
        for number, chunk in enumerate(f.chunks(ERI, 250_000)):
            assert_integrals(chunk, number * 250_000, (number + 1) * 250_000)


def test_missing_rights_are_told_without_the_credentials(s3, web, water, capsys, tmp_path):
    signed = web.put(water, "water.h5").replace("//", f"//{KEY}:{SECRET}@") + f"?token={SECRET}"
    assert main(["convert", signed, str(tmp_path / "copy.h5")]) == 0
    assert main(["show", signed, "--json"]) == 0
    assert SECRET.encode() not in (tmp_path / "copy.h5").read_bytes()
    told = [repr(trexio.File(signed))]
    for url, server in ((signed, web), (s3.put(water, "water.h5"), s3)):
        server.fault = lambda number: 403
        with pytest.raises(trexio.AccessError, match=r"water\.h5: access is denied") as caught:
            read_all(url, server)
        told += traceback.format_exception(caught.value)
        assert main(["check", url, "--storage-options", json.dumps(server.options)]) == 2
    with pytest.raises(SystemExit):
        main(["energy", "first", signed])
    told += capsys.readouterr()
    assert not [text for text in told if KEY in text or SECRET in text]


def test_options_for_one_server_do_not_reach_another(s3, web, water, capsys, tmp_path):
    arguments = ["convert", web.put(water, "water.h5"), f"s3://{s3.BUCKET}/copy.h5"]
    assert main([*arguments, "--storage-options", json.dumps(s3.options)]) == 2
    assert "by protocol" in capsys.readouterr().err
    assert not web.requests
    (tmp_path / "options.json").write_text(json.dumps({"s3": s3.options}))
    assert main([*arguments, "--storage-options", f"@{tmp_path}/options.json"]) == 0
    assert s3.names() == ["copy.h5"]


def test_a_forked_child_is_told_to_open_it_again(water):
    with trexio.File(io.BytesIO(water.read_bytes())) as f:
        if (child := os.fork()) == 0:
            try:
                f[ERI]
            except trexio.Error as error:
                os._exit("open it again" not in str(error))
            finally:
                os._exit(1)
        assert os.waitpid(child, 0)[1] == 0


def test_without_fsspec_one_line_says_what_to_install():
    code = "import sys; sys.modules['fsspec'] = None; from trexio.cli import main; sys.exit(main())"
    result = run(sys.executable, "-c", code, "show", "memory://water.h5", status=2)
    assert "pip install fsspec" in result.stderr
    assert len(result.stderr.splitlines()) == 1
