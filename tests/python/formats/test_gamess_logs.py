"""Steps, methods and versions in logs of GAMESS and Firefly."""

import contextlib
import random

import pytest
from support import gamess_logs as logs
from trexio.formats import read
from trexio.wavefunction import DataError

LOCATED = " ***** EQUILIBRIUM GEOMETRY LOCATED *****\n"
PREDICTED = " THE NEXT PREDICTED SET OF COORDINATES FOLLOWS.  THEIR\n"
STATE = " STATE 1 ENERGY= -1.1370000000 S= 0.00\n ALPHA|BETA| COEFFICIENT\n ---|---|---\n"
CI = STATE + " 10 | 10 | 0.9949874\n 01 | 01 | -0.1000000\n" + logs.END


@pytest.fixture
def imported(tmp_path):
    def imported(text, **options):
        (tmp_path / "log").write_text(text, encoding="latin-1")
        return read(tmp_path / "log", "gamess", **options)

    return imported


def assert_at(result, distance):
    assert result["nucleus.coord"][1, 2] == pytest.approx(distance, abs=2e-5)
    assert result["state.energy"] == pytest.approx(logs.hydrogen(distance).e_tot, abs=1e-9)


def says(result, words):
    return any(words in note for note in result.notes)


def mcscf(*parts):
    start = logs.header(1.4, "MCSCF") + logs.energy(1.4, "MCSCF")
    return start + "".join(parts) + logs.orbitals(1.4, "MCSCF OPTIMIZED ORBITALS") + logs.FINISH


@pytest.mark.parametrize(("ending", "printed"), [(LOCATED, 1.4), (PREDICTED, 1.5)])
def test_a_search_ends_at_the_last_computed_geometry(imported, ending, printed):
    result = imported(logs.search(ending + logs.geometry(printed)))
    assert_at(result, 1.4)
    assert says(result, "had not converged") == (ending == PREDICTED)


def test_step_chooses(imported):
    text = logs.search(LOCATED + logs.geometry(1.4))
    assert_at(imported(text, step=0), 1.2)
    assert_at(imported(text, step=-1), 1.4)
    with pytest.raises(DataError, match="steps with orbitals: 0, 2"):
        imported(text, step=1)
    with pytest.raises(DataError, match="steps 0 to 2, not 3"):
        imported(text, step=3)


def test_displaced_points_are_no_steps(imported):
    point = logs.energy(1.3) + logs.orbitals(1.3)
    displaced = " WORKING ON IMODE= 1 IVIB=1...\n" + logs.geometry(1.3) + point
    ending = LOCATED + logs.geometry(1.4)
    assert_at(imported(logs.single_point(1.4, displaced, run="GRADIENT")), 1.4)
    assert_at(imported(logs.single_point(1.4, point, run="HESSIAN")), 1.4)
    assert_at(imported(logs.search(ending, displaced)), 1.4)
    assert_at(imported(logs.search(ending).replace(logs.FINISH, point + logs.FINISH)), 1.4)


@pytest.mark.parametrize(("run", "unit"), [("SURFACE", logs.BOHR), ("IRC", 1)])
def test_a_path_lists_its_geometry_after_the_calculation(imported, run, unit):
    point = logs.energy(1.3) + logs.orbitals(1.3)
    listed = logs.positions(1.3, unit, charge="", decimals=5)
    assert_at(imported(logs.single_point(1.4, point, listed, run=run)), 1.3)
    assert_at(imported(logs.header(1.4, run=run) + point + listed + logs.FINISH), 1.3)
    with pytest.raises(DataError, match="no printed geometry"):
        imported(logs.single_point(1.4, point, run=run))


def test_the_words_of_a_scan(imported):
    listed = (
        " ---- SURFACE MAPPING GEOMETRY ----\n COORD 1= 0.05292 COORD 2= 0.00000\n"
        f" HAS ENERGY VALUE -1.1\n{logs.positions(1.3, logs.BOHR, charge='', decimals=5)} ----\n"
    )
    text = logs.single_point(1.4, logs.energy(1.3), logs.orbitals(1.3), listed, run="SURFACE")
    assert_at(imported(text), 1.3)


