import re
import sys

import pytest
from support import ROOT, assert_same, contents, run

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


def test_water_in_c(prefix, tmp_path):
    program = prefix.compile(tmp_path / "water", "-std=c99", EXAMPLES / "c" / "water.c")
    run(program, cwd=tmp_path)
    assert_same(contents(tmp_path / "water.trexio")["nucleus.coord"], WATER)
    assert (
        "water.trexio: nucleus.num is already written"
        in run(program, cwd=tmp_path, status=1).stderr
    )
