"""What writers put into Molden files besides the standard. PySCF writes the originals."""

import io
import random
import re
import tracemalloc
from functools import cache

import numpy as np
import pytest
from pyscf import gto, scf
from pyscf.pbc import gto as pbc_gto
from pyscf.tools import molden
from support.molecules import water
from trexio.checks import examine
from trexio.formats import read, write
from trexio.wavefunction import DataError, energies

BOHR = 0.52917721092


def text_of(mole, orbitals, occupations, spin="Alpha", orbital_energies=None):
    file = io.StringIO()
    molden.header(mole, file)
    molden.orbital_coeff(mole, file, orbitals, spin=spin, occ=occupations, ene=orbital_energies)
    return file.getvalue()


def water_text(occupations=None, kept=slice(None), **options):
    run = water(**options)
    occupations = run.mo_occ if occupations is None else np.array(occupations, float)
    return text_of(run.mol, run.mo_coeff[:, kept], occupations[kept], "Alpha", run.mo_energy[kept])


def orbitals_of(text):
    return text[text.index("[MO]") :]


def with_rows(text, change):
    """`change` makes the row of a coefficient from its function and value."""
    rows = re.sub(
        r"(?m)^ *(\d+) +(\S+)$", lambda m: change(int(m[1]), float(m[2])), orbitals_of(text)
    )
    return text[: text.index("[MO]")] + rows


def notes_of(result):
    return "\n".join(result.notes)


@pytest.fixture
def imported(tmp_path):
    def import_text(text, **options):
        (tmp_path / "input").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read(tmp_path / "input", "molden", **options)

    return import_text


@pytest.mark.parametrize(
    ("occupations", "kept", "reason"),
    [
        ([-0.6, -0.3, 0, 0, 0, 0.3, 0.6], slice(None), "both signs"),
        ([2, 2, 2, 2, 2, 0, 0], slice(1, None), "leave out the core"),
        ([0, 2, 2, 2, 2, 0, 0], slice(None), "leave out the core"),
        ([1, 1, 1, 1, 0, 0, 0], slice(None), "one spin"),
        ([1, 1, 1, 1, 1, 1, 1], slice(None), "one spin"),
        ([2, 2, 2, 2, 1.5, 0, 0], slice(None), "not whole"),
        ([4, 2, 2, 2, 0, 0, 0], slice(None), "more than an orbital holds"),
        ([2, 2, 2, 2, 2, 0, 0], slice(4), "may lack others"),
    ],
)
def test_occupations_that_count_no_electrons(imported, occupations, kept, reason):
    result = imported(water_text(occupations, kept))
    assert "electron.up_num" not in result
    assert reason in notes_of(result)
    assert result["mo.occupation"].tolist() == occupations[kept]


def test_placeholders_are_left_out(imported):
    text = text_of(water().mol, water().mo_coeff, np.ones(7), orbital_energies=np.ones(7))
    assert not {"electron.up_num", "mo.occupation", "mo.energy"} & set(imported(text).fields)
    assert imported(text, charge=0).electrons == (5, 5)


def test_occupations_of_one_spin(imported):
    alpha = water_text([1, 1, 1, 1, 1, 0, 0])  # of the molecule, or of its cation
    assert "electron.up_num" not in imported(alpha)
    assert imported(alpha)["mo.occupation"].max() == 1
    assert "--charge 0" in notes_of(imported(alpha))
    assert imported(alpha, charge=0).electrons == (5, 5)
    assert imported(water_text([2, 2, 2, 2, 0, 0, 0])).electrons == (4, 4)
    beta = imported(water_text([1, 1, 1, 1, 1, 0, 0]).replace("Alpha", "Beta"))
    assert "electron.up_num" not in beta
    assert beta["mo.spin"].tolist() == [1] * 7


def test_one_electron_or_one_spin_of_two(imported):
    run = scf.RHF(gto.M(atom="H 0 0 0; H 0 0 1", verbose=0)).run(chkfile=None)
    text = text_of(run.mol, run.mo_coeff, [1, 0])
    assert "electron.up_num" not in imported(text)
    assert imported(text, charge=1).electrons == (1, 0)
    assert imported(text, charge=0).electrons == (1, 1)


