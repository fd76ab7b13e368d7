"""The keys of extended xyz, and the unit of length."""

import random
from contextlib import suppress

import numpy as np
import pytest
from trexio._model import nuclear_repulsion
from trexio.formats import read, write
from trexio.wavefunction import DataError

WATER = "O 0 0 0\nH 0 0.76 0.59\nH 0 -0.76 0.59\n"
IN_BOHR = "O 0 0 0\nH 0 1.43 1.11\nH 0 -1.43 1.11\n"
BOX = 'Lattice="9 0 0 0 9 0 0 0 9"'


@pytest.fixture
def imported(tmp_path):
    def import_text(comment, atoms=WATER, **options):
        count = atoms.count("\n")
        (tmp_path / "input").write_text(f"{count}\n{comment}\n{atoms}")
        return read(tmp_path / "input", **options)

    return import_text


def has_note(data, words):
    return any(words in note for note in data.notes)


@pytest.mark.parametrize(
    ("comment", "is_periodic", "note"),
    [
        (f'{BOX} pbc="F F F"', False, "box is left out"),
        (f"pbc=[False, False, False] {BOX}", False, "box is left out"),
        (f'{BOX} pbc="T T F"', True, "a and b alone"),
        ('Lattice="0 0 0 0 0 0 0 0 0.0"', False, "lattice is zero"),
        ('pbc="T T T"', False, "zero or absent"),
        ("Lattice=[[9,0,0],[0,9,0],[0,0,9]] spin=2", True, "spin"),
        (f"super{BOX}", False, "superlattice"),
        ("Properties=species:S:1:pos:R:3:forces:R:3", False, "left out: forces"),
        ("charge=0.5", False, "no integer"),
    ],
)
def test_keys(imported, comment, is_periodic, note):
    data = imported(comment)
    assert data.is_periodic == ("cell.a" in data) == is_periodic
    assert has_note(data, note) and data.electrons == (5, 5)


@pytest.mark.parametrize(
    "comment", ['Lattice="9 0 0 0 9 0 0 0 0"', "Lattice=9", f"{BOX} pbc=x", "charge=1 charge=2"]
)
def test_keys_that_are_refused(imported, comment):
    with pytest.raises(DataError, match="line 2"):
        imported(comment)


@pytest.mark.parametrize("count", [3, 6])
@pytest.mark.parametrize("labels", [["Tv"] * 3, ["VEC1", "VEC2", "VEC3"]])
def test_lattice_vectors_after_the_atoms(tmp_path, labels, count):
    vectors = "{} 9 0 0\n{} 0 8 0\n{} 1 0 7\n".format(*labels)
    (tmp_path / "input").write_text(f"{count}\n\n{WATER}{vectors}" * 2)
    data = read(tmp_path / "input", frame=1, unit="bohr")
    assert data["nucleus.label"] == ["O", "H", "H"]
    assert data.is_periodic and list(data["cell.c"]) == [1, 0, 7]


@pytest.mark.parametrize(
    ("comment", "rows", "reason"),
    [
        ("", "Tv 9 0 0\n", "three lattice vectors"),
        ("", "Tv 9 0 0\nTv 0 9 0\nTv 0 0 0\n", "no volume"),
        ("", "VEC2 9 0 0\nVEC1 0 9 0\nVEC3 0 0 9\n", "lattice vector 1"),
        (BOX, "Tv 8 0 0\nTv 0 9 0\nTv 0 0 9\n", "not those of the key"),
        ("", "CB 3 0 0\nCA 4.5 0 0\n", "CA may be C or Ca"),
        ("", "SOD 3 0 0\n", "expected an element"),
    ],
)
def test_rows_that_are_refused(imported, comment, rows, reason):
    with pytest.raises(DataError, match=reason):
        imported(comment, WATER + rows)


def test_names_of_force_fields_and_exponents_of_mathematica(imported):
    data = imported("", "OW 0 0 1.5*^-6\nHW1 0 1.4 1.1\nHW2 0 -1.4 1.1\nCL 6 0 0\n", unit="bohr")
    assert data["nucleus.label"] == ["O", "H", "H", "Cl"]
    assert data["nucleus.coord"][0, 2] == 1.5e-6
    assert has_note(data, "OW as O")


def test_charge_and_multiplicity(imported, tmp_path):
    assert imported("charge=1").electrons == (5, 4)
    assert imported('partial_charge=1 name="a charge=1"').electrons == (5, 5)
    overruled = imported("charge=1", charge=0)
    assert overruled.electrons == (5, 5) and has_note(overruled, "replaces")
    write(imported("a dication", charge=2, multiplicity=3), tmp_path / "a.xyz")
    assert read(tmp_path / "a.xyz").electrons == (5, 3)