@pytest.mark.parametrize(
    "order", ["energy orbitals point", "energy point orbitals", "point energy orbitals"]
)
def test_the_points_of_an_irc(imported, order):
    def parts(distance):
        heading = " * POINT 1 ON THE REACTION PATH *\n AT PATH DISTANCE STOTAL = 0.1\n"
        named = {
            "energy": logs.energy(distance),
            "orbitals": logs.orbitals(distance),
            "point": heading + logs.geometry(distance),
        }
        return "".join(named[name] for name in order.split())

    text = logs.single_point(1.4, parts(1.3), parts(1.2), run="IRC")
    for step, distance in enumerate([1.4, 1.3, 1.2]):
        assert_at(imported(text, step=step), distance)


def test_a_printed_overlap_is_compared(imported):
    def with_overlap(element):
        rows = f" OVERLAP MATRIX\n 1 2\n 1 H 1 S 1.000000\n 2 H 2 S {element:.6f} 1.000000\n"
        return imported(
            logs.header(1.4) + rows + logs.energy(1.4) + logs.orbitals(1.4) + logs.FINISH
        )

    assert not says(with_overlap(logs.hydrogen(1.4).get_ovlp()[0, 1]), "overlap")
    with pytest.raises(DataError, match="AO overlap"):
        with_overlap(0.5)


def test_joined_jobs(imported):
    text = logs.single_point(1.2, " DFTTYP=PBE\n") + logs.single_point(1.4)
    first, last = imported(text, step=0), imported(text)
    assert_at(first, 1.2)
    assert_at(last, 1.4)
    assert (first["mo.type"], last["mo.type"]) == ("RKS PBE", "RHF")
    begun = " EXECUTION OF GAMESS BEGUN\n GBASIS=PM3\n"
    assert_at(imported(begun + logs.single_point(1.4)), 1.4)


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("GBASIS=PM3 IGAUSS= 0", "PM3 is semi-empirical"),
        ("The Fragment Molecular Orbital (FMO) method.", "FMO"),
        ("PP =MCP RELWFN=NONE", "MCP"),
        ("THE ECP RUN REMOVES 2 CORE ELECTRONS", "0 were understood"),
    ],
)
def test_refusals_name_the_method(imported, line, name):
    with pytest.raises(DataError, match=name):
        imported(logs.single_point(1.4, f" {line}\n"))


def test_an_unconverged_scf_has_no_energy(imported):
    result = imported(logs.single_point(1.4).replace(" FINAL", " SCF IS UNCONVERGED\n FINAL"))
    assert "state.energy" not in result
    assert says(result, "did not converge")


@pytest.mark.parametrize("program", ["Firefly", "PC GAMESS"])
def test_the_words_of_firefly(imported, program):
    text = logs.single_point(1.4, banner=f"{program} version 7.1, build number 1")
    result = imported(text.replace("FINAL RHF", "FINAL"))
    assert_at(result, 1.4)
    assert result["metadata.code"] == [f"{program} 7.1"]


@pytest.mark.parametrize(
    ("section", "occupations"),
    [
        (
            "F VECTOR (OCCUPANCIES)\n 1 0.5\n 2 0.5\n SET 1 HAS ORBS 1\n SET 2 HAS ORBS 2",
            [1, 1],
        ),
        (
            "PAIR INFORMATION\n ---\n ORBITAL\n PAIR\n 1 1 2 0.994987 -0.100000 1.98 0.02 0.8 -0.1",
            [1.98, 0.02],
        ),
        ("SOMETHING ELSE", []),
    ],
)
def test_gvb_occupations(imported, section, occupations):
    result = imported(logs.single_point(1.4, f" NORB = 2 NCO = 0\n {section}\n", scf_type="GVB"))
    assert result["mo.type"] == "GVB"
    assert list(result.get("mo.occupation", [])) == occupations
    assert says(result, "occupations are left out") == (not occupations)