@pytest.mark.parametrize("appended", [str, orbitals_of])
def test_appended_blocks(imported, appended):
    run = water(spin=1)
    alpha = text_of(run.mol, run.mo_coeff[0], run.mo_occ[0])
    beta = text_of(run.mol, run.mo_coeff[1], run.mo_occ[1]).replace("Alpha", "Beta")
    assert imported(alpha + appended(beta)).electrons == (5, 4)

    halves = water_text(kept=slice(3)) + appended(water_text(kept=slice(3, None)))
    assert imported(halves)["mo.energy"] == pytest.approx(water().mo_energy)

    two = water_text() + appended(water_text(spin=1, method="ROHF"))
    assert (imported(two).electrons, imported(two, step=0).electrons) == ((5, 4), (5, 5))
    assert "--step" in notes_of(imported(two))
    with pytest.raises(DataError, match="no step 3"):
        imported(two, step=3)


@cache
def crystal():
    lattice = np.array([[3.0, 0, 0], [1.5, 1.5 * 3**0.5, 0], [0, 0, 4]])
    basis = [[0, [0.4, 1]], [1, [0.8, 1]]]
    cell = pbc_gto.M(atom="H 0 0 0; H .3 .2 .8", a=lattice, basis=basis, verbose=0)
    values, vectors = np.linalg.eigh(cell.pbc_intor("int1e_ovlp"))
    return lattice / BOHR, text_of(cell.to_mol(), vectors / np.sqrt(values), [2] + [0] * 7)


@pytest.mark.parametrize(
    "section", ["[Cell] Angs\n3 0 0\n1.5 2.598076211 0\n0 0 4\n", "[Cell]\n3 3 4 90 90 60\n"]
)
def test_a_cell_in_and_out(imported, section, tmp_path):
    lattice, text = crystal()
    first = imported(text.replace("[Atoms]", section + "[Atoms]"))
    write(first, tmp_path / "again.molden")
    for result in (first, read(tmp_path / "again.molden")):
        assert result.is_periodic
        assert np.array([result[f"cell.{axis}"] for axis in "abc"]) == pytest.approx(lattice)
    with pytest.raises(DataError, match="Γ point"):
        write(first.changed({"pbc.k_point": np.array([[0.5, 0, 0]])}), tmp_path / "k.molden")


def test_a_box_around_a_molecule_is_no_cell(imported):
    result = imported(water_text() + "[Cell] AU\n6 6 6 90 90 90\n")
    assert not result.is_periodic
    assert "[Cell] is left out" in notes_of(result)


@pytest.mark.parametrize("section", ["[Nval]\nO 6\nH 0", "[Pseudo]\nO 1 6\nH 2 0\nH 3 0"])
def test_valence_electrons_and_ghosts(imported, section):
    result = imported(water_text([0] * 7) + section)
    assert result["nucleus.charge"].tolist() == [6, 0, 0]
    assert result["ecp.z_core"].tolist() == [2, 0, 0]


@pytest.mark.parametrize("bohr", [1, BOHR])
def test_slater_functions(imported, bohr):
    """1s and 2pz with their textbook norms."""
    zeta = 1.5 / bohr
    result = imported(
        f"[Atoms] AU\nHe 1 2 0 0 0\n[STO]\n1 0 0 0 0 {zeta} {(zeta**3 / np.pi) ** 0.5}\n"
        f"1 0 0 1 0 {zeta} {(zeta**5 / np.pi) ** 0.5}\n"
        "[MO]\nOccup= 2\n1 1\nOccup= 0\n2 1\n".replace("AU", "AU" if bohr == 1 else "Angs")
    )
    assert result["basis.type"] == "Slater"
    assert result["basis.exponent"] == pytest.approx([1.5, 1.5])
    assert result["mo.coefficient"].tolist() == [[1, 0, 0, 0], [0, 0, 0, 1]]


@pytest.mark.parametrize(
    ("program", "value", "kept"),
    [("RHF-SCF", -74.9, -74.9), ("MATROP", -74.9, None), ("CI", -0.2, None), ("CI", 0.1, None)],
)
def test_an_energy_variable(imported, program, value, kept):
    result = imported(water_text() + f"[Molpro variables]\n_PROGRAM={program}\n_ENERGY= {value}\n")
    assert result.get("state.energy") == kept
    assert ("_ENERGY is left out" in notes_of(result)) == (kept is None)


@pytest.mark.parametrize(
    "row",
    [
        lambda k, value: f"{k} {value:.3f}",
        lambda k, value: f"{k} {value:.3E}" if abs(value) > 1e-3 else "",
    ],
)
def test_the_tolerance_follows_the_digits(imported, row):
    assert "precision" in notes_of(imported(with_rows(water_text(momentum=2), row)))
    spoilt = with_rows(water_text(momentum=2), lambda k, value: f"{k} {value * 1.004}")
    with pytest.raises(DataError, match="from orthonormal"):
        imported(with_rows(spoilt, row))


