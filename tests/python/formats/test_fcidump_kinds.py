"""FCIDUMP files of each symmetry and layout, and stored integrals with less than eightfold."""

import random
import tracemalloc
from contextlib import suppress

import numpy as np
import pytest
from support.molecules import exported, water
from trexio._physics import repeated_records
from trexio.formats import read, write
from trexio.wavefunction import DataError, Stream, energies, to_spherical

TWO = "0.67 1 1 1 1\n0.66 2 2 1 1\n0.18 2 1 2 1\n0.7 2 2 2 2\n"
ONE = "-1.25 1 1 0 0\n-0.48 2 2 0 0\n"
CORE = "0.71 0 0 0 0\n"
ENERGY = 0.71 - 2 * 1.25 + 0.67
EVERY_ORDER = "0.66 1 1 2 2\n0.18 1 2 1 2\n0.18 1 2 2 1\n0.18 2 1 1 2\n"
SPIN_ORBITALS = (
    "0.6 1 1 1 1\n0.61 2 2 1 1\n0.6 2 2 2 2\n0.1 3 1 3 1\n0.5 3 3 1 1\n0.52 3 3 2 2\n"
    "0.7 4 4 3 3\n-2 1 1 0 0\n-2.1 2 2 0 0\n-1 3 3 0 0\n-0.5 4 4 0 0\n1 0 0 0 0\n"
)


def dump(keys="", body=TWO + ONE + CORE, size="NORB=2,NELEC=2,MS2=0"):
    return f"&FCI {size},{keys}\n&END\n{body}"


@pytest.fixture
def imported(tmp_path):
    def import_text(text):
        (tmp_path / "input").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read(tmp_path / "input", "fcidump")

    return import_text


def energy(data):
    return energies(data)[0].hartree


def has_note(data, words):
    return any(words in note for note in data.notes)


@pytest.mark.parametrize(
    ("keys", "lines", "cause"),
    [
        ("", "0.12 2 1 1 2\n", "fourfold.*0.12.*0.18"),
        ("", "0.12 1 2 1 2\n", "not Hermitian"),
        ("", "0.5 1 1 2 2\n", "two electrons apart"),
        ("", "0.5 1 1 1 1\n", "both 0.67 and 0.5"),
        ("", "0.1 1 2 0 0\n-0.1 2 1 0 0\n", "not symmetric"),
        ("", "0.3 0 0 0 0\n", "several core energies"),
        ("", "0.3 1 0 1 1\n", "expected a value"),
        ("", "0.3 0 1 0 0\n", "expected a value"),
        ("", "0.3 0.1 1 1 1 1\n", "complex"),
        ("ITGENERAL=1", "0.1 1 2 0 0\n", "not symmetric"),
        ("IGENERAL=1", EVERY_ORDER, "IGENERAL.*spin orbitals"),
        ("IGENERAL=1,UHF=F", "", "not Hermitian"),
        ("IGENERAL=1,UHF=F", "0.18 1 2 1 2\n", "fourfold"),
        ("ST=1", "", "not Hermitian"),
        ("SYMLZ=-1,1", "", "fourfold"),
        ("UHF=maybe", "", "neither true nor false"),
        ("NELEC=4", "", "NELEC two values"),
    ],
)
def test_less_symmetry_and_contradictions_are_refused(imported, keys, lines, cause):
    with pytest.raises(DataError, match=cause):
        imported(dump(keys, TWO + lines + ONE + CORE))


def test_complex_orbitals_whose_zeros_are_left_out(imported):
    text = dump().replace("2 1 2 1", "2 1 1 2")
    assert has_note(imported(text), "wrong if the orbitals are complex")
    with pytest.raises(DataError, match="fourfold"):
        imported(text.replace(ONE, "0.18 1 2 2 1\n" + ONE))


@pytest.mark.parametrize("keys", ["", "IGENERAL=1,ITGENERAL=1,UHF=.FALSE.", "ST=0,SYMLZ=0,0"])
def test_every_order_may_be_listed(imported, keys):
    data = imported(dump(keys, TWO + EVERY_ORDER + ONE + CORE))
    assert energy(data) == pytest.approx(ENERGY)
    assert data.notes == imported(dump()).notes


@pytest.mark.parametrize("keys", ["NORB=2,IUHF=.TRUE.", "NORB=4,IUHF=1", "NORB=4,UHF=T"])
def test_spin_orbitals(imported, keys):
    data = imported(dump(keys, SPIN_ORBITALS, "NELEC=3,MS2=1"))
    assert list(data["mo.spin"]) == [0, 0, 1, 1]
    assert energy(data) == pytest.approx(1 - 2 - 2.1 - 1 + 0.61 + 0.52 + 0.5 - 0.1)


