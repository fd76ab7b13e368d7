"""What `meson install` gives, and how programs link against it."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
import trexio
from support import ROOT, assert_same, contents, run
from support.builds import need, needed_libraries

HERE = Path(__file__).parent
EXAMPLES = ROOT / "examples"

pytestmark = pytest.mark.slow


def exported(library):
    return set(run("nm", "-D", "--defined-only", "-j", library).stdout.split())


def test_the_installed_files(prefix):
    files = {
        str(path.relative_to(prefix.path)) for path in prefix.path.rglob("*") if path.is_file()
    }
    assert files == {
        "include/trexio.h",
        "include/trexio_f.f90",
        "share/trexio/trex.json",
        "lib/pkgconfig/trexio.pc",
        "lib/cmake/trexio/trexioConfig.cmake",
        "lib/cmake/trexio/trexioConfigVersion.cmake",
        *(f"lib/libtrexio.{suffix}" for suffix in ("a", "so", "so.0", "so.0.0.0")),
    }


def test_the_exported_symbols_are_the_committed_ones(prefix):
    """A new function is added to the list. None is ever taken off it."""
    assert exported(prefix.path / "lib" / "libtrexio.so.0") == set(
        (ROOT / "packaging" / "symbols.txt").read_text().split()
    )


def test_every_function_of_the_reference_is_exported(prefix, corpus):
    theirs = set((corpus.parent / "format" / "c-functions.txt").read_text().split())
    assert len(theirs) == 1872
    assert theirs <= exported(prefix.path / "lib" / "libtrexio.so.0")


def test_the_header_carries_trex_json(prefix):
    comment = re.search(
        r"^/\* JSON configuration\n(.*?)\*/",
        (prefix.path / "include" / "trexio.h").read_text(),
        re.S | re.M,
    )
    assert json.loads(comment[1]) == json.loads(
        (prefix.path / "share" / "trexio" / "trex.json").read_text()
    )


def test_the_library_needs_the_c_runtime_and_hdf5_alone(prefix):
    others = needed_libraries(prefix.path / "lib" / "libtrexio.so.0") - {
        "libc",
        "libm",
        "libpthread",
    }
    if prefix.has_hdf5:
        others -= {"libz", "libdeflate"}
    assert [name.startswith("libhdf5") for name in others if not name.startswith("ld-")] == [
        True
    ] * prefix.has_hdf5


def test_the_library_cannot_stop_its_host(prefix):
    used = set(
        re.findall(
            r"^(\w+)",
            run("nm", "-D", "-u", "-j", prefix.path / "lib" / "libtrexio.so.0").stdout,
            re.M,
        )
    )
    assert "pwrite64" in used
    assert not used & {"abort", "exit", "_exit", "__assert_fail", "stderr", "perror"}


@pytest.mark.parametrize("is_static", [False, True], ids=["shared", "static"])
@pytest.mark.parametrize("compiler", ["cc", "g++", "gfortran"])
def test_linking_through_pkg_config(prefix, compiler, is_static, tmp_path):
    need(compiler)
    alone = prefix.environment | {"PKG_CONFIG_LIBDIR": str(tmp_path)}  # hides HDF5's .pc file
    flags = shlex.split(
        run(
            "pkg-config", "--cflags", "--libs", "trexio", *["--static"] * is_static, env=alone
        ).stdout
    )
    flags = ["-l:libtrexio.a" if is_static and flag == "-ltrexio" else flag for flag in flags]
    sources = [EXAMPLES / "c" / "writer.c"]
    if compiler == "gfortran":
        sources = [prefix.path / "include" / "trexio_f.f90", EXAMPLES / "fortran" / "writer.f90"]
    run(compiler, *sources, "-o", "program", *flags, cwd=tmp_path)
    inputs = [EXAMPLES / "data" / "water.xyz", EXAMPLES / "data" / "sto-3g.gamess"] * (
        compiler == "gfortran"
    )
    run(tmp_path / "program", *inputs, "file", cwd=tmp_path, env=alone)
    assert contents(tmp_path / "file")["nucleus.num"] == 3
    assert ("libtrexio" in needed_libraries(tmp_path / "program")) != is_static


@pytest.mark.parametrize("is_static", [False, True], ids=["shared", "static"])
def test_cpp_through_cmake(prefix, is_static, tmp_path):
    """The examples do the same for C and Fortran."""
    need("cmake", "g++")
    recipe = (
        (EXAMPLES / "c" / "CMakeLists.txt")
        .read_text()
        .replace("example C", "example CXX")
        .replace(".c)", ".cpp)")
    )
    (tmp_path / "CMakeLists.txt").write_text(recipe)
    for name in ("writer", "reader"):
        (tmp_path / f"{name}.cpp").write_text((EXAMPLES / "c" / f"{name}.c").read_text())
    run(
        "cmake",
        "-G",
        "Ninja",
        ".",
        f"-Dtrexio_USE_STATIC_LIBS={is_static}",
        cwd=tmp_path,
        env=prefix.environment,
    )
    run("cmake", "--build", tmp_path)
    run(tmp_path / "writer", cwd=tmp_path)
    assert "-1.4309" in run(tmp_path / "reader", cwd=tmp_path).stdout
    assert ("libtrexio" in needed_libraries(tmp_path / "reader")) != is_static


@pytest.mark.hdf5
def test_a_host_keeps_its_own_hdf5_state(prefix, tmp_path):
    hdf5 = run("pkg-config", "--cflags", "--libs", "hdf5").stdout.split()
    result = run(
        prefix.compile(tmp_path / "host", HERE / "hdf5_host.c", f"-I{ROOT}/tests/csrc", *hdf5),
        cwd=tmp_path,
    )
    assert result.stderr == ""


def test_a_host_may_unload_the_library_with_a_file_open(prefix, on_disk, tmp_path):
    host = tmp_path / "host"
    run("cc", f"-I{prefix.path}/include", HERE / "unloading_host.c", "-o", host, "-ldl")
    run(host, prefix.path / "lib" / "libtrexio.so", on_disk, cwd=tmp_path)
    assert contents(tmp_path / "file")["mo.num"] == 7


@pytest.fixture(scope="module")
def debians_release(tmp_path_factory):
    """The compiler's arguments for the reference 2.2.3, and the folder of its library."""
    need("apt-get", "dpkg")
    if "2.2.3" not in run("apt-cache", "policy", "libtrexio-dev").stdout:
        pytest.skip("the package lists do not have libtrexio-dev 2.2.3")
    folder = tmp_path_factory.mktemp("debian")
    run("apt-get", "download", "libtrexio-dev", "libtrexio0", cwd=folder)
    for package in folder.glob("*.deb"):
        run("dpkg", "-x", package, folder / "old")
    (library,) = (folder / "old").rglob("libtrexio.so")
    return [f"-I{folder}/old/usr/include", library, "-Wl,--allow-shlib-undefined"], library.parent