@pytest.mark.parametrize("kept", [slice(None), slice(9)])
def test_order_sign_and_scale_are_solved_for(imported, kept):
    text = water_text(kept=kept, momentum=2)
    moves = {6: (6, -1), 7: (9, 1), 9: (7, 1), 10: (10, 3**-0.5)}

    def moved(k, value):
        place, factor = moves.get(k, (k, 1))
        return f"{place} {factor * value}"

    result = imported(with_rows(text, moved))
    assert "d in the order -d0, d+2, d-1, d+1, 1.732 d-2" in notes_of(result)
    assert result["mo.coefficient"] == pytest.approx(imported(text)["mo.coefficient"], abs=1e-9)


def test_an_answer_that_is_not_unique_is_refused(imported):
    """On one atom, a scale shows, but not the signs that go with it."""
    mole = gto.M(atom="He", basis=[[0, [1, 1]], [2, [1, 1]]], verbose=0)
    orbitals, _ = np.linalg.qr(np.random.default_rng(0).normal(size=(6, 6)))
    orbitals[2] *= 2
    with pytest.raises(DataError, match="more than one"):
        imported(text_of(mole, orbitals, [2, 0, 0, 0, 0, 0]))


def test_sections_that_are_not_understood_are_named(imported):
    assert "[FREQ], [Spinors]" in notes_of(imported(water_text() + "[FREQ]\n1.0\n[Spinors]\n"))


def test_a_cut_file_has_the_right_electrons_or_none(imported):
    run = scf.RHF(gto.M(atom="He 0 0 0; He 0 0 1", verbose=0)).run(chkfile=None)
    lines = text_of(run.mol, run.mo_coeff, run.mo_occ).splitlines(keepends=True)
    counts = set()
    for end in range(len(lines) + 1):
        try:
            result = imported("".join(lines[:end]))
        except DataError:
            continue
        counts.add((result.get("electron.up_num"), result.get("electron.dn_num")))
    assert counts == {(None, None), (2, 2)}


def test_changed_bytes_raise_only_data_errors(imported):
    generator = random.Random(0)
    refusals = 0
    for _ in range(20):
        content = bytearray(water_text().encode())
        content[generator.randrange(len(content))] = generator.choice(b"09e-[=\n \xff")
        try:
            imported(bytes(content))
        except DataError:
            refusals += 1
    assert 0 < refusals < 20


def test_memory_follows_the_size_of_the_file(imported):
    text = "\n" * 20_000 + water_text()
    tracemalloc.start()
    result = imported(text)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert result.electrons == (5, 5)
    assert peak < 20e6


@pytest.mark.parametrize(
    ("name", "options", "energy", "within"),
    [
        ("h2_cation", {"charge": 1}, -0.6002862934, 1e-6),
        ("molpro_energy_variable", {}, -108.920228, 1e-6),
        ("molpro_uhf_two_blocks", {}, -75.99204487, 1e-6),
        ("alphabetical_d", {}, -76.01014084, 1e-6),
        ("three_digits", {}, -76.0087, 1e-3),
    ],
)
def test_energies_of_real_files(corpus, name, options, energy, within):
    result = read(corpus / "faults" / f"{name}.molden", **options)
    assert energies(result)[0][1] == pytest.approx(energy, abs=within)


@pytest.mark.parametrize(
    ("name", "fields", "note"),
    [
        ("h2_cation", {"electron.up_num": None}, "one electron"),
        ("columbus_placeholder_occupations", {"electron.up_num": None}, "placeholder"),
        (
            "difference_orbitals",
            {"electron.up_num": None, "mo.occupation": [-0.58585, -0.370797, 0.375872, 0.589247]},
            "both signs",
        ),
        ("molpro_energy_variable", {"state.energy": None}, "MATROP"),
        ("molpro_uhf_two_blocks", {"mo.spin": [0] * 24 + [1] * 24}, "24 up and 24 down"),
        ("columbus_f_sign", {}, "-f0, f+1, f-1, f+2, f-2, f+3, f-3"),
        ("alphabetical_d", {}, "xx, xy, xz, yy, yz, zz"),
        ("cell", {"pbc.periodic": 1, "cell.a": [6.047124, 0, 0]}, "from orthonormal"),
        ("three_digits", {}, "precision"),
        ("nval", {"nucleus.charge": [7, 1], "ecp.z_core": [10, 0]}, "ECP on Cl"),
        ("slater", {"basis.type": "Slater", "basis.exponent": [1.6875]}, "bohr"),
    ],
)
def test_facts_of_real_files(corpus, name, fields, note):
    result = read(corpus / "faults" / f"{name}.molden")
    assert note in notes_of(result)
    for field, value in fields.items():
        assert result.get(field) == pytest.approx(value)


