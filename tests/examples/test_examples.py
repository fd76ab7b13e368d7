import re
import shutil
import sys

import numpy as np
import pytest
from pyscf import gto
from support import ROOT, assert_same, contents, run
from support.builds import MESON, need, needed_libraries
from support.molecules import error_in
from trexio.formats import to_pyscf
from trexio.wavefunction import load

EXAMPLES = ROOT / "examples"
WATER = [[0, 0, 0.2217], [0, 1.4309, -0.8867], [0, -1.4309, -0.8867]]


def energies(output):
    return [float(number) for number in re.findall(r"-\d+\.\d+", output)]


def test_the_demo_gives_pyscfs_energy(tmp_path):
    ours, pyscfs = energies(run(sys.executable, EXAMPLES / "python" / "demo.py", tmp_path).stdout)
    assert ours == pytest.approx(pyscfs, abs=1e-8)


@pytest.mark.hdf5
def test_published_hf_and_mp2_energies(corpus):
    output = run(
        sys.executable, EXAMPLES / "python" / "energies.py", corpus / "trexio" / "v230_h2o_tccm.h5"
    ).stdout
    hf, mp2 = energies(output)
    assert hf == pytest.approx(-76.02679, abs=1e-5)
    assert mp2 == pytest.approx(-76.230759, abs=1e-6)


@pytest.mark.hdf5
def test_water_in_python(tmp_path):
    run(sys.executable, EXAMPLES / "python" / "water.py", cwd=tmp_path)
    assert_same(contents(tmp_path / "water.trexio")["nucleus.coord"], WATER)


RECIPES = {
    "compiler": [["./build.sh"]],
    "meson": [[*MESON, "setup", "out"], [*MESON, "compile", "-C", "out"]],
    "cmake": [["cmake", "-B", "out", "-G", "Ninja"], ["cmake", "--build", "out"]],
}
RECIPES["cmake static"] = [
    [*RECIPES["cmake"][0], "-Dtrexio_USE_STATIC_LIBS=ON"],
    RECIPES["cmake"][1],
]


@pytest.fixture(params=[pytest.param(name, marks=pytest.mark.slow) for name in RECIPES])
def build(request, prefix, tmp_path):
    """Builds a folder of examples, and gives a function that runs one of them."""

    def build_folder(language):
        need("cmake", "gfortran")
        folder = shutil.copytree(EXAMPLES / language, tmp_path / language)
        for command in RECIPES[request.param]:
            run(*command, cwd=folder, env=prefix.environment)
        programs = folder if request.param == "compiler" else folder / "out"
        assert ("libtrexio" in needed_libraries(programs / "writer")) == (
            "static" not in request.param
        )
        return lambda name, *arguments, **options: run(
            programs / name, *arguments, cwd=tmp_path, env=prefix.environment, **options
        )

    return build_folder


def test_the_c_pair(build, tmp_path):
    example = build("c")
    example("writer")
    assert_same(contents(tmp_path / "water.trexio")["nucleus.coord"], WATER)
    assert_same(np.loadtxt(example("reader").stdout.splitlines()), WATER)
    assert "water.trexio: nucleus.num is already written" in example("writer", status=1).stderr


def test_the_fortran_programs(build, tmp_path):
    example = build("fortran")
    xyz, basis = EXAMPLES / "data" / "water.xyz", EXAMPLES / "data" / "sto-3g.gamess"
    example("writer", xyz, basis, "water")
    stored, molecule = contents(tmp_path / "water"), gto.M(atom=str(xyz), basis="sto-3g")
    assert stored["nucleus.coord"] == pytest.approx(molecule.atom_coords())
    assert stored["basis.nucleus_index"].tolist() == [0, 0, 0, 1, 2]
    exponents = np.concatenate([molecule.bas_exp(shell) for shell in range(5)])
    momenta = np.repeat([0, 0, 1, 0, 0], 3)
    assert stored["basis.exponent"] == pytest.approx(exponents)
    assert stored["basis.prim_factor"] == pytest.approx(
        gto.gto_norm(momenta, exponents) * np.sqrt((2 * momenta + 1) / (4 * np.pi))
    )
    printed = [line.split() for line in example("reader", "water").stdout.splitlines()]
    assert printed[2:5] == [line.split() for line in xyz.read_text().splitlines()[2:]]
    assert printed[-4:] == [line.split() for line in basis.read_text().splitlines()[4:8]]

    errors = dict(line.split() for line in example("exporter", "helium").stdout.splitlines())
    assert list(errors) == ["overlap", "orthonormality", "electrons"]
    helium = to_pyscf(load(tmp_path / "helium"))
    assert error_in(helium.mol, helium.mo_coeff) < 1e-12

    demo = run(sys.executable, EXAMPLES / "python" / "demo.py", tmp_path / "demo").stdout
    assert energies(example("energy", *(tmp_path / "demo").iterdir()).stdout) == pytest.approx(
        energies(demo)[1:], abs=1e-8
    )