def test_natural_orbitals_do_not_get_the_scf_energy(imported):
    text = logs.single_point(1.4, logs.orbitals(1.4, "MP2 NATURAL ORBITALS", "1.9800 0.0200"))
    result = imported(text, orbital_set="natural")
    assert list(result["mo.occupation"]) == [1.98, 0.02]
    assert "state.energy" not in result
    assert "mo.energy" not in result


@pytest.mark.parametrize(
    "ci",
    [
        CI + " 0 FILLED, 2 ACTIVE, AND 0 VIRTUAL ORBITALS WILL BE CANONICALIZED\n",
        CI.replace("01 | 01", "11 | 01"),
    ],
)
def test_orbitals_outlive_their_ci(imported, ci):
    assert imported(mcscf(CI))["state.energy"] == -1.137
    result = imported(mcscf(ci))
    assert_at(result, 1.4)
    assert "determinant.list" not in result
    assert says(result, "CI expansion is left out")


def test_what_is_not_understood_is_a_note(imported):
    more = " MPLEVL= 2 CITYP =ORMAS CCTYP =NONE\n INPUT FOR PCM SOLVATION CALCULATION\n"
    result = imported(logs.single_point(1.4, more, logs.orbitals(1.4, "DYSON ORBITALS")))
    for words in ("MPLEVL=2", "ORMAS", "solvent", "'DYSON ORBITALS' is not understood"):
        assert says(result, words)
    assert not says(result, "CCTYP")


@pytest.mark.parametrize("next_distance", [None, 1.3])
def test_a_log_cut_at_any_line_is_one_step_or_refused(imported, next_distance):
    lines = logs.search(PREDICTED + logs.geometry(1.5)).splitlines(keepends=True)
    next_job = logs.single_point(next_distance) if next_distance else ""
    seen = set()
    for count in range(len(lines) + 1):
        with contextlib.suppress(DataError):
            result = imported("".join(lines[:count]) + next_job)
            distance = round(result["nucleus.coord"][1, 2], 3)
            assert_at(result, distance)
            seen.add(distance)
    assert seen == ({1.3} if next_distance else {1.2, 1.4})


def test_changed_bytes_raise_only_data_errors(imported):
    generator = random.Random(0)
    refused = 0
    for text in [mcscf(CI), logs.search(LOCATED + logs.geometry(1.4))] * 40:
        letters = list(text)
        for _ in range(3):
            letters[generator.randrange(len(letters))] = generator.choice("0159-. \nLE\xff")
        try:
            imported("".join(letters))
        except DataError:
            refused += 1
    assert 0 < refused < 80


@pytest.mark.parametrize(
    ("name", "kind", "energy"),
    [
        ("gamess_numerical_gradient.log", "ROHF", -92.1960778308),
        ("firefly_unconverged.out", "RHF", -379.7737170059),
        ("gamess_gvb.log", "GVB", -38.3334724789),
        ("firefly_water.out", "RHF", -74.9643287914),
        ("firefly_ecp.out", "RKS B3LYP", -5.7717100120),
        ("gamess_ci_not_rebuilt.out", "MCSCF", -1.1576930151),
    ],
)
def test_public_logs(corpus, name, kind, energy):
    result = read(corpus / "faults" / name)
    assert result["mo.type"] == kind
    assert result["state.energy"] == pytest.approx(energy, abs=1e-9)
    if name == "firefly_unconverged.out":
        assert result["nucleus.repulsion"] == pytest.approx(454.2291183836, abs=1e-4)
    if name == "gamess_gvb.log":
        assert list(result["mo.occupation"]) == [2, 2, 2, 1, 1, 0, 0]
    if name == "firefly_ecp.out":
        assert (sum(result["ecp.z_core"]), result.electrons) == (46, (4, 4))
    if name == "gamess_ci_not_rebuilt.out":
        assert "determinant.list" not in result
        assert says(result, "CI expansion is left out")
