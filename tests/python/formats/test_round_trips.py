"""The charge, spin and method of what we export, and the spin of others' open shells."""

import re
from functools import cache

import iodata
import numpy as np
import pytest
from pyscf import dft, gto, mcscf, scf
from pyscf.tools import molden
from trexio.formats import from_pyscf, read, write

O2 = "O 0 0 0; O 0 0 1.21"
COUNTS = ("electron.up_num", "electron.dn_num", "electron.num")


def mole(atoms, basis="sto-3g", **options):
    return gto.M(atom=atoms, basis=basis, verbose=0, **options)


def kohn_sham(method, system):
    run = method(system, xc="pbe")
    run.grids.level = 1
    return run


RUNS = {
    "triplet": lambda: scf.ROHF(mole(O2, spin=2)),
    "down triplet": lambda: scf.ROHF(mole(O2, spin=-2)),
    "ROKS triplet": lambda: kohn_sham(dft.ROKS, mole(O2, "6-31g", spin=2)),
    "smeared": lambda: scf.addons.frac_occ(scf.RHF(mole(O2))),
    "smeared RKS": lambda: scf.addons.frac_occ(kohn_sham(dft.RKS, mole(O2, "6-31g"))),
    "one electron": lambda: scf.ROHF(mole("H 0 0 0; H 0 0 1", charge=1, spin=1)),
    "high ion": lambda: scf.RHF(mole("Ar 0 0 0", charge=14)),
    "open core": lambda: scf.ROHF(mole("Li 0 0 0", spin=3)),
    "radical": lambda: scf.UHF(mole("O 0 0 0; H 0 0 1", spin=1)),
    "CASSCF": lambda: mcscf.CASSCF(solved("triplet"), 6, 8),
}


@cache
def solved(name):
    return RUNS[name]().run(chkfile=None)


def notes_of(result):
    return "\n".join(result.notes)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.molden"


@pytest.mark.parametrize(
    ("name", "electrons", "method"),
    [
        ("triplet", (9, 7), "ROHF"),
        ("down triplet", (7, 9), "ROHF"),
        ("ROKS triplet", (9, 7), "ROKS pbe"),
        ("smeared", (8, 8), "RHF"),
        ("one electron", (1, 0), "ROHF"),
        ("high ion", (2, 2), "RHF"),
        ("open core", (3, 0), "ROHF"),
        ("radical", (5, 4), "UHF"),
        ("CASSCF", (9, 7), "CASSCF"),
    ],
)
def test_a_molden_export_comes_back(path, name, electrons, method):
    write(from_pyscf(solved(name)), path)
    result = read(path)
    assert result.electrons == electrons
    assert result["mo.type"] == method
    assert result["mo.occupation"].sum() == pytest.approx(sum(electrons))


def test_other_readers_pass_over_the_statement(path, capsys):
    run = solved("triplet")
    write(from_pyscf(run), path)
    assert molden.load(str(path))[3] == pytest.approx(run.mo_occ)
    assert iodata.load_one(str(path)).mo.occs == pytest.approx(run.mo_occ)
    assert capsys.readouterr().err == ""


def test_an_option_overrules_the_statement(path):
    write(from_pyscf(solved("triplet")), path)
    assert read(path, multiplicity=1).electrons == (8, 8)


@pytest.mark.parametrize(("edited", "electrons"), [("20", (8, 8)), ("22", (9, 9))])
def test_edited_occupations_void_the_statement(path, edited, electrons):
    write(from_pyscf(solved("triplet")), path)
    values = iter(edited)
    path.write_text(re.sub(r"Occup= 1\S+", lambda _: f"Occup= {next(values)}", path.read_text()))
    result = read(path)
    assert result.electrons == electrons
    assert "mo.type" not in result
    assert "does not fit Occup" in notes_of(result)


def test_the_statement_is_not_of_appended_orbitals(path):
    write(from_pyscf(solved("triplet")), path)
    text = path.read_text()
    path.write_text(text + text[text.index("[MO]") :])
    assert "mo.type" not in read(path)
    assert read(path, step=0)["mo.type"] == "ROHF"


@pytest.mark.parametrize("suffix", ["molden", "xyz"])
def test_a_charge_without_a_spin_is_exported(tmp_path, suffix):
    source = from_pyscf(solved("high ion")).changed(dict.fromkeys(COUNTS) | {"electron.num": 4})
    write(source, tmp_path / f"file.{suffix}")
    result = read(tmp_path / f"file.{suffix}")
    if suffix == "molden":
        assert result["electron.num"] == 4
        assert "electron.up_num" not in result
    else:
        assert sum(result.electrons) == 4
        assert "multiplicity is not known" in notes_of(source)


def test_orbitals_without_any_electrons_are_exported(path):
    source = from_pyscf(solved("triplet")).changed(dict.fromkeys([*COUNTS, "mo.occupation"]))
    write(source, path)
    result = read(path)
    assert result["mo.coefficient"] == pytest.approx(source["mo.coefficient"])
    assert not any(name in result for name in COUNTS)


def test_an_unstated_ecp_is_no_charge_in_xyz(tmp_path):
    run = scf.RHF(mole("Cl 0 0 0; H 0 0 1.3", "lanl2dz", ecp={"Cl": "lanl2dz"})).run(chkfile=None)
    hidden = from_pyscf(run)
    ecp = [name for name in hidden.fields if name.startswith("ecp.")]
    hidden = hidden.changed(dict.fromkeys(ecp) | {"nucleus.charge": np.array([17.0, 1.0])})
    write(hidden, tmp_path / "file.xyz")
    assert "charge" not in (tmp_path / "file.xyz").read_text()
    assert "charge is not known" in notes_of(hidden)


def test_a_functional_tells_a_triplet_from_smearing(path):
    molden.from_scf(solved("ROKS triplet"), str(path))
    assert read(path).electrons == (9, 7)
    molden.from_scf(solved("smeared RKS"), str(path))
    assert "electron.up_num" not in read(path)


def test_where_symmetry_fixes_the_orbitals_their_energies_may_tell(path):
    run = solved("triplet")
    # PySCF prints the mean of both spins' levels, which the smeared singlet has too.
    assert run.mo_energy == pytest.approx(solved("smeared").mo_energy, abs=1e-4)
    molden.from_scf(run, str(path))
    assert "electron.up_num" not in read(path)
    levels = np.where(run.mo_occ == 1, run.mo_energy.mo_ea, run.mo_energy)
    molden.from_mo(run.mol, str(path), run.mo_coeff, ene=levels, occ=run.mo_occ)
    assert read(path).electrons == (9, 7)


@pytest.mark.parametrize(("spin", "up"), [(2, 9), (0, None)])
def test_molpro_confirms_a_high_spin(path, spin, up):
    molden.from_scf(solved("triplet"), str(path))
    path.write_text(f"{path.read_text()}[Molpro variables]\n_LASTSPIN= {spin}.0\n")
    assert read(path).get("electron.up_num") == up
