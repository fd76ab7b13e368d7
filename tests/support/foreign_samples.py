"""A small sample of each foreign format. `python -m support.foreign_samples FOLDER` writes them."""

import sys
import tempfile
from functools import cache
from pathlib import Path

import iodata
from pyscf.tools import fcidump, molden

from . import aim_samples, foreign
from .molecules import water


def written_by(writer, name):
    with tempfile.TemporaryDirectory() as folder:
        writer(f"{folder}/{name}")
        return Path(folder, name).read_text()


def molden_text(calculation):
    return written_by(lambda path: molden.from_scf(calculation, path, ignore_h=False), "a.molden")


def fchk_text(calculation):
    def through_iodata(path):
        molden.from_scf(calculation, f"{path}.molden")
        data = iodata.load_one(f"{path}.molden")
        data.energy, data.title = calculation.e_tot, "Schrödinger"
        iodata.dump_one(data, path)

    return written_by(through_iodata, "a.fchk")


def fcidump_text(calculation):
    return written_by(
        lambda path: fcidump.from_scf(calculation, path, float_format=" %.16E"), "dump"
    )


XYZ = (
    "3\nSchrödinger\nO 0.0 0.0 1.173E-01\nH 0.0 7.572E-01 -4.692E-01\n1 0.0 -7.572E-01 -4.692E-01\n"
)
WRITERS = {
    "fchk": lambda: fchk_text(water()),
    "molden": lambda: molden_text(water()),
    "gaussian": lambda: foreign.gaussian_log(water()),
    "gamess": lambda: foreign.gamess_log(water(cart=True)),
    "orca": lambda: foreign.orca_json(water()),
    "fcidump": lambda: fcidump_text(water()),
    "xyz": lambda: XYZ,
    "wfn": lambda: aim_samples.wfn_text(water()),
    "wfx": lambda: aim_samples.wfx_text(water()),
    "mwfn": lambda: aim_samples.mwfn_text(water()),
}
sample = cache(lambda name: WRITERS[name]())


def checkpoint_bytes(calculation):
    with tempfile.TemporaryDirectory() as folder:
        calculation.copy().dump_chk(f"{folder}/chk")
        return Path(folder, "chk").read_bytes()


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for name in WRITERS:
        (folder / name).write_text(sample(name))
    (folder / "pyscf").write_bytes(checkpoint_bytes(water()))
