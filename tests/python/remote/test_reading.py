"""Reading by URL and from file objects gives what reading the path gives."""

import gc
import io
import json
import sys
import threading
import zipfile

import numpy as np
import pytest
import trexio
from support import assert_same, contents, run
from support.integral_files import ERI, WATER, assert_integrals, integrals, write_water
from trexio import formats
from trexio.cli import main
from trexio.wavefunction import load

pytestmark = pytest.mark.hdf5

RECORDS = 4_000_000


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    return write_water(tmp_path_factory.mktemp("large") / "large.h5", RECORDS)


def remote_contents(place, **options):
    with trexio.File(place, **options) as f:
        return dict(f)


def trexio_command(server, *arguments):
    return main([*map(str, arguments), "--storage-options", json.dumps(server.options)])


@pytest.mark.parametrize(
    "kind", [{}, {"compression": 1}, {"back_end": trexio.TREXIO_TEXT}], ids=str
)
def test_a_url_has_the_contents_of_the_file(server, tmp_path, kind):
    url = server.put(write_water(tmp_path / "water", 30_000, **kind), "water")
    assert_same(remote_contents(url, storage_options=server.options), contents(tmp_path / "water"))
    gc.collect()
    assert not list((tmp_path / "temporary").iterdir())


def test_a_matrix_and_a_slice_cost_what_they_weigh(server, large):
    url = server.put(large, "large.h5")
    server.reset()
    with trexio.File(url, storage_options=server.options) as f:
        assert np.array_equal(f["mo.coefficient"], WATER["mo.coefficient"])
        assert_integrals(f.records(ERI, 3_000_000, 3_050_000), 3_000_000, 3_050_000)
    assert server.sent < 1_500_000
    assert len(server.requests) < 12


@pytest.mark.parametrize("size", [RECORDS, 1 << 18, 10_000])
def test_a_whole_stream_comes_once_and_in_few_requests(server, large, size):
    url = server.put(large, "large.h5")
    server.reset()
    with trexio.File(url, storage_options=server.options) as f:
        for number, chunk in enumerate(f.chunks(ERI, size)):
            assert_integrals(chunk, number * size, min((number + 1) * size, RECORDS))
    assert server.sent < 1.3 * large.stat().st_size
    assert len(server.requests) < 40


