"""A command dies on a signal, wherever it is."""

import os
import signal
import subprocess
import sys
import threading

import pytest
from trexio.cli import _convert_command, _signals

# Locking a mutex twice blocks for ever, and no signal interrupts it. PyDLL keeps the GIL meanwhile.
STUCK = """
import ctypes, pathlib, signal, sys
from trexio._support import staged
from trexio.cli import _convert_command, _signals, main

def convert(options):
    "stuck"
    with staged(pathlib.Path("out"), False) as draft:
        draft.write_text("half")
        mutex, libc = ctypes.create_string_buffer(256), ctypes.{library}(None)
        libc.pthread_mutex_lock(mutex)
        print("stuck", flush=True)
        libc.pthread_mutex_lock(mutex)

signal.signal(signal.SIGINT, signal.default_int_handler)
_convert_command.convert = convert
_signals.SECONDS_TO_UNWIND, _signals.SECONDS_TO_LIVE = 0.1, {seconds}
sys.exit(main(["convert", "a", "b"]))
"""


@pytest.mark.parametrize(
    ("library", "number"), [("CDLL", signal.SIGINT), ("PyDLL", signal.SIGTERM)]
)
def test_a_command_that_is_stuck_in_c_ends_at_the_first_signal(library, number, tmp_path):
    code = STUCK.format(library=library, seconds=1 if library == "PyDLL" else 60)
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, cwd=tmp_path
    ) as job:
        try:
            assert job.stdout.readline() == b"stuck\n"
            with pytest.raises(subprocess.TimeoutExpired):
                job.wait(0.2)
            job.send_signal(number)
            assert job.wait(20) == 128 + number
        finally:
            job.kill()
    assert not (tmp_path / "out").exists()
    assert library == "PyDLL" or os.listdir(tmp_path) == []


def test_a_program_that_calls_main_outlives_the_signal(command, monkeypatch):
    def convert(options):
        """interrupted"""
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(_convert_command, "convert", convert)
    monkeypatch.setattr(_signals, "SECONDS_TO_LIVE", 600)
    before = (signal.getsignal(signal.SIGTERM), threading.active_count())
    command("convert", "a", "b", status=128 + signal.SIGTERM)
    assert signal.alarm(0) == 0
    assert signal.set_wakeup_fd(-1) == -1
    assert (signal.getsignal(signal.SIGTERM), threading.active_count()) == before