@pytest.mark.parametrize("text", [BOX, 'a" charge=1 \\', "Properties=none units=bohr"])
def test_a_description_does_not_come_back_as_keys(imported, tmp_path, text):
    data = imported("").changed({"metadata.description": text})
    write(data, tmp_path / "a.xyz")
    again = read(tmp_path / "a.xyz")
    assert again["metadata.description"] == text
    assert again.electrons == (5, 5) and not again.is_periodic
    assert again["nucleus.coord"] == pytest.approx(data["nucleus.coord"])


def test_units(imported):
    assert has_note(imported("", IN_BOHR), "look like bohr")
    assert has_note(imported("", unit="bohr"), "look like ångström")
    assert not has_note(imported(""), "look like")
    for data in (imported(BOX, IN_BOHR, unit="bohr"), imported(f"{BOX} units=Bohr", IN_BOHR)):
        assert data["nucleus.coord"][1, 1] == 1.43 and data["cell.a"][0] == 9
        assert not has_note(data, "look like")


def test_changed_bytes_raise_only_data_errors(tmp_path):
    generator = random.Random(1)
    for _ in range(100):
        text = bytearray(f'3\n{BOX} pbc="T T T" charge=1\n{WATER}'.encode())
        text[generator.randrange(len(text))] = generator.choice(b'019 \n-e"=[\\\xb2\0')
        (tmp_path / "input").write_bytes(text)
        with suppress(DataError):
            assert len(read(tmp_path / "input", "xyz")["nucleus.coord"]) == 3


def test_the_repulsion_of_a_long_chain():
    count = 1500
    positions = np.outer(np.arange(count), [0, 0, 2.0])
    expected = sum((count - n) / (2 * n) for n in range(1, count))
    assert nuclear_repulsion(np.ones(count), positions) == pytest.approx(expected, rel=1e-12)


def test_public_files(corpus):
    assert not read(corpus / "faults" / "box_not_periodic.xyz").is_periodic
    path = corpus / "faults" / "in_bohr.xyz"
    assert has_note(read(path), "look like bohr")
    assert read(path, unit="bohr")["nucleus.coord"][1, 2] == 1.144028839096


def test_many_atoms_are_read_without_their_repulsion(imported):
    data = imported("", "".join(f"C 0 0 {1.5 * n}\n" for n in range(5001)))
    assert len(data["nucleus.coord"]) == 5001
    assert "nucleus.repulsion" not in data and has_note(data, "over 5000 atoms")


@pytest.mark.parametrize(
    ("comment", "option"),
    [("0 3", "multiplicity"), ("-1 2", "charge"), ("Charge: 1", "charge"), ("in Bohr", "unit")],
)
def test_free_text_is_noted_and_not_followed(imported, comment, option):
    result = imported(comment)
    assert result.electrons == (5, 5)
    assert has_note(result, f"--{option} sets it")
    assert not has_note(imported(comment, charge=0, multiplicity=1, unit="bohr"), "sets it")
    assert not has_note(imported(f'comment="{comment}"'), "sets it")


def test_a_high_charge_that_the_comment_states(imported):
    assert imported("charge=25", "Fe 0 0 0\n").electrons == (1, 0)
    with pytest.raises(DataError, match="charge 27 is more"):
        imported("charge=27", "Fe 0 0 0\n")


def test_an_atom_that_is_listed_twice(imported):
    with pytest.raises(DataError, match="line 6: this atom is at the position of an earlier"):
        imported("", WATER + "O 0 0 0\n")


def test_columns_that_the_comment_does_not_name(imported):
    expected = imported("")["nucleus.coord"]
    with_numbers = WATER.replace("O", "O 8.0").replace("H", "H 1.0")
    for atoms, note in [(with_numbers, "atomic number"), (WATER.replace("\n", " 1\n"), "left out")]:
        result = imported("", atoms)
        assert result["nucleus.coord"] == pytest.approx(expected)
        assert has_note(result, note)
    with pytest.raises(DataError, match="number the atoms"):
        imported("", "1 8 0 0 0\n2 1 0 0 1\n")


def test_a_spin_that_opens_the_core_is_kept_if_it_is_stated(imported):
    assert imported("mult=4", "Li 0 0 0\n").electrons == (3, 0)
    assert imported("", "Li 0 0 0\n", multiplicity=4).electrons == (3, 0)
