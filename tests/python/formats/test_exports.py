"""Other programs read what we export."""

import iodata
import numpy as np
import pytest
from iodata.overlap import compute_overlap
from pyscf import fci, mcscf
from pyscf.tools import fcidump, molden
from support.molecules import error_in, exported, water
from trexio.formats import write
from trexio.wavefunction import DataError, Wavefunction


@pytest.mark.filterwarnings("error::iodata.utils.LoadWarning")  # it warns when it has to repair
@pytest.mark.parametrize(
    "options",
    [{"momentum": 4}, {"momentum": 4, "cart": True}, {"momentum": 2, "spin": 1}, {"ecp": True}],
    ids=str,
)
def test_molden(options, tmp_path):
    calculation, path = water(**options), tmp_path / "water.molden"
    write(exported(calculation), path)
    mole, orbital_energies, coefficients, occupations, _, _ = molden.load(str(path))
    assert np.ravel(orbital_energies) == pytest.approx(np.ravel(calculation.mo_energy))
    assert np.ravel(occupations) == pytest.approx(np.ravel(calculation.mo_occ))
    assert (
        max(error_in(mole, spin) for spin in np.reshape(coefficients, (-1, mole.nao, mole.nao)))
        < 1e-9
    )
    other = iodata.load_one(str(path))
    assert other.atcorenums.tolist() == calculation.mol.atom_charges().tolist()
    assert other.mo.coeffsa.T @ compute_overlap(
        other.obasis, other.atcoords
    ) @ other.mo.coeffsa == pytest.approx(np.eye(mole.nao), abs=1e-9)


def test_strings_cannot_change_the_structure_of_an_export(tmp_path):
    data = exported(water()).changed(
        {"mo.symmetry": ["[GTO]\x1b\x0b Occup= 9"] * 7, "metadata.description": "a\nH 0 0 0"}
    )
    write(data, tmp_path / "a.molden")
    write(data, tmp_path / "a.xyz")
    assert molden.load(str(tmp_path / "a.molden"))[3].tolist() == water().mo_occ.tolist()
    assert iodata.load_one(str(tmp_path / "a.xyz")).atcoords == pytest.approx(
        water().mol.atom_coords()
    )


@pytest.mark.parametrize("symmetry", ["s1", "s4"])
@pytest.mark.parametrize(("core", "active"), [(0, 7), (2, 4)])
def test_fci_on_an_fcidump(core, active, symmetry, tmp_path):
    classes = ["Core"] * core + ["Active"] * active + ["Deleted"] * (7 - core - active)
    write(
        exported(water(), write_mo_eri=True, eri_sym=symmetry).changed({"mo.class": classes}),
        tmp_path / "FCIDUMP",
    )
    dump = fcidump.read(str(tmp_path / "FCIDUMP"), verbose=False)
    energy, _ = fci.direct_spin1.kernel(
        dump["H1"], dump["H2"], dump["NORB"], dump["NELEC"], ecore=dump["ECORE"], tol=1e-12
    )
    assert energy == pytest.approx(
        mcscf.CASCI(water(), active, 10 - 2 * core).run().e_tot, abs=1e-9
    )
    pairs = active * (active + 1) // 2
    assert len(np.loadtxt(tmp_path / "FCIDUMP", skiprows=4)) <= pairs * (pairs + 1) // 2 + pairs + 1


@pytest.mark.parametrize(
    ("order", "occupied"), [("block", [0, 1, 2, 3, 6, 7, 8]), ("interleave", [0, 2, 4, 6, 1, 3, 5])]
)
def test_an_unrestricted_fcidump(order, occupied, tmp_path):
    data = exported(water(spin=1), write_mo_eri=True).changed(
        {"mo.class": (["Core"] + ["Active"] * 6) * 2}
    )
    write(data, tmp_path / "a.fcidump", spin_order=order)
    table = np.loadtxt(tmp_path / "a.fcidump", skiprows=5)
    value = {tuple(row[1:].astype(int) - 1): row[0] for row in table}
    pairs = sum(
        value[i, i, j, j] - value.get((i, j, i, j), 0) for i in occupied for j in occupied if j < i
    )
    assert value[-1, -1, -1, -1] + sum(
        value[i, i, -1, -1] for i in occupied
    ) + pairs == pytest.approx(water(spin=1).e_tot, abs=1e-9)


@pytest.mark.parametrize("orbital", [None, "homo"])
def test_a_cube(orbital, tmp_path):
    write(exported(water(2)), tmp_path / "a.cube", orbital=orbital, spacing=0.7)
    cube = iodata.load_one(str(tmp_path / "a.cube")).cube
    points = cube.origin + np.indices(cube.data.shape).reshape(3, -1).T @ cube.axes
    values = water(2).mol.eval_gto("GTOval", points) @ water(2).mo_coeff
    assert cube.data.ravel() == pytest.approx(
        values[:, 4] if orbital else values**2 @ water(2).mo_occ, rel=1e-5, abs=1e-9
    )


@pytest.mark.parametrize("name", ["a.molden", "a.fcidump", "a.xyz", "a.cube"])
def test_an_export_without_its_data_is_an_error(name, tmp_path):
    with pytest.raises(DataError, match="there is no"):
        write(Wavefunction({"mo.num": 1}), tmp_path / name)
    assert not list(tmp_path.iterdir())