@pytest.mark.parametrize("block", [1, 30, 1 << 21])
def test_the_layout_does_not_depend_on_the_blocks_that_are_read(imported, monkeypatch, block):
    monkeypatch.setattr("trexio.formats._fcidump.fcidump_text.BLOCK", block)
    *integrals, core = SPIN_ORBITALS.splitlines(keepends=True)
    data = imported(dump("NORB=2,IUHF=1", "".join([core, *integrals]), "NELEC=3,MS2=1"))
    assert energy(data) == pytest.approx(1 - 2 - 2.1 - 1 + 0.61 + 0.52 + 0.5 - 0.1)


def test_spin_orbitals_that_the_header_does_not_declare(imported):
    with pytest.raises(DataError, match="look like those of spin orbitals"):
        imported(dump("", SPIN_ORBITALS, "NORB=4,NELEC=3,MS2=1"))


def test_what_is_left_out_is_told(imported):
    data = imported(dump("ORBSYM=1,ISYM=2,NROOT=2,PNTGRP=C2V", TWO + ONE + "-0.5 1 0 0 0\n"))
    assert energy(data) == pytest.approx(ENERGY - 0.71)
    for words in ("ORBSYM", "ISYM", "NROOT", "PNTGRP", "taken as 0", "only some orbitals"):
        assert has_note(data, words), words


def test_cut_or_joined_files(imported):
    lines = dump().splitlines(keepends=True)
    for count in range(len(lines) - 1):
        with pytest.raises(DataError):
            imported("".join(lines[:count]))
    assert has_note(imported("".join(lines[:-1])), "cut short")
    assert has_note(imported(dump(body=CORE + ONE + TWO)), "a cut")
    with pytest.raises(DataError, match="second header"):
        imported(dump() * 2)


def test_changed_bytes_raise_only_data_errors(imported):
    generator = random.Random(1)
    for _ in range(100):
        text = bytearray(dump("ORBSYM=2*1,IUHF=0").encode())
        text[generator.randrange(len(text))] = generator.choice(b"0129 \n-e*=(T\xff\0")
        with suppress(DataError):
            assert np.isfinite(energy(imported(bytes(text))))


def test_many_orbitals_and_few_lines_need_little_memory(imported):
    text = dump(body="0.5 1 1 1 1\n-1 1 1 0 0\n0.25 0 0 0 0\n", size="NORB=800,NELEC=2,MS2=0")
    tracemalloc.start()
    try:
        assert energy(imported(text)) == pytest.approx(-1.25)
        assert tracemalloc.get_traced_memory()[1] < 200e6
    finally:
        tracemalloc.stop()


def test_an_endless_line(imported):
    with pytest.raises(DataError, match="limit of"):
        imported(dump(body="1" * 2**22))


def test_repeats_are_found_across_batches_on_disk(monkeypatch):
    monkeypatch.setattr(repeated_records, "RECORDS_IN_MEMORY", 100)
    with repeated_records.RepeatedValues() as repeats:
        for start in range(0, 1000, 50):
            keys = np.arange(start, start + 100)
            repeats.add(keys, keys / 2)
        repeats.add(np.array([250]), np.array([7.0]))
        assert repeats.largest_disagreement() == (250, 125, 7)


def test_seen_keys_agree_with_a_set(monkeypatch):
    monkeypatch.setattr(repeated_records, "SMALL_BIT_TABLE", 0)
    seen, expected = repeated_records.SeenKeys(10**5), set()
    for keys in map(np.unique, np.random.default_rng(0).integers(0, 500, (40, 20))):
        assert list(seen.add(keys)) == [key not in expected for key in keys]
        expected.update(keys)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"mo_1e_int.core_hamiltonian": np.array([[-1, 0.1], [-0.1, -1]])}, "not symmetric"),
        (
            {"mo_2e_int.eri": Stream.of((np.array([[0, 0, 1, 1], [0, 1, 1, 0]]), np.r_[0.1, 0.2]))},
            "eightfold",
        ),
        (
            {
                "mo_2e_int.eri": None,
                "mo_2e_int.eri_cholesky_num": 1,
                "mo_2e_int.eri_cholesky": Stream.of(
                    (np.array([[0, 1, 0], [1, 0, 0]]), np.r_[1, 2])
                ),
            },
            "vectors.*not symmetric",
        ),
    ],
)
def test_nothing_downstream_assumes_more_symmetry(imported, tmp_path, changes, cause):
    data = imported(dump()).changed(changes)
    with pytest.raises(DataError, match=cause):
        energies(data)
    with pytest.raises(DataError, match=cause):
        write(data, tmp_path / "FCIDUMP")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("antisymmetric", "not symmetric"),
        ("nonhermitian", "not Hermitian"),
        ("spin_orbitals", "IGENERAL"),
        ("fourfold", "fourfold"),
    ],
)
def test_public_files_that_are_refused(corpus, name, cause):
    with pytest.raises(DataError, match=cause):
        read(corpus / "faults" / f"{name}.fcidump")


