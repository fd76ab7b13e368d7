"""Files with a flipped bit or cut short, and what the library and the commands make of them.

`python -m support.damage KIND FLIPS` runs a long campaign.
"""

import contextlib
import io
import json
import os
import pickle
import random
import signal
import sys
import tempfile
import warnings
from collections import defaultdict
from pathlib import Path
from unittest import mock

import numpy as np
import trexio
from trexio.cli import main

from . import fingerprint, samples
from .molecules import exported, water

KINDS = ("protected", "compressed", "unprotected", "text")
PROTECTED = KINDS[:2]
SECONDS_FOR_A_HANG = 60
BATCH = 100
FORESEEN_STATUSES = (0, 1, 2)

# BAD is the damaged file, GOOD the sound one, and OUT a free name.
COMMANDS = [
    "show BAD",
    "show BAD --json",
    "show BAD --orbitals",
    "show BAD --determinants",
    "show BAD mo_2e_int.eri",
    "diff GOOD BAD",
    "check BAD",
    "check-mos BAD",
    "energy BAD",
    "convert BAD OUT.h5",
    "convert BAD OUT.molden",
    "convert BAD OUT.h5 --salvage",
    "extract BAD OUT.h5 --determinants 3",
    "merge BAD OUT.h5",
    "recover BAD",
]


def sample_fields():
    """Water, with each way in which a field can be stored."""
    rng = np.random.default_rng(0)
    fields = dict(exported(water()).fields)
    del fields["metadata.package_version"]
    return fields | {
        "metadata.description": "A description that HDF5 would keep apart. " * 120,
        "metadata.author": [f"Author {number}" for number in range(520)],
        "metadata.author_num": 520,
        "qmc.psi": rng.normal(size=600),
        "determinant.list": np.unique(samples.determinants(40, 7, 5, 5), axis=0)[:20],
        "determinant.coefficient": np.full(20, 20**-0.5),
        "mo_2e_int.eri": (rng.integers(7, size=(900, 4)), rng.normal(size=900)),
        "own.steps": [1, 2],
    }


def write_sample(path, kind):
    back_end = trexio.TREXIO_TEXT if kind == "text" else trexio.TREXIO_HDF5
    setting = {"TREXIO_CHECKSUMS": "on" if kind in PROTECTED else "off"}
    with (
        mock.patch.dict(os.environ, setting),
        trexio.File(path, "w", back_end, compression=int(kind == "compressed")) as f,
    ):
        f.define(trexio.Field("own.steps", "dense", np.int64, (2,)))
        f.update(sample_fields())
    return path


def flip(path, bit):
    with open(path, "r+b") as file:
        file.seek(bit // 8)
        byte = file.read(1)[0]
        file.seek(bit // 8)
        file.write(bytes([byte ^ 1 << bit % 8]))


def damage(path, seed, cuts):
    """Flips one bit or cuts the end off, and says where."""
    rng = random.Random(seed)
    if path.is_dir():
        path = rng.choice(sorted(file for file in path.iterdir() if file.stat().st_size))
    size = path.stat().st_size
    if cuts:
        os.truncate(path, length := rng.randrange(size))
        return f"{path.name} cut to {length} bytes"
    flip(path, bit := rng.randrange(8 * size))
    return f"bit {bit} of {path.name}"


def read_each(path, names):
    """Each field as bytes that can be compared, or the error with which it was refused."""
    found = {}
    with trexio.File(path) as f:
        with contextlib.suppress(trexio.Error):
            names = {*names, *f}
        for name in names:
            try:
                found[name] = pickle.dumps(f.get(name))
            except trexio.Error as error:
                found[name] = error
    return found


def judge_reading(path, expected):
    try:
        found = read_each(path, expected)
    except trexio.Error:
        return "refused"
    errors = {name: str(value) for name, value in found.items() if isinstance(value, Exception)}
    if any(value != expected.get(name) for name, value in found.items() if name not in errors):
        return "changed"
    names = [*expected, "metadata.unsafe"]  # which a stream asks for
    if not all(any(name in error for name in names) for error in errors.values()):
        return "refused without the name"
    return "refused" if errors else "unchanged"


def run_command(command, **paths):
    arguments = command.split()
    for word, path in paths.items():
        arguments = [argument.replace(word, str(path)) for argument in arguments]
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        return main(arguments), output.getvalue()


def judge(good, bad, expected, commands, is_protected):
    outcome = judge_reading(bad, expected)
    before = fingerprint(bad)
    for number, command in enumerate(commands):
        status, said = run_command(command, BAD=bad, GOOD=good, OUT=bad.with_name(f"out{number}"))
        if status not in FORESEEN_STATUSES or "TREXIO_TRACEBACK" in said:
            return f"`{command}` failed unforeseen"
        if is_protected and outcome == "refused" and command == "check BAD" and status == 0:
            return "`check` passed it"
    return outcome if fingerprint(bad) == before else "a command changed the file"


def in_a_child(function, *arguments):
    """What the function returns, or else how its process died."""
    reader, writer = os.pipe()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # the threads are those of pytest
        child = os.fork()
    if child == 0:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(SECONDS_FOR_A_HANG)
            os.write(writer, function(*arguments).encode())
        except BaseException as error:
            os.write(writer, f"raised {error!r}"[:500].encode())
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader) as pipe:
        answer = pipe.read()
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return answer if status == 0 else f"died of {signal.Signals(-status).name}"


def campaign(folder, kind, seeds, cuts=False, commands_for_each=1):
    """The places of the damage, by outcome. The commands take turns."""
    good = write_sample(folder / "good", kind)
    expected = read_each(good, [])
    for command in COMMANDS:  # loads their modules once for all children
        run_command(command, BAD=good, GOOD=good, OUT=tempfile.mkdtemp(dir=folder) + "/out")

    def trial(seed):
        signal.alarm(SECONDS_FOR_A_HANG)
        with tempfile.TemporaryDirectory(dir=folder) as workshop:
            bad = Path(workshop) / "bad"
            trexio._cp(good, bad)
            place = damage(bad, seed, cuts)
            turns = range(seed * commands_for_each, (seed + 1) * commands_for_each)
            commands = [COMMANDS[turn % len(COMMANDS)] for turn in turns]
            return judge(good, bad, expected, commands, kind in PROTECTED), place

    def outcomes(batch):
        """A batch shares a process. If that dies, its halves are tried."""
        answer = in_a_child(lambda: json.dumps([trial(seed) for seed in batch]))
        if answer.startswith("["):
            return json.loads(answer)
        if len(batch) == 1:
            return [(answer, f"seed {batch[0]}")]
        halves = outcomes(batch[: len(batch) // 2]) + outcomes(batch[len(batch) // 2 :])
        is_explained = any(place.startswith("seed") for _, place in halves)
        return halves if is_explained else [*halves, (answer, f"seeds {batch}")]

    places = defaultdict(list)
    for start in range(0, len(seeds), BATCH):
        for outcome, place in outcomes(seeds[start : start + BATCH]):
            places[outcome].append(place)
    return dict(places)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for outcome, found in campaign(Path(scratch), sys.argv[1], range(int(sys.argv[2]))).items():
            print(f"{len(found):6} {outcome}, such as {found[0]}")
