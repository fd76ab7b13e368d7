from pathlib import Path

from spack.package import depends_on, license, variant, version
from spack_repo.builtin.build_systems.meson import MesonPackage


class Trexio(MesonPackage):
    """An independent implementation of the TREXIO wave function library, for C and Fortran."""

    # The checkout that holds this recipe. The package attribute `git` names another source.
    git = Path(__file__).resolve().parents[6].as_uri()

    license("BSD-3-Clause")

    version("2.6.1", branch="main")

    variant("hdf5", default=True, description="The HDF5 back end")

    depends_on("c", type="build")
    depends_on("meson@1.0.1:", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("python@3.11:", type="build")
    depends_on("hdf5@1.10:", when="+hdf5")
    depends_on("libdeflate", when="+hdf5")
    depends_on("zlib-api", when="+hdf5")

    def meson_args(self) -> list[str]:
        state = "enabled" if self.spec.satisfies("+hdf5") else "disabled"
        return [f"-Dhdf5={state}", f"-Dlibdeflate={state}"]
