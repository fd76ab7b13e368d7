"""Inputs made for the project. The energy proves the basis, the ECP and the orbitals together."""

import bz2
import gzip
import lzma
import re

import numpy as np
import pytest
from pyscf import gto, mcscf
from support import assert_same, contents, foreign
from support.foreign_samples import WRITERS, XYZ, fchk_text, fcidump_text, molden_text, sample
from support.molecules import exported, water
from trexio.checks import check
from trexio.formats import convert, read, write
from trexio.wavefunction import DataError, Stream, energies, load_state


@pytest.fixture
def imported(tmp_path):
    def import_text(text, **options):
        (tmp_path / "input").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read(tmp_path / "input", **options)

    return import_text


@pytest.mark.parametrize(
    ("writer", "options"),
    [
        (fchk_text, {"momentum": 4}),
        (fchk_text, {"momentum": 4, "cart": True}),
        (fchk_text, {"spin": 1}),
        (molden_text, {"momentum": 4}),
        (molden_text, {"momentum": 3, "cart": True}),
        (molden_text, {"spin": 1}),
        (molden_text, {"spin": 1, "method": "ROHF"}),
        (foreign.gaussian_log, {"momentum": 3}),
        (foreign.gaussian_log, {"ecp": True, "spin": 1}),
        (foreign.gamess_log, {"momentum": 3, "cart": True}),
        (foreign.gamess_log, {"ecp": True, "cart": True}),
        (foreign.gamess_log, {"spin": 1, "cart": True}),
        (foreign.gamess_log, {"spin": 1, "cart": True, "method": "ROHF"}),
        (foreign.orca_json, {"momentum": 3}),
        (lambda calculation: foreign.orca_json(calculation, "BasisFunctions"), {"spin": 1}),
        (fcidump_text, {}),
    ],
    ids=lambda value: getattr(value, "__name__", str(value)),
)
def test_the_energy_survives(imported, stored, writer, options):
    result = imported(writer(water(**options)))
    assert energies(result)[0].hartree == pytest.approx(water(**options).e_tot, abs=1e-5)
    assert result.get("state.energy", water(**options).e_tot) == pytest.approx(
        water(**options).e_tot, abs=1e-6
    )
    assert not [found for found in check(stored(result)) if found.status == "failed"]


@pytest.mark.parametrize("printer", [foreign.aldet_states, foreign.guga_states])
@pytest.mark.parametrize("spin", [0, 1])
def test_gamess_states_become_linked_files_with_right_signs(printer, spin, tmp_path):
    cas = mcscf.CASCI(water(cart=True, spin=spin, method="RHF"), 4, 4 - spin)
    cas.fcisolver.nroots = 2
    cas.run()
    lines, expected = list(printer(cas)), cas.e_tot
    cas.e_tot = expected[0]
    (tmp_path / "log").write_text(foreign.gamess_log(cas, lines))
    convert(tmp_path / "log", tmp_path / "cas.text")
    for name, energy in zip(("cas.text", "cas_state_1.text"), expected):
        assert energies(load_state(tmp_path / name))[-1].hartree == pytest.approx(energy, abs=1e-5)
        statuses = {result.name: result.status for result in check(tmp_path / name)}
        assert "failed" not in statuses.values()
        assert statuses["linked states"] == "passed"


def scaled_functions(text, factors):
    """A Molden file whose coefficients refer to functions that are scaled by these factors."""
    head, orbitals = text.split("[MO]")
    return (
        head
        + "[MO]"
        + re.sub(
            r"(?m)^ *(\d+) +(\S+)$",
            lambda m: f"{m[1]} {float(m[2]) / factors[int(m[1]) - 1]}",
            orbitals,
        )
    )


