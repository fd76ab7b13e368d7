"""Builds and tests the C library for other platforms: platforms.py [--packages] [NAME...]

It is run by `make test-platforms`. See docs/platforms.md for what each name stands for.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILDS = ROOT / "build" / "platforms"
FLANG = "flang-new-19"


@dataclass(frozen=True)
class Machine:
    compiler: tuple[str, ...]
    archiver: tuple[str, ...]
    cpu_family: str
    system: str = "linux"
    endian: str = "little"
    emulator: tuple[str, ...] = ()


@dataclass(frozen=True)
class Platform:
    packages: tuple[str, ...]  # Debian's
    test: Callable[[str], None]


def run(*command: str | Path, cwd: Path = ROOT) -> str:
    """Shows the output only if the command fails."""
    result = subprocess.run(
        command, cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    if result.returncode != 0:
        print(result.stdout)
        result.check_returncode()
    return result.stdout


def cross_file(machine: Machine) -> str:
    wrapper = f"exe_wrapper = {list(machine.emulator)}\n" if machine.emulator else ""
    return (
        f"[binaries]\nc = {list(machine.compiler)}\nar = {list(machine.archiver)}\n{wrapper}"
        f"[properties]\nneeds_exe_wrapper = {'true' if machine.emulator else 'false'}\n"
        f"[host_machine]\nsystem = '{machine.system}'\nendian = '{machine.endian}'\n"
        f"cpu_family = '{machine.cpu_family}'\ncpu = '{machine.cpu_family}'\n"
    )


def configure(name: str, machine: Machine | None, *options: str) -> Path:
    build = BUILDS / name
    if machine:
        description = BUILDS / f"{name}.ini"
        if not description.exists() or description.read_text() != cross_file(machine):
            description.write_text(cross_file(machine))
            shutil.rmtree(build, ignore_errors=True)
        options += (f"--cross-file={description}",)
    if not (build / "build.ninja").exists():
        # Zig leaves a file in the working folder when Meson asks it what it is.
        run("meson", "setup", build, ROOT, "-Dhdf5=disabled", "-Dwerror=true", *options, cwd=BUILDS)
    return build


@cache
def native_exchange() -> Path:
    build = configure("native", None, "-Doptimization=1")
    run("meson", "compile", "-C", build, "exchange")
    return build / "tests" / "csrc" / "exchange"


def contents(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def exchange_files(*foreign: str | Path) -> None:
    """Each side checks what the other wrote, and the two files have the same bytes."""
    with tempfile.TemporaryDirectory(dir=BUILDS) as name:
        folder = Path(name)
        run(native_exchange(), "write", "ours", cwd=folder)
        run(*foreign, "write", "theirs", cwd=folder)
        run(native_exchange(), "check", "theirs", cwd=folder)
        run(*foreign, "check", "ours", cwd=folder)
        if contents(folder / "ours") != contents(folder / "theirs"):
            raise ValueError("the same data gave files with different bytes")


def run_tests(machine: Machine, name: str) -> None:
    build = configure(name, machine)
    run("meson", "compile", "-C", build, "exchange")
    report = run("meson", "test", "-C", build, "--print-errorlogs")
    print("\n".join(line for line in report.splitlines() if " OK " in line))
    program = "exchange.exe" if machine.system == "windows" else "exchange"
    exchange_files(*machine.emulator, build / "tests" / "csrc" / program)


def under_qemu(cpu: str, debian: str, qemu: str, cpu_family: str, endian: str) -> Platform:
    triple = f"{cpu}-linux-gnu"
    # The loader of i686 would otherwise take the host's 32-bit libc, and hang in fork.
    libraries = f"LD_LIBRARY_PATH=/usr/{triple}/lib"
    emulator = (f"qemu-{qemu}", "-L", f"/usr/{triple}", "-E", libraries)
    machine = Machine((f"{triple}-gcc",), (f"{triple}-ar",), cpu_family, "linux", endian, emulator)
    packages = (f"gcc-{triple}", f"libc6-dev-{debian}-cross", "qemu-user")
    return Platform(packages, partial(run_tests, machine))


def check_vectorised() -> None:
    """The loops of compression have no NEON form of their own, since the compiler makes one."""
    source = ROOT / "csrc" / "backends" / "hdf5" / "packing" / "planes.c"
    assembly = run("aarch64-linux-gnu-gcc", "-O3", "-Icsrc", "-S", "-o", "-", source)
    for instruction in ("uzp1", "zip1"):
        if instruction not in assembly:
            raise ValueError(f"{source.name} is compiled without NEON's {instruction}")


def test_aarch64(name: str) -> None:
    AARCH64.test(name)
    check_vectorised()


@contextmanager
def wine_of_our_own(compiler: str) -> Iterator[None]:
    """One server stays up for all the tests; each would otherwise wait for its own to start."""
    threads = Path(run(compiler, "-print-file-name=libwinpthread-1.dll").strip()).resolve()
    gcc = Path(run(compiler, "-print-libgcc-file-name").strip())
    (BUILDS / "wine").mkdir(exist_ok=True)
    os.environ.update(
        WINEPREFIX=str(BUILDS / "wine"),
        WINEPATH=f"{threads.parent};{gcc.parent}",
        WINEDEBUG="fixme-all,err-all",
        WINEDLLOVERRIDES="mscoree,mshtml=",
        LC_ALL="C.UTF-8",
    )
    # What these two leave running would keep a pipe open.
    for command in (["wineserver", "--persistent"], ["wineboot", "--init"]):
        subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        yield
    finally:
        subprocess.run(["wineserver", "--kill"])


def check_exports(library: Path) -> None:
    listing = run("x86_64-w64-mingw32-objdump", "-p", library)
    table = listing.split("[Ordinal/Name Pointer] Table")[1].split("\n\n")[0]
    exported = {line.split()[-1] for line in table.splitlines() if "[" in line}
    if differing := exported ^ set((ROOT / "packaging" / "symbols.txt").read_text().split()):
        raise ValueError(f"the DLL and symbols.txt differ in {sorted(differing)}")


def test_mingw(name: str) -> None:
    compiler, archiver = "x86_64-w64-mingw32-gcc-posix", "x86_64-w64-mingw32-ar"
    with wine_of_our_own(compiler):
        run_tests(Machine((compiler,), (archiver,), "x86_64", "windows", emulator=("wine",)), name)
    check_exports(BUILDS / name / "packaging" / "libtrexio-0.dll")


def link_for_macos(name: str) -> None:
    zig = (sys.executable, "-m", "ziglang")
    machine = Machine((*zig, "cc", "-target", "aarch64-macos"), (*zig, "ar"), "aarch64", "darwin")
    build = configure(name, machine)
    run("meson", "compile", "-C", build, "trexio:shared_library", "exchange", "test_processes")


def decimals(text: str) -> set[float]:
    return {float(number) for number in re.findall(r"-?\d+\.\d+", text)}


def run_with_flang(name: str) -> None:
    """Builds the module, and runs the examples that write and read with it."""
    native = native_exchange().parents[2]
    run("meson", "compile", "-C", native)
    build = BUILDS / name
    shutil.rmtree(build, ignore_errors=True)
    build.mkdir()
    run(FLANG, "-c", native / "packaging" / "trexio_f.f90", cwd=build)
    library = native / "packaging" / "libtrexio.a"
    data = ROOT / "examples" / "data"
    for example in ("writer", "reader"):
        source = ROOT / "examples" / "fortran" / f"{example}.f90"
        run(FLANG, source, "trexio_f.o", library, "-o", example, cwd=build)
    inputs = [data / "water.xyz", data / "sto-3g.gamess"]
    run(build / "writer", *inputs, "water.trexio", cwd=build)
    printed = run(build / "reader", "water.trexio", cwd=build)
    if decimals(printed) != decimals("".join(path.read_text() for path in inputs)):
        raise ValueError(f"the reader printed other numbers than the writer was given:\n{printed}")


AARCH64 = under_qemu("aarch64", "arm64", "aarch64", "aarch64", "little")
MUSL = Machine(("musl-gcc",), ("ar",), "x86_64")
PLATFORMS = {
    "aarch64": Platform(AARCH64.packages, test_aarch64),
    "ppc64le": under_qemu("powerpc64le", "ppc64el", "ppc64le", "ppc64", "little"),
    "s390x": under_qemu("s390x", "s390x", "s390x", "s390x", "big"),
    "i686": under_qemu("i686", "i386", "i386", "x86", "little"),
    "musl": Platform(("musl-tools",), partial(run_tests, MUSL)),
    "mingw": Platform(("gcc-mingw-w64-x86-64-posix", "wine", "wine64"), test_mingw),
    "macos": Platform((), link_for_macos),
    "flang": Platform(("flang-19",), run_with_flang),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(PLATFORMS)}; by default all")
    parser.add_argument("--packages", action="store_true", help="only name the Debian packages")
    options = parser.parse_args()
    names = options.names or list(PLATFORMS)
    if unknown := [name for name in names if name not in PLATFORMS]:
        parser.error(f"{unknown[0]} is not one of {', '.join(PLATFORMS)}")
    if options.packages:
        print(*sorted({package for name in names for package in PLATFORMS[name].packages}))
        return

    BUILDS.mkdir(parents=True, exist_ok=True)
    failed = []
    for name in names:
        print(f"== {name}", flush=True)
        start = time.monotonic()
        try:
            PLATFORMS[name].test(name)
            print(f"{name} passed in {time.monotonic() - start:.0f} s", flush=True)
        except (OSError, ValueError, subprocess.CalledProcessError) as error:
            print(f"{name} FAILED: {error}", flush=True)
            failed.append(name)
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