def test_a_partial_list_is_no_cation(imported):
    text = water_text(kept=[0, 2, 3, 4, 5])
    assert "electron.up_num" not in imported(text)
    assert "no occupied one is missing" in notes_of(imported(text))
    assert imported(text, charge=2).electrons == (4, 4)


@pytest.mark.parametrize(("unit", "bohr"), [("bohr", 1), ("angstrom", BOHR)])
def test_atoms_without_a_unit(imported, unit, bohr):
    positions = water().mol.atom_coords()
    rows = [
        f"{symbol} {n} {charge} {x:.10f} {y:.10f} {z:.10f}\n"
        for n, (symbol, charge, (x, y, z)) in enumerate(zip("OHH", (8, 1, 1), positions * bohr), 1)
    ]
    text = "[Atoms]\n" + "".join(rows) + water_text()[water_text().index("[GTO]") :]
    assert f"only in {unit}" in notes_of(imported(text))
    assert imported(text)["nucleus.coord"] == pytest.approx(positions, abs=1e-8)


def test_a_unit_that_the_orbitals_do_not_tell(imported):
    text = "[Atoms]\nHe 1 2 0 0 1\n[GTO]\n1 0\ns 1 1.0\n1.0 1.0\n[MO]\nOccup= 2\n1 1.0\n"
    with pytest.raises(DataError, match="--unit gives it"):
        imported(text)
    assert imported(text, unit="angstrom")["nucleus.coord"][0, 2] == pytest.approx(1 / BOHR)
    with pytest.raises(DataError, match="another unit"):
        imported(text.replace("[Atoms]", "[Atoms] AU"), unit="angstrom")


def test_the_note_on_few_digits_names_a_tolerance_that_passes(imported, tmp_path):
    result = imported(with_rows(water_text(momentum=2), lambda k, value: f"{k} {value:.3f}"))
    write(result, tmp_path / "out.text")
    named = float(re.search(r"--tolerance (\S+)", notes_of(result))[1])
    for tolerance, status in ((1e-4, "failed"), (named, "passed")):
        (outcome,) = examine(tmp_path / "out.text", tolerance, only=["MO orthonormality"])
        assert outcome.result.status == status


def test_energies_that_number_the_orbitals(imported):
    result = imported(text_of(water().mol, water().mo_coeff, water().mo_occ))
    assert "mo.energy" not in result
    assert "Ene only numbers" in notes_of(result)


@pytest.mark.parametrize("factor", [1, -1, 0.5])
def test_energies_that_repeat_the_occupations(imported, factor):
    occupations = np.array([2, 2, 2, 2, 1.9, 0.1, 0])
    text = text_of(water().mol, water().mo_coeff, occupations, "Alpha", factor * occupations)
    assert "mo.energy" not in imported(text)
    assert "Ene only repeats" in notes_of(imported(text))


def test_a_short_file_that_needs_huge_matrices(imported):
    with pytest.raises(DataError, match=r"11,007 orbitals .* past the limit"):
        imported(water_text() + "Ene=0\nOccup=0\n1 1.0\n" * 11_000 + "[End]\n")


def test_an_energy_that_overflowed_its_field(imported):
    result = imported(re.sub(r"Ene=.*", "Ene= ********", water_text(), count=1))
    assert result.electrons == (5, 5)
    assert "mo.energy" not in result
    assert "not every Ene is a number" in notes_of(result)


@pytest.mark.parametrize("index", ["1", "0", "2.5", "1e10"])
def test_a_bad_number_of_a_function_has_its_line(imported, index):
    lines = water_text().splitlines()
    lines[-3] = f"{index} 0.5"
    with pytest.raises(
        DataError, match=f"line {len(lines) - 2}: .* is not the number of a further"
    ):
        imported("\n".join(lines))


def test_a_coefficient_that_is_no_number_is_not_exported(imported, tmp_path):
    data = imported(water_text())
    data["mo.coefficient"][6, 0] = np.nan
    with pytest.raises(DataError, match="not finite"):
        write(data, tmp_path / "out.molden")