@pytest.mark.parametrize(
    ("name", "d_shell"),
    [
        ("Turbomole", [3] * 6),
        ("CFOUR", [3, 3, 3, 1, 1, 1]),
        ("Psi4 before 1.4", [1, 1, 1, 1 / 3, 1 / 3, 1 / 3]),
    ],
)
def test_molden_dialects_are_found_and_named(imported, name, d_shell):
    text = molden_text(water(2, cart=True))
    result = imported(scaled_functions(text, np.sqrt([1] * 5 + d_shell + [1] * 8)))
    assert f"convention of {name}" in result.notes[0]
    assert result["mo.coefficient"] == pytest.approx(imported(text)["mo.coefficient"], abs=1e-10)


def test_molden_without_flags_with_sparse_orbitals_and_ecp_cores(imported):
    text = molden_text(water(ecp=True))
    result = imported(re.sub(r"(?m)^\[\d[dfg]\]\n|^ +\d+ +\S+e-1\d\n", "", text))
    assert result["mo.coefficient"] == pytest.approx(imported(text)["mo.coefficient"], abs=1e-8)
    assert (result["ecp.z_core"].tolist(), result["nucleus.charge"].tolist()) == (
        [2, 0, 0],
        [6, 1, 1],
    )
    assert "not the parameters" in result.notes[0]


def test_orbitals_that_fit_no_convention_need_a_flag(imported):
    text = scaled_functions(molden_text(water()), [1, 1, 1.1, 1, 1, 1, 1])
    with pytest.raises(DataError, match=r"e-0\d from orthonormal.*--unchecked"):
        imported(text)
    assert imported(text, unchecked=True).notes[0].startswith("NOT SOUND")


def test_a_gaussian_log_says_which_keywords_it_lacks(imported):
    text = foreign.gaussian_log(water())
    with pytest.raises(DataError, match="GFInput"):
        imported(text.replace("AO basis set", ""))
    assert "Pop=Full" in imported(text.replace("Molecular Orbital Coefficients", "")).notes[0]


FORMS = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "latin-1": lambda text: text.encode("latin-1"),
    "upper case": str.upper,
    "lower case": str.lower,
    "tabs": lambda text: re.sub(" +", "\t", text),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "no last line break": str.rstrip,
}
FORTRAN_FORMS = {
    "D": lambda text: re.sub(r"(?<=\d)[eE](?=[-+]\d)", "D", text),
    "no E": lambda text: re.sub(r"(?<=\d)[eED]([-+])(?=\d\d\b)", r"\g<1>0", text),
    "touching": lambda text: re.sub(r"(?<=[ED][-+]\d\d) +(?=-\d\.)", "", text),
}


def numbers_of(result):
    whole = {
        name: value.whole() if isinstance(value, Stream) else value
        for name, value in result.fields.items()
    }
    return {
        name: value
        for name, value in whole.items()
        if not name.startswith("metadata") and name != "mo.symmetry"
    }


@pytest.mark.parametrize("name", WRITERS)
def test_files_as_people_have_them(imported, name):
    expected = imported(sample(name))
    for form, change in (FORMS | (FORTRAN_FORMS if name != "orca" else {})).items():
        result = imported(change(sample(name)))
        assert_same(numbers_of(result), numbers_of(expected))
        assert "case" in form or result.get("metadata.description") == expected.get(
            "metadata.description"
        )


@pytest.mark.parametrize("name", WRITERS)
def test_a_truncated_file_is_an_error_with_its_line(imported, name):
    text = sample(name)
    for share in (0.55, 0.7, 0.85):
        with pytest.raises(DataError, match=r"input, line \d+: "):
            imported(text[: int(share * len(text))])
    with pytest.raises(DataError, match="truncated"):
        imported(gzip.compress(text.encode())[:-20])


@pytest.mark.parametrize("order", ["block", "interleave"])
def test_an_unrestricted_fcidump_there_and_back(order, tmp_path):
    source = exported(water(spin=1), write_mo_eri=True)
    write(source, tmp_path / "a.fcidump", spin_order=order)
    result = read(tmp_path / "a.fcidump")
    assert_same(result["mo.spin"], source["mo.spin"])
    assert result["mo_1e_int.core_hamiltonian"][7:, 7:] == pytest.approx(
        source["mo_1e_int.core_hamiltonian"][7:, 7:]
    )
    assert energies(result)[0].hartree == pytest.approx(water(spin=1).e_tot, abs=1e-10)