def test_slices_in_any_order_and_from_threads(web, large):
    random = np.random.default_rng(0)
    starts, sizes = random.integers(RECORDS, size=60), 10 ** random.uniform(0, 6, 60)
    windows = [(int(a), min(int(a + n), RECORDS)) for a, n in zip(starts, sizes)]
    found = {}
    with trexio.File(web.put(large, "large.h5")) as f:

        def read(share):
            found.update({window: f.records(ERI, *window) for window in share})

        threads = [threading.Thread(target=read, args=(windows[n::3],)) for n in range(3)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    for window in windows:
        assert_integrals(found[window], *window)


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_in_an_archive_on_a_server(web, tmp_path, method):
    water = write_water(tmp_path / "water.h5", 1000)
    with zipfile.ZipFile(tmp_path / "all.zip", "w", method) as archive:
        archive.write(water, "inner/water.h5")
    for outer in (tmp_path / "all.zip", web.put(tmp_path / "all.zip", "all.zip")):
        assert_same(remote_contents(f"zip://inner/water.h5::{outer}"), contents(water))


class Pipe(io.BytesIO):
    def seekable(self):
        return False


def test_open_files_and_other_file_systems(tmp_path):
    import fsspec

    water = write_water(tmp_path / "water.h5", 30_000)
    data = water.read_bytes()
    fsspec.filesystem("memory").pipe("water.h5", data)
    with open(water, "rb") as file:
        for place in (file, io.BytesIO(data), Pipe(data), "memory://water.h5", f"file://{water}"):
            assert_same(remote_contents(place), contents(water))
        assert_integrals(load(file)[ERI].whole(), 0, 30_000)
        assert formats.to_dask(file, ERI, 7000)[1].sum().compute() == pytest.approx(
            integrals(0, 30_000)[1].sum()
        )
        assert not file.closed
    with open(water) as text, pytest.raises(TypeError, match="binary"):
        trexio.File(text)


def test_a_path_that_looks_like_a_url_is_still_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s3:").mkdir()
    for name in ("s3://water.h5", "a::b.h5"):
        write_water(name)
        assert main(["show", name]) == 0
    assert (tmp_path / "s3:" / "water.h5").is_file()
    with trexio.File("http://label", "w", trexio.TREXIO_MEMORY) as f:
        f["mo.num"] = 1


def test_every_command_takes_urls(s3, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    water = write_water(tmp_path / "water.h5")
    url, bucket = s3.put(water, "water.h5"), f"s3://{s3.BUCKET}"
    for command in ("show", "check", "energy", "check-mos", "recover"):
        assert main([command, str(water)]) == 0
        local = capsys.readouterr().out
        assert trexio_command(s3, command, url) == 0
        assert capsys.readouterr().out == local.replace(str(water), url)
    for arguments in (
        ["convert", url, f"{bucket}/water.molden"],
        ["convert", f"{bucket}/water.molden", f"{bucket}/back.h5"],
        ["show", f"{bucket}/water.molden"],
        ["check", f"{bucket}/water.molden", f"{bucket}/back.h5"],
        ["convert", url, f"{bucket}/FCIDUMP"],
        ["convert", f"{bucket}/FCIDUMP", "integrals.h5"],
        ["extract", url, f"{bucket}/part.h5", "--drop", "mo.energy"],
        ["merge", url, water, f"{bucket}/merged.h5"],
        ["diff", url, water],
        ["set", f"{bucket}/part.h5", "metadata.description", "https://a:b@c/d?e"],
        ["delete", f"{bucket}/part.h5", "state.energy"],
        ["check", url, "--fix", f"{bucket}/fixed.h5"],
        ["convert", url, f"{bucket}/water.xml"],
        ["convert", url, f"{bucket}/gwfn.data"],
        ["plot", url, "-o", f"{bucket}/water.png"],
    ):
        assert trexio_command(s3, *arguments) == 0, arguments
    assert contents(s3.get("back.h5", tmp_path / "back.h5"))["mo.energy"] == pytest.approx(
        WATER["mo.energy"]
    )
    part = contents(s3.get("part.h5", tmp_path / "part.h5"))
    assert part["metadata.description"] == "https://a:b@c/d?e"
    assert "state.energy" not in part
    assert {"water.orbs.h5", "water.xml", "gwfn.data", "water.png"} < set(s3.names())
    assert "temporary" not in "".join(capsys.readouterr())
    gc.collect()
    assert not list((tmp_path / "temporary").iterdir())


def linked_pair(folder, main_name):
    links = {"state.num": 2, "state.file_name": [main_name, "excited.h5"]}
    with trexio.File(write_water(folder / "main.h5"), "w") as f:
        f.update(links | {"state.id": 0})
    with trexio.File(folder / "excited.h5", "w") as f:
        f.update(links | {"state.id": 1})


def test_a_state_finds_its_main_file_in_the_same_folder(server, tmp_path, capsys):
    linked_pair(tmp_path, "main.h5")
    server.put(tmp_path / "main.h5", "main.h5")
    url = server.put(tmp_path / "excited.h5", "excited.h5")
    assert trexio_command(server, "show", url, "nucleus.num") == 0
    assert capsys.readouterr().out.strip() == "3"


@pytest.mark.parametrize(
    "name",
    ["{other}", "../other/main.h5", "/other/main.h5", "x::{other}", "%2e%2e/main.h5", "{local}"],
)
def test_a_name_in_a_file_leads_nowhere_else(s3, web, tmp_path, name, capsys):
    linked_pair(tmp_path, name.format(other=f"{web.address}/main.h5", local=tmp_path / "main.h5"))
    web.put(tmp_path / "main.h5", "main.h5")
    url = s3.put(tmp_path / "excited.h5", "excited.h5")
    s3.reset()
    assert trexio_command(s3, "energy", url) == 2
    assert "is not followed" in capsys.readouterr().err
    assert trexio_command(s3, "check", url) == 1
    main(["energy", str(tmp_path / "excited.h5")])
    assert not web.requests
    assert {path for _, path in s3.requests} == {f"/{s3.BUCKET}/excited.h5"}


def test_reads_survive_the_collector_a_fork_and_the_exit(tmp_path):
    water = write_water(tmp_path / "water.h5", 300_000)
    code = """if True:
        import gc, io, os, sys, threading, time, trexio, warnings
        warnings.simplefilter("ignore", DeprecationWarning)

        class Slow(io.BytesIO):
            def read(self, size):
                gc.collect(0)
                time.sleep(0.002)
                return super().read(size)

        data = open(sys.argv[1], "rb").read()
        gc.disable()
        with trexio.File(Slow(data)) as remote:
            lost = trexio.File("lost.h5", "w")
            lost["mo.num"] = 7
            lost.circle = lost
            del lost
            remote["ao_2e_int.eri"]

        def read_forever():
            try:
                while True:
                    trexio.File(Slow(data))["ao_2e_int.eri"]
            except trexio.Error:
                pass

        threading.Thread(target=read_forever, daemon=True).start()
        for _ in range(10):
            time.sleep(0.003)
            if os.fork() == 0:
                os._exit(trexio.File(sys.argv[1])["nucleus.num"])
            assert os.waitstatus_to_exitcode(os.wait()[1]) == 3
    """
    result = run("timeout", "-s", "KILL", "60", sys.executable, "-c", code, water, cwd=tmp_path)
    assert not result.stderr
    assert contents(tmp_path / "lost.h5")["mo.num"] == 7


@pytest.mark.slow
def test_dask_workers_read_their_own_slices(server, large):
    from dask.distributed import Client, LocalCluster

    url = server.put(large, "large.h5")
    indices, values = formats.to_dask(url, ERI, 500_000, storage_options=server.options)
    _, unread = formats.to_dask(url, ERI, 500_000, storage_options=server.options)
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        assert_integrals(client.compute([indices, values], sync=True), 0, RECORDS)
        server.put(write_water(large.with_name(f"{id(server)}.h5"), 1000), "large.h5")
        with pytest.raises(trexio.StorageError, match="changed"):
            unread.max().compute()


@pytest.mark.slow
def test_showing_a_file_of_a_gigabyte(server, tmp_path, capsys):
    path = write_water(tmp_path / "huge.h5", 40_000_000)
    with trexio.File(path, "w") as f:
        for _ in range(22):
            f.append("determinant.list", np.full((1_000_000, 2), 31))
            f.append("determinant.coefficient", np.full(1_000_000, 22e6**-0.5))
        f["ao_1e_int.overlap"] = np.eye(f["ao.num"])
    assert path.stat().st_size > 10**9
    assert main(["show", str(path)]) == 0
    local = capsys.readouterr().out
    url = server.put(path, "huge.h5")
    server.reset()
    assert trexio_command(server, "show", url) == 0
    path.unlink()
    assert capsys.readouterr().out == local.replace(str(path), url)
    print(f"{server.sent} bytes in {len(server.requests)} requests")
    assert server.sent < 2_000_000
    assert len(server.requests) < 20
