"""A whole stream by URL against a plain download of its file, and what `trexio show` fetches."""

from __future__ import annotations

import contextlib
import io
import json
import multiprocessing
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import fsspec
import numpy as np
import trexio
from trexio import cli

from .harness import ROOT, figure, print_heading, print_row, ratio, summary

ERI = "mo_2e_int.eri"
STEP, CALLS = 10**6, 84


def _write(path: Path) -> float:
    random = np.random.default_rng(0)
    records = random.integers(128, size=(STEP, 4), dtype=np.int32), random.random(STEP)
    with trexio.File(path, "w") as f:
        f["mo.num"] = 128
        for _ in range(CALLS):
            f.append(ERI, records)
    return float(records[1][-1])


def _serve(kind: str, path: Path, parent: Connection) -> None:
    """The servers of the tests, in a process of their own. It tells its counts when asked."""
    sys.path.append(str(ROOT / "tests"))
    servers = import_module("support.servers")
    server = servers.S3() if kind == "S3" else servers.Web(path.parent)
    with server.running():
        parent.send((server.put(path, "served.h5"), server.options))
        while parent.recv():
            parent.send((server.sent, len(server.requests)))
            server.reset()


@contextlib.contextmanager
def _server(kind: str, path: Path) -> Iterator[Connection]:
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(kind, path, theirs))
    process.start()
    try:
        yield ours
    finally:
        ours.send(False)
        process.join()


def _counts(server: Connection) -> tuple[int, int]:
    server.send(True)
    sent, requests = server.recv()
    return sent, requests


def _read_stream(url: str, options: dict[str, Any], last: float) -> None:
    with trexio.File(url, storage_options=options) as f:
        records = 0
        for _, values in f.chunks(ERI):
            records += len(values)
    if (records, values[-1]) != (STEP * CALLS, last):
        raise RuntimeError("the stream is wrong")


def _row(kind: str, server: Connection, path: Path, last: float, rounds: int) -> None:
    url, options = server.recv()
    filesystem, place = fsspec.core.url_to_fs(url, **options)
    copy = path.with_name("copy.h5")
    _counts(server)
    with contextlib.redirect_stdout(io.StringIO()):
        if cli.main(["show", url, "--storage-options", json.dumps(options)]) != 0:
            raise RuntimeError("show failed")
    sent, requests = _counts(server)
    rates: dict[str, list[float]] = defaultdict(list)
    for name in ("ours", "download") * rounds:
        start = time.perf_counter()
        if name == "ours":
            _read_stream(url, options, last)
        else:
            filesystem.get_file(place, str(copy))
        rates[name].append(path.stat().st_size / (time.perf_counter() - start) / 1e6)
        copy.unlink(missing_ok=True)
    rows = [*map(summary, rates.values()), ratio(*rates.values())]
    print_row([kind, *rows, figure(sent / 1e6), requests])


def remote(folder: Path, rounds: int, only: str) -> None:
    print_heading(
        "A file of 1 GB",
        *("Stream, MB a second", "Download", "Stream / download"),
        *("`show`, MB", "`show`, requests"),
    )
    path = folder / "integrals.h5"
    last = _write(path)
    with contextlib.ExitStack() as running:  # both fork before fsspec has a thread
        kinds = [kind for kind in ("HTTP", "S3") if only in kind]
        servers = {kind: running.enter_context(_server(kind, path)) for kind in kinds}
        for server in servers.values():
            server.poll(None)
        for kind, server in servers.items():
            _row(kind, server, path, last, rounds)
    path.unlink()