def test_public_files_that_are_read(corpus):
    hubbard = read(corpus / "faults" / "no_core_line.fcidump")
    assert hubbard["nucleus.repulsion"] == 0 and has_note(hubbard, "taken as 0")
    unrestricted = read(corpus / "faults" / "iuhf_spin_orbitals.fcidump")
    assert energy(unrestricted) == pytest.approx(-3.19195250, abs=1e-8)


def test_a_change_of_aos_leaves_out_integrals_with_less_symmetry():
    fourfold = Stream.of((np.array([[0, 0, 1, 1], [0, 1, 1, 0]]), np.r_[0.1, 0.2]))
    data = exported(water(cart=True)).changed({"ao_2e_int.eri": fourfold, "mo.coefficient": None})
    result = to_spherical(data)
    assert "ao_2e_int.eri" not in result and has_note(result, "eightfold")


def test_blank_lines_before_the_header(tmp_path):
    dump = "&FCI NORB=1,NELEC=2,MS2=0 /\n0.5 1 1 1 1\n-1.0 1 1 0 0\n0.25 0 0 0 0\n"
    (tmp_path / "input").write_text("\n" * 20_000 + dump)
    assert read(tmp_path / "input", "fcidump")["nucleus.repulsion"] == 0.25


@pytest.mark.parametrize("separator", [",", ", ", " ,\t"])
@pytest.mark.parametrize("ending", ["\n", ",\n"])
def test_commas_may_part_the_numbers(imported, separator, ending):
    body = (TWO + ONE + CORE).replace(" ", separator).replace("\n", ending)
    assert energy(imported(dump(body="! one,, two\n" + body))) == pytest.approx(ENERGY)


@pytest.mark.parametrize(
    "line",
    [
        *("0,5 1 1 1 1", "0.5,,1,1,1,1", ",0.5,1,1,1,1", "0.5,1,1,1"),
        *("0.5 3 1 1 1", "0.5 -1 0 0 0", "0.5 0 1 0 0", "0.5 1 0 1 1", "0.5 1 1 1 0", "1 1 1 0 1"),
    ],
)
def test_a_bad_line_is_quoted_with_its_number(imported, line):
    with pytest.raises(DataError, match=f"line 9: expected a value .* but found '{line}'"):
        imported(dump(body=f"{TWO}\n# comment\n{line}\n{ONE}oops\n{CORE}"))


def test_many_orbitals_need_as_many_integrals(imported):
    with pytest.raises(DataError, match="5,000 orbitals with only 7 integrals are past the limit"):
        imported(dump(size="NORB=5000,NELEC=2"))
    chain = "".join(f"-1 {n} {n + 1} 0 0\n" for n in range(1, 1001))
    assert imported(dump(body=chain + CORE, size="NORB=1001,NELEC=2"))["mo.num"] == 1001


def test_an_integral_that_is_no_number_is_not_dropped_from_an_export(imported, tmp_path):
    data = imported(dump())
    indices, values = data["mo_2e_int.eri"].whole()
    values[1] = np.nan
    spoilt = data.changed({"mo_2e_int.eri": Stream(lambda: iter([(indices, values)]))})
    with pytest.raises(DataError, match="an integral is not finite"):
        write(spoilt, tmp_path / "out.fcidump")


@pytest.mark.parametrize("end", ["/", "&END"])
def test_an_integral_on_the_last_line_of_the_header_is_not_lost(tmp_path, end):
    path = tmp_path / "FCIDUMP"
    path.write_text(f"&FCI NORB=1,NELEC=2,MS2=0 {end} 0.5 1 1 1 1\n-1.0 1 1 0 0\n0.1 0 0 0 0\n")
    with pytest.raises(DataError, match="line 1: numbers follow the end of the header"):
        read(path)
