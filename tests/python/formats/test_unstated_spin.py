"""Files that give occupations but no spin. PySCF makes the states, so their spins are known."""

import numpy as np
import pytest
from iodata import dump_one, load_one
from pyscf import dft, gto, mcscf, scf
from pyscf.tools import molden
from support.molecules import water
from trexio.formats import read, write
from trexio.formats._unstated_spin import _allow_only_lowest
from trexio.wavefunction import DataError, extract, set_field

METHYLENE = "C 0 0 0; H 0 0.99 0.42; H 0 -0.99 0.42"
SKEWED_WATER = "O 0 0 0; H 0 0.8 0.6; H 0.1 -0.7 0.55"


def molecule(atoms, spin, **options):
    return gto.M(atom=atoms, basis="6-31g", spin=spin, verbose=0, **options)


@pytest.fixture(params=["molden", "wfn"])
def imported(request, tmp_path):
    def import_orbitals(run, occupations=None, **options):
        path = str(tmp_path / "input.molden")
        occupations = run.mo_occ if occupations is None else np.array(occupations, float)
        molden.from_mo(run.mol, path, run.mo_coeff, ene=run.mo_energy, occ=occupations)
        if request.param == "wfn":
            data = load_one(path)
            path = str(tmp_path / "input.wfn")
            dump_one(data, path)
        return read(path, **options)

    return import_orbitals


def assert_spin_is_left_out(result, electrons):
    assert "electron.up_num" not in result
    assert result["electron.num"] == electrons
    assert any("--multiplicity" in note for note in result.notes)


@pytest.mark.parametrize("method", [scf.ROHF, lambda mole: dft.ROKS(mole, xc="pbe")])
def test_the_scf_equations_show_a_triplet(imported, method):
    result = imported(method(molecule(METHYLENE, 2)).run(chkfile=None))
    assert result.electrons == (5, 3)
    assert any("parallel spins, by an SCF test" in note for note in result.notes)


@pytest.mark.parametrize(("atoms", "symmetry"), [(METHYLENE, "B1"), (SKEWED_WATER, 'A"')])
def test_an_open_shell_singlet_is_no_triplet(imported, atoms, symmetry):
    triplet = scf.ROHF(molecule(atoms, 2, symmetry=True)).run(chkfile=None)
    singlet = mcscf.CASSCF(triplet, 2, (1, 1)).fix_spin_(shift=1, ss=0)
    singlet.fcisolver.wfnsym = symmetry
    singlet.run(chkfile=None)
    assert singlet.fcisolver.spin_square(singlet.ci, 2, (1, 1))[0] == pytest.approx(0, abs=1e-6)
    density = singlet.fcisolver.make_rdm1(singlet.ci, 2, (1, 1))
    assert np.linalg.eigvalsh(density) == pytest.approx([1, 1], abs=1e-5)
    assert_spin_is_left_out(imported(singlet, triplet.mo_occ), triplet.mol.nelectron)
    result = imported(singlet, triplet.mo_occ, multiplicity=1)
    assert result["electron.up_num"] == result["electron.dn_num"]


@pytest.mark.parametrize("atoms", ["H 0 0 0; H 0 0 8", "Li 0 0 0; Li 0 0 15"])
@pytest.mark.parametrize("angle", [0, np.pi / 4])
def test_distant_radicals_have_any_spin(imported, atoms, angle):
    """The singlet has the triplet's orbitals, which may be local or spread over both atoms."""
    run = scf.ROHF(molecule(atoms, 2, symmetry="D2h")).run(chkfile=None)
    is_open = run.mo_occ == 1
    turn = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
    run.mo_coeff[:, is_open] = run.mo_coeff[:, is_open] @ turn
    run.mo_energy = np.where(is_open, run.mo_energy.mo_ea, run.mo_energy)
    assert_spin_is_left_out(imported(run), run.mol.nelectron)