def test_an_fcidump_in_spin_sections(imported):
    sections = ["1 1 1 1 1", "2 1 1 1 1", "4 1 1 1 1", "-8 1 1 0 0", "-16 1 1 0 0"]
    text = "! a comment\n &FCI NORB=1 NELEC=2 ORBSYM=1*1 IUHF=1 /\n" + "".join(
        f"{line}\n0 0 0 0 0\n" for line in sections
    )
    assert energies(imported(text + "32 0 0 0 0"))[0].hartree == 32 - 8 - 16 + 4
    with pytest.raises(DataError, match="line 12: the file ends after 5 of the 6"):
        imported(text)
    with pytest.raises(DataError, match="line 3: the integrals are complex"):
        imported(text.replace("\n1 1", "\n(1,0) 1"))


@pytest.mark.parametrize(
    "options", [{"momentum": 4}, {"momentum": 4, "cart": True}, {"spin": 1}], ids=str
)
def test_molden_there_and_back(imported, options, tmp_path):
    first = imported(molden_text(water(**options)))
    write(first, tmp_path / "a.molden")
    for name, value in numbers_of(read(tmp_path / "a.molden")).items():
        assert value == pytest.approx(first[name], abs=1e-11), name


def test_xyz_with_a_basis_and_ecp(imported, tmp_path):
    import basis_set_exchange
    from trexio.formats import to_pyscf

    text = "2\n\nI 0 0 0\nH 0 0 1.6\n"
    (tmp_path / "basis").write_text(
        basis_set_exchange.get_basis("def2-svp", ["H", "I"], fmt="gaussian94")
    )
    expected = gto.M(atom=text[3:], basis="def2-svp", ecp={"I": "def2-svp"}, charge=1, spin=1)
    for basis in ("def2-SVP", str(tmp_path / "basis")):
        mole = to_pyscf(imported(text, basis=basis, charge=1)).mol
        assert mole.nelec == expected.nelec
        for name in ("int1e_ovlp", "ECPscalar"):
            assert np.linalg.eigvalsh(mole.intor(name)) == pytest.approx(
                np.linalg.eigvalsh(expected.intor(name)), rel=1e-5, abs=1e-6
            )
    for options, cause in (
        ({"basis": "nonsense"}, "neither a file"),
        ({"multiplicity": 2}, "54 electrons"),
    ):
        with pytest.raises(DataError, match=cause):
            imported(text, **options)


def test_xyz_frames_and_lattices(imported):
    text = XYZ + '1\nLattice="2 0 0 0 2 0 0 0 2"\nHe 0 0 0\n'
    assert "first of 2 frames" in imported(text).notes[0]
    assert imported(text, frame=-1)["cell.b"] == pytest.approx([0, 2 / 0.529177211, 0])


def test_convert_from_of_trexio_tools(tmp_path):
    from trexio.cli import main

    (tmp_path / "log").write_text(sample("gamess"))
    assert (
        main(
            [
                "convert-from",
                "-t",
                "gamess",
                "-i",
                f"{tmp_path}/log",
                "-b",
                "text",
                "-x",
                "RHF",
                f"{tmp_path}/out",
            ]
        )
        == 0
    )
    assert contents(tmp_path / "out")["metadata.code"] == ["GAMESS 1 JAN 2020"]


def test_orca_numbers_as_other_json_writers_leave_them(imported):
    assert (
        type(imported(sample("orca").replace('"Charge": 0', '"Charge": 0.0'))["electron.up_num"])
        is int
    )
    with pytest.raises(DataError, match="Infinity"):
        imported(sample("orca").replace('"NuclearCharge": 8.0', '"NuclearCharge": Infinity'))


def test_colour_codes_in_a_captured_log(imported):
    text = sample("gamess").replace("EIGENVECTORS", "\x1b[1;32mEIGENVECTORS\x1b[0m")
    assert_same(imported(text)["mo.coefficient"], imported(sample("gamess"))["mo.coefficient"])
