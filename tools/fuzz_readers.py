"""Fuzzes one reader with atheris: anything but a DataError is a fault. Not part of CI.

    PYTHONPATH=.:tests python -m support.foreign_samples build/samples
    python tools/fuzz_readers.py molden build/samples/molden --seconds 60

What it finds is saved in the current folder. `TREXIO_TRACEBACK=1 trexio show FILE` shows it again.
"""

from __future__ import annotations

import argparse
import importlib
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

SECONDS_PER_INPUT = 10
MEMORY = 2048  # MB


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Fuzzes one reader with atheris.")
    parser.add_argument("format", help="as trexio convert --from takes it")
    parser.add_argument("samples", nargs="+", type=Path, help="files to start from")
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--work", type=Path, default=Path("build"), help="for the fuzzer's corpus")
    return parser.parse_args()


def main() -> None:
    arguments = _arguments()
    os.environ["TREXIO_TRACEBACK"] = "1"  # or the readers' last resort would hide their faults
    atheris = importlib.import_module("atheris")
    with atheris.instrument_imports(include=["trexio.formats"]):
        from trexio.formats import read
        from trexio.wavefunction import DataError, Stream

    # libFuzzer ends the process itself, so nothing could remove this afterwards.
    work = Path(tempfile.mkdtemp(prefix=f"fuzz-{arguments.format}-", dir=arguments.work))
    corpus = work / "corpus"
    corpus.mkdir()
    for number, sample in enumerate(arguments.samples):
        shutil.copy(sample, corpus / str(number))

    def read_one(data: bytes) -> None:
        (work / "input").write_bytes(data)
        with suppress(DataError):
            for value in read(work / "input", arguments.format).fields.values():
                if isinstance(value, Stream):
                    list(value)

    flags = [
        f"-max_total_time={arguments.seconds}",
        f"-seed={arguments.seed}",
        f"-timeout={SECONDS_PER_INPUT}",
        f"-rss_limit_mb={MEMORY}",
    ]
    atheris.Setup([sys.argv[0], *flags, str(corpus)], read_one)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
