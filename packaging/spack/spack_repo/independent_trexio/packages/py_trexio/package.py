from pathlib import Path

from spack.package import Prefix, Spec, depends_on, license, version
from spack_repo.builtin.build_systems.python import PythonPackage


class PyTrexio(PythonPackage):
    """An independent implementation of the TREXIO wave function library, for Python."""

    # The checkout that holds this recipe. The package attribute `git` names another source.
    git = Path(__file__).resolve().parents[6].as_uri()

    license("BSD-3-Clause")

    version("2.6.1", branch="main")

    depends_on("c", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("py-meson-python@0.16:", type="build")
    depends_on("py-setuptools", type="build")
    depends_on("py-tomli", type="build", when="^python@:3.10")
    depends_on("python@3.10:", type=("build", "link", "run"))
    depends_on("py-cffi@1.15:", type=("build", "run"))
    depends_on("py-numpy@1.23:", type="run")
    depends_on("py-tqdm", type="run")
    depends_on("hdf5@1.10:")
    depends_on("libdeflate")
    depends_on("zlib-api")

    def config_settings(self, spec: Spec, prefix: Prefix) -> dict[str, str]:
        return {"setup-args": "-Dhdf5=enabled"}
