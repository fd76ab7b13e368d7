"""Exports of files that lack the integrals, as PySCF reads them."""

import numpy as np
import pytest
from pyscf import ao2mo, gto, mcscf, scf
from pyscf.fci import direct_spin1
from pyscf.tools import fcidump
from support.molecules import exported, water
from trexio.formats import convert, from_pyscf, write

WATER = "O 0 0 0; H 0 0.76 0.59; H 0 -0.76 0.59"


def dumped(data, folder):
    write(data, folder / "FCIDUMP", force=True)
    return fcidump.read(str(folder / "FCIDUMP"), molpro_orbsym=False, verbose=False)


def closed_shell_energy(dump):
    occupied = slice(dump["NELEC"] // 2)
    two = ao2mo.restore(1, dump["H2"], dump["NORB"])[occupied, occupied, occupied, occupied]
    one = np.trace(dump["H1"][occupied, occupied])
    return dump["ECORE"] + 2 * one + 2 * np.einsum("iijj", two) - np.einsum("ijji", two)


def symmetric(atom, basis="sto-3g", symmetry=True, **options):
    return scf.RHF(gto.M(atom=atom, basis=basis, symmetry=symmetry, verbose=0, **options)).run()


def test_integrals_over_aos_are_transformed(tmp_path):
    data = exported(water(), write_ao_eri=True)
    data = data.changed({name: None for name in data.fields if name.startswith("mo_")})
    assert closed_shell_energy(dumped(data, tmp_path)) == pytest.approx(water().e_tot, abs=1e-9)
    assert not data.notes


def test_computed_integrals_keep_the_stored_core_hamiltonian(tmp_path):
    calculation = mcscf.CASCI(scf.RHF(water().mol).x2c().run(), 5, 6).run()
    dump = dumped(from_pyscf(calculation), tmp_path)
    energy, _ = direct_spin1.kernel(dump["H1"], dump["H2"], 5, dump["NELEC"], ecore=dump["ECORE"])
    assert energy == pytest.approx(calculation.e_tot, abs=1e-8)


@pytest.mark.parametrize(
    ("atom", "basis", "symmetry", "subgroup"),
    [
        (WATER, "sto-3g", True, "C2v"),
        (WATER, "sto-3g", "Cs", "Cs"),
        pytest.param("N 0 0 0; N 0 0 1.1", "6-31g*", "D2h", "D2h", marks=pytest.mark.slow),
        pytest.param("N 0 0 0; N 0 0 1.1", "6-31g*", "D2", "D2", marks=pytest.mark.slow),
        ("N 0 0 0; N 0 0 1.1", "6-31g*", True, "D2h"),
        ("Li 0 0 0; H 0 0 1.6", "6-31g*", True, "C2v"),
        ("Ne 0 0 0", "cc-pvdz", True, "D2h"),
    ],
)
def test_orbsym_is_molpros(atom, basis, symmetry, subgroup, tmp_path):
    calculation = symmetric(atom, basis, symmetry)
    dump = dumped(from_pyscf(calculation), tmp_path)
    assert dump["ORBSYM"] == [
        fcidump.ORBSYM_MAP[subgroup][n % 10] for n in calculation.get_orbsym()
    ]
    assert closed_shell_energy(dump) == pytest.approx(calculation.e_tot, abs=1e-8)


def test_isym_is_that_of_the_state(tmp_path):
    cation = symmetric(WATER, charge=1, spin=1)
    assert dumped(from_pyscf(cation), tmp_path)["ISYM"] == 2  # the ground state is ²B1


def test_labels_that_the_integrals_contradict_are_not_written(tmp_path):
    data = from_pyscf(water()).changed({"mo.symmetry": ["A1", "A1", "B2", "A1", "B1", "A1", "B2"]})
    dump = dumped(data, tmp_path)
    assert dump["ORBSYM"] == [1] * 7 and "forbids" in data.notes[-1]
    assert closed_shell_energy(dump) == pytest.approx(water().e_tot, abs=1e-9)


def test_a_checkpoint_with_an_ecp(corpus, tmp_path):
    convert(corpus / "faults" / "wants_fcidump.chk", tmp_path / "FCIDUMP")
    dump = fcidump.read(str(tmp_path / "FCIDUMP"), verbose=False)
    assert closed_shell_energy(dump) == pytest.approx(-297.23155089, abs=1e-8)


def test_terms_that_the_integrals_lack_are_told(tmp_path):
    data = from_pyscf(water().mol.RHF().density_fit().run())
    data.notes.clear()
    dumped(data, tmp_path)
    assert any("lacks density fitting" in note for note in data.notes)


def test_a_doubtful_state_symmetry_is_told(tmp_path):
    calculation = mcscf.CASCI(symmetric(WATER), 2, 2)
    calculation.fcisolver.wfnsym = "B1"
    data = from_pyscf(calculation.run())
    dumped(data, tmp_path)
    assert any("ISYM may not be" in note for note in data.notes)
    assert dumped(from_pyscf(calculation, determinants=True), tmp_path)["ISYM"] == 2