@pytest.mark.hdf5
def test_debians_release_reads_and_extends_a_file_with_checksums(debians_release, tmp_path):
    arguments, libraries = debians_release
    values = np.arange(50_000.0)
    indices = np.tile([0, 1, 2, 3], (len(values), 1))
    fields = {"mo.class": ["Core"] * 599 + ["Virtual"], "mo.energy": values[:600], "ao.num": 5}
    with trexio.File(tmp_path / "file", "w") as f:
        f.update(fields | {"mo_2e_int.eri": (indices, values)})
    run("cc", HERE / "old_extender.c", *arguments, "-o", "program", cwd=tmp_path)
    said = run(tmp_path / "program", cwd=tmp_path, env={"LD_LIBRARY_PATH": str(libraries)}).stdout
    assert said == "5 Virtual 599 3 49999\n"
    more = {"mo_2e_int.eri": ([*indices, [0, 1, 2, 3]], [*values, 49999]), "mo.type": "old"}
    assert_same(contents(tmp_path / "file"), fields | more)


def test_a_program_built_against_debians_release_runs_on_ours(prefix, debians_release, tmp_path):
    run("cc", HERE / "old_program.c", *debians_release[0], "-o", "program", cwd=tmp_path)
    assert (
        run(tmp_path / "program", cwd=tmp_path, env=prefix.environment).stdout
        == "2.2.3 Virtual 1 0.5\n"
    )
    assert contents(tmp_path / "file")["metadata.package_version"] == "2.6.1"
