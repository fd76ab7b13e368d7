"""Builds and installs the C library for the tests that link against it."""

import fcntl
import os
import re
import shutil
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

from . import ROOT, run

MESON = [sys.executable, "-m", "mesonbuild.mesonmain"]
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


def need(*programs):
    """In CI nothing may be missing."""
    for program in programs:
        if not shutil.which(program):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")


@contextmanager
def exclusive(name):
    """Test processes run side by side, and share their builds."""
    (ROOT / "build").mkdir(exist_ok=True)
    with open(ROOT / "build" / f"{name}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield ROOT / "build" / name


@dataclass
class Prefix:
    path: Path
    has_hdf5: bool

    @property
    def environment(self):
        lib = self.path / "lib"
        return os.environ | {
            "CMAKE_PREFIX_PATH": str(self.path),
            "PKG_CONFIG_PATH": str(lib / "pkgconfig"),
            "LD_LIBRARY_PATH": str(lib),
        }

    def compile(self, output, *arguments, compiler="cc"):
        include, lib = self.path / "include", self.path / "lib"
        run(
            compiler,
            f"-I{include}",
            *arguments,
            "-o",
            output,
            f"-L{lib}",
            f"-Wl,-rpath,{lib}",
            "-ltrexio",
            "-lm",
            cwd=output.parent,
        )
        return output


class Environment:
    """A new virtual environment, which sees nothing of the package under test."""

    def __init__(self, path):
        self.path = path
        self.variables = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
        run(sys.executable, "-m", "venv", path)

    def python(self, *arguments, **options):
        return run(self.path / "bin" / "python", *arguments, env=self.variables, **options)

    def pip(self, *arguments):
        return self.python("-m", "pip", "--disable-pip-version-check", *arguments)

    def install(self, *requirements):
        return self.pip("install", "--no-compile", *requirements)


def install(source, build, prefix, *options):
    run(
        *MESON,
        "setup",
        "--reconfigure",
        build,
        source,
        f"--prefix={prefix}",
        "--libdir=lib",
        *options,
    )
    run(*MESON, "install", "-C", build)


def shared_folder(tmp_path_factory, name):
    """A temporary path that is the same in all test processes."""
    base = tmp_path_factory.getbasetemp()
    return (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / name


def shared_prefix(tmp_path_factory, has_hdf5):
    name = "c-hdf5" if has_hdf5 else "c-plain"
    prefix = shared_folder(tmp_path_factory, name)
    with exclusive(name) as build:
        if not prefix.exists():
            install(ROOT, build, prefix, f"-Dhdf5={'enabled' if has_hdf5 else 'disabled'}")
    return Prefix(prefix, has_hdf5)


def needed_libraries(binary):
    """Those that the file itself names, without their versions."""
    return set(re.findall(r"NEEDED.*\[([^.]+)", run("readelf", "-d", binary).stdout))
