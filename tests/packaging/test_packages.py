"""The last commit as users get it, each time in a new environment outside the checkout."""

import pytest
from support import ROOT, contents, run
from support.builds import MESON, Environment, Prefix

pytestmark = [
    pytest.mark.slow,
    pytest.mark.hdf5,
    pytest.mark.skipif(
        not (ROOT / ".git").exists(), reason="packages are made from a git checkout"
    ),
]

BESIDE_OTHERS = """
import {}, {}, {}
trexio.File("water.h5").close(), h5py.File("water.h5").close(), trexio.File("other.h5", "u").close()
loaded = {{line.split()[-1] for line in open("/proc/self/maps") if "libhdf5" in line}}
assert any("trexio.libs" in path for path in loaded) and all("site-packages" in path for path in loaded), loaded
"""


def demo_in_new_environment(folder, *requirements):
    environment = Environment(folder / "venv")
    environment.install(*requirements)
    demo = environment.python(ROOT / "examples" / "python" / "demo.py", folder)
    assert demo.stdout.count("-75.98397447") == 2
    script = environment.path / "bin" / "trexio"
    check = run(script, "check", folder / "water.h5", env=environment.variables)
    assert "passed   MO orthonormality" in check.stdout
    return environment


def test_the_sdist_builds_a_wheel_that_carries_hdf5(wheel, tmp_path):
    environment = demo_in_new_environment(tmp_path, wheel, "h5py", "pyscf")
    for order in (("trexio", "h5py", "pyscf"), ("pyscf", "h5py", "trexio")):
        first_use = "; trexio.hdf5_version(); import " if order[0] == "trexio" else ", "
        environment.python(
            "-c", BESIDE_OTHERS.format(*order).replace(", ", first_use, 1), cwd=tmp_path
        )


def test_installing_from_git(tmp_path):
    demo_in_new_environment(tmp_path, f"git+{ROOT.as_uri()}")


def test_the_meson_tarball_builds_and_passes_its_tests(tmp_path):
    run(*MESON, "setup", tmp_path, ROOT, "--buildtype=plain")
    assert "Fail:" in run(*MESON, "dist", "-C", tmp_path, "--allow-dirty", "--formats=gztar").stdout
    assert list(tmp_path.glob("meson-dist/trexio-2.6.1+independent.*.tar.gz"))


def test_the_oldest_meson_builds_and_installs_the_library(tmp_path):
    environment = Environment(tmp_path / "venv")
    environment.install("meson==1.0.1")
    meson, build = environment.path / "bin" / "meson", tmp_path / "build"
    # A feature newer than the version that meson.build asks for is only a warning.
    options = ["--fatal-meson-warnings", "--buildtype=plain", "--libdir=lib", "-Dhdf5=enabled"]
    run(meson, "setup", build, ROOT, f"--prefix={tmp_path}", *options)
    run(meson, "install", "-C", build)

    prefix = Prefix(tmp_path, has_hdf5=True)
    assert run("pkg-config", "--modversion", "trexio", env=prefix.environment).stdout == "2.6.1\n"
    run(
        prefix.compile(tmp_path / "writer", ROOT / "examples" / "c" / "writer.c"), tmp_path / "file"
    )
    assert contents(tmp_path / "file")["metadata.package_version"] == "2.6.1"