@pytest.mark.parametrize(("shift", "is_known"), [(0, True), (0.05, False)])
def test_the_stated_energy_shows_a_high_spin(tmp_path, shift, is_known):
    run = scf.ROHF(molecule("N", 3)).run(chkfile=None)
    occupied = {"occ": run.mo_occ[:5], "ene": run.mo_energy[:5]}
    molden.from_mo(run.mol, str(tmp_path / "n.molden"), run.mo_coeff[:, :5], **occupied)
    data = load_one(str(tmp_path / "n.molden"))
    data.energy = run.e_tot + shift
    dump_one(data, str(tmp_path / "n.wfn"))
    assert read(tmp_path / "n.wfn").get("electron.up_num") == (5 if is_known else None)


def test_a_spin_that_the_occupations_cannot_have(imported):
    with pytest.raises(DataError, match="too few unpaired electrons for --multiplicity 3"):
        imported(water(), [2, 2, 2, 2, 1.9, 0.1, 0], multiplicity=3)


def test_what_can_be_done_without_the_spin(imported, tmp_path):
    data = imported(water(), [2, 2, 2, 2, 1, 1, 0])
    assert extract(data, orbitals="0-5")["electron.num"] == 10
    assert "10, spin unknown" in data._repr_html_()
    write(data, tmp_path / "out.text")
    set_field(tmp_path / "out.text", "electron.up_num", 6)
    assert read(tmp_path / "out.text").electrons == (6, 4)
    assert "metadata.unsafe" not in read(tmp_path / "out.text")


def test_a_half_filled_level_needs_evidence_of_its_spin(imported):
    singlet, triplet = (molecule("O 0 0 0; H 0 0 1", spin, charge=1) for spin in (0, 2))
    shared = scf.addons.frac_occ(scf.RHF(singlet)).run(chkfile=None)
    assert_spin_is_left_out(imported(shared), 8)
    assert imported(shared, multiplicity=1).electrons == (4, 4)
    assert imported(scf.ROHF(triplet).run(chkfile=None)).electrons == (5, 3)


@pytest.mark.parametrize(
    "active", [(2, 1, 1, 0), (2, 1.0004, 0.9996, 0), (1.9, 1.04, 1.04, 0.02), (1.5, 1.5, 0.5, 0.5)]
)
def test_occupations_that_leave_the_spin_open(imported, active):
    occupations = [2, 2, 2, *active]
    assert_spin_is_left_out(imported(water(), occupations), 10)
    assert imported(water(), occupations, multiplicity=3).electrons == (6, 4)
    assert imported(water(), occupations, multiplicity=1).electrons == (5, 5)


@pytest.mark.parametrize("suffix", ["wfn", "wfx"])
def test_iodata_writes_nan_for_no_energy(tmp_path, suffix):
    molden.from_scf(water(), str(tmp_path / "water.molden"))
    dump_one(load_one(str(tmp_path / "water.molden")), str(tmp_path / f"water.{suffix}"))
    result = read(tmp_path / f"water.{suffix}")
    assert "state.energy" not in result
    assert "the file states no energy" in result.notes


def test_occupations_that_no_triplet_has(imported):
    assert imported(water(), [2, 2, 2, 2, 1.2, 0.8, 0]).electrons == (5, 5)


@pytest.mark.parametrize(
    ("occupations", "is_lowest"),
    [
        ([0.4] * 5, False),  # the mean of the ³F states of d²
        ([0.98] + [0.085] * 12, False),  # the mean of many Rydberg triplets
        ([1.97] * 100 + [0.01] * 300, True),
        ([1.97] * 100 + [1, 1] + [0.01] * 300, False),
        ([1.97] * 100 + [1] + [0.01] * 300, True),
    ],
)
def test_weak_correlation_adds_no_unpaired_electrons(occupations, is_lowest):
    assert _allow_only_lowest(np.array(occupations), round(sum(occupations))) == is_lowest
