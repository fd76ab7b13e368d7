"""The last commit as users get it, each time in a new environment outside the checkout."""

import os
import sys

import pytest
from support import ROOT, run
from support.builds import MESON, need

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
    run(sys.executable, "-m", "venv", folder / "venv")
    python, clean = (
        folder / "venv" / "bin" / "python",
        {k: v for k, v in os.environ.items() if k != "PYTHONPATH"},
    )
    run(python, "-m", "pip", "install", "--no-compile", *requirements, env=clean)
    assert (
        run(python, ROOT / "examples" / "python" / "demo.py", folder).stdout.count("-75.98397447")
        == 2
    )
    assert (
        "passed   MO orthonormality"
        in run(python.with_name("trexio"), "check", folder / "water.h5").stdout
    )
    return python


def test_the_sdist_builds_a_wheel_that_carries_hdf5(tmp_path):
    need("auditwheel")
    run(ROOT / "tools" / "wheel.sh", tmp_path)
    python = demo_in_new_environment(tmp_path, *tmp_path.glob("*.whl"), "h5py", "pyscf")
    for order in (("trexio", "h5py", "pyscf"), ("pyscf", "h5py", "trexio")):
        first_use = "; trexio.hdf5_version(); import " if order[0] == "trexio" else ", "
        run(python, "-c", BESIDE_OTHERS.format(*order).replace(", ", first_use, 1), cwd=tmp_path)


def test_installing_from_git(tmp_path):
    demo_in_new_environment(tmp_path, f"git+{ROOT.as_uri()}")


def test_the_meson_tarball_builds_and_passes_its_tests(tmp_path):
    run(*MESON, "setup", tmp_path, ROOT, "--buildtype=plain")
    assert "Fail:" in run(*MESON, "dist", "-C", tmp_path, "--allow-dirty", "--formats=gztar").stdout
    assert list(tmp_path.glob("meson-dist/trexio-2.6.1+independent.*.tar.gz"))
