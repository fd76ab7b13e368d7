"""Gaussian logs and fchk files of H2 in two Gaussians, whose orbitals follow from symmetry."""

import random

import numpy as np
import pytest
from trexio._support import DataError
from trexio.formats import _fchk, _gaussian_log, read
from trexio.formats._options import Options

BOHR = 0.529177210903
START = " Entering Gaussian System\n #P {}/Gen GFInput\n ----\n Charge = 0 Multiplicity = 1\n"
END = " Density Matrix:\n Normal termination of Gaussian 16\n"
BASIS = " General basis (5D, 7F)\n AO basis set:\n" + "".join(
    f" {atom} 0\n S 1 1.00\n 1.0D+00 1.0D+00\n ****\n" for atom in (1, 2)
)


def orbitals(distance):
    overlap = np.exp(-(distance**2) / 2)
    return np.array([[1, 1], [1, -1]]) / np.sqrt([[2 + 2 * overlap], [2 - 2 * overlap]])


def geometry(distance):
    atoms = f" 1 1 0 0.0 0.0 0.0\n 2 1 0 0.0 0.0 {distance * BOHR:.6f}\n"
    return f" Standard orientation:\n --\n Center\n Number\n --\n{atoms} --\n"


def scf(distance, method="RHF", down=1):
    """The energy is minus the distance, to tell the steps apart."""
    return (
        f" 1 alpha electrons {down} beta electrons\n"
        f" nuclear repulsion energy {1 / distance:.10f} Hartrees.\n"
        f" SCF Done: E({method}) = {-distance} A.U.\n"
    )


def table(distance, kind="Molecular", values="-0.50000 0.50000"):
    rows = [f" {i} {i} H 1S {a:.5f} {b:.5f}\n" for i, (a, b) in enumerate(orbitals(distance).T, 1)]
    return f" {kind} Orbital Coefficients:\n 1 2\n Eigenvalues -- {values}\n" + "".join(rows)


def log(distance=1.4, method="RHF", after="", route="HF"):
    step = geometry(distance) + BASIS + scf(distance, method) + table(distance)
    return START.format(route) + step + after + END


def fchk(distance=1.4, method="RHF", energies=(-0.5, 0.5), occupations=(2, 0), has_beta=False):
    vectors = orbitals(distance)
    density = vectors.T @ np.diag(occupations) @ vectors
    arrays = {
        "Atomic numbers": [1, 1],
        "Nuclear charges": [1, 1],
        "Current cartesian coordinates": [0, 0, 0, 0, 0, distance],
        "Shell types": [0, 0],
        "Number of primitives per shell": [1, 1],
        "Shell to atom map": [1, 2],
        "Primitive exponents": [1, 1],
        "Contraction coefficients": [1, 1],
        "Alpha Orbital Energies": energies,
        "Alpha MO coefficients": vectors.ravel(),
        "Total SCF Density": density[np.tril_indices(2)],
    }
    if has_beta:
        arrays["Beta MO coefficients"] = vectors.ravel()
    text = f"title\nSP {method} Gen\nNumber of atoms I 2\nSCF Energy R {-distance}\n"
    text += "Number of alpha electrons I 1\nNumber of beta electrons I 1\n"
    for name, values in arrays.items():
        text += f"{name} R N= {len(values)}\n {' '.join(map(str, values))}\n"
    return text


FIELD = " The following finite field(s) will be applied:\n"
IN_FIELD = scf(1.4).replace("= -1.4", "= -9.0")
ECP = (
    " Pseudopotential Parameters\n ==\n Center\n Number\n ==\n Centers: 2\n"
    " 1 1 0.000000 0.000000 0.000000\n No pseudopotential on this center.\n"
    " 2 3 1 0.000000 0.000000 1.400000\n S and up\n 2 1.5 -0.5\n ==\n"
)


def says(result, words):
    return any(words in note for note in result.notes)


def linked(text):
    return text.replace(" Entering Gaussian System\n", "")


@pytest.fixture
def imported(tmp_path):
    def import_text(text, reader=_gaussian_log, **options):
        (tmp_path / "input").write_text(text)
        return reader.read(tmp_path / "input", Options(**options)).wavefunction

    return import_text


def distance_of(result):
    """After making sure that the energy is of the same step."""
    distance = result["nucleus.coord"][1, 2]
    assert result["state.energy"] == pytest.approx(-distance, abs=1e-5)
    return round(distance, 4)


@pytest.mark.parametrize(
    "after",
    [
        geometry(1.6) + " Optimization stopped.\n",
        geometry(1.6) + scf(1.6),
        scf(1.401) + table(1.401),
        " Numerically differentiating\n SCF Done: E(RHF) = -9.0\n" + table(1.401),
        " Counterpoise: doing DCBS calculation for fragment 1\n" + scf(1.4, down=0) + table(1.4),
        FIELD + IN_FIELD + table(1.4),
        IN_FIELD.replace(" SCF Done", FIELD + " SCF Done") + table(1.4),
    ],
    ids=["predicted", "no orbitals", "displaced", "numerical", "counterpoise", "field", "late"],
)
def test_later_output_does_not_leak_into_a_step(imported, after):
    result = imported(log(after=after))
    assert distance_of(result) == 1.4
    assert result["electron.dn_num"] == 1


@pytest.mark.parametrize(("writer", "reader"), [(log, _gaussian_log), (fchk, _fchk)])
def test_steps_count_like_frames(imported, writer, reader):
    text = writer(1.4) + writer(1.6)
    found = [distance_of(imported(text, reader, step=step)) for step in (None, 0, 1, -2)]
    assert found == [1.6, 1.4, 1.6, 1.4]
    with pytest.raises(DataError, match="steps 0 to 1, not 2"):
        imported(text, reader, step=2)


def test_a_scan_keeps_its_basis_but_another_job_does_not(imported):
    second = geometry(1.6) + " (5D, 7F)\n" + scf(1.6) + table(1.6)
    assert distance_of(imported(log(after=second))) == 1.6
    with pytest.raises(DataError, match="GFInput"):
        imported(log() + START.format("HF") + second + END, step=1)


@pytest.mark.parametrize(
    ("method", "kind"),
    [("RHF", "RHF"), ("RB3LYP", "RKS B3LYP"), ("ROLYP", "RKS OLYP"), ("ROPBE1PBE", "RKS PBE1PBE")],
)
def test_the_type_names_the_method(imported, method, kind):
    assert imported(log(method=method))["mo.type"] == kind
    assert imported(fchk(method=method), _fchk)["mo.type"] == kind


@pytest.mark.parametrize("method", ["RPM6", "GHF", "ONIOM"])
def test_refusals_name_the_method(imported, method):
    for text, reader in ((log(method=method), _gaussian_log), (fchk(method=method), _fchk)):
        with pytest.raises(DataError, match=f": {method}"):
            imported(text, reader)


def test_natural_orbitals_and_gvb_in_a_log(imported):
    text = log(after=table(1.4, "Natural", "1.90000 0.10000"))
    assert list(imported(text)["mo.occupation"]) == [2, 0]
    natural = imported(text, orbital_set="natural")
    assert list(natural["mo.occupation"]) == [1.9, 0.1]
    assert not {"mo.energy", "state.energy"} & set(natural.fields)
    pairs = imported(log(route="GVB(1)"))
    assert pairs["mo.type"] == "GVB"
    assert "mo.occupation" not in pairs.fields


def test_the_ecp_table_of_gaussian_03(imported):
    result = imported(log().replace(" 2 1 0 0.0", " 2 3 0 0.0").replace(BASIS, BASIS + ECP))
    assert list(result["ecp.z_core"]) == [0, 2]
    assert list(result["ecp.nucleus_index"]) == [1]


@pytest.mark.parametrize("energies", [(1.9, 0.1), (0.95, 0.05), (0, 0), (-0.5, 0.5)])
def test_occupations_of_an_fchk(imported, energies):
    result = imported(fchk(energies=energies, occupations=(1.9, 0.1)), _fchk)
    assert result["mo.occupation"] == pytest.approx([1.9, 0.1])
    assert result["mo.type"] == "Natural"
    assert ("mo.energy" in result.fields) == (energies[0] < 0)


def test_a_second_geometry_of_an_fchk_has_its_own_results(imported):
    later = "Current cartesian" + fchk(1.6).partition("Current cartesian")[2]
    result = imported(fchk(1.4) + later, _fchk)
    assert result["nucleus.coord"][1, 2] == 1.6
    assert "state.energy" not in result.fields
    assert distance_of(imported(fchk(1.4) + later, _fchk, step=0)) == 1.4


@pytest.mark.parametrize(
    ("method", "kind"),
    [
        ("RTD-B3LYP-FC", "RKS B3LYP"),
        ("RDFT", "RKS"),
        ("RDF-MP2", "RHF"),
        ("ROVGF-FC", "RHF"),
        ("", "RHF"),
    ],
)
def test_methods_of_other_writers(imported, method, kind):
    assert imported(fchk(method=method), _fchk)["mo.type"] == kind


def test_a_keyword_is_found_across_a_line_break(imported):
    with pytest.raises(DataError, match="ONIOM"):
        imported(log(route="ON\n IOM(HF:HF)"))


def test_a_repeated_beta_block_is_stored_once(imported):
    assert list(imported(fchk(has_beta=True), _fchk)["mo.occupation"]) == [2, 0]
    assert imported(fchk(method="UHF", has_beta=True), _fchk)["mo.type"] == "UHF"


@pytest.mark.parametrize(("writer", "reader"), [(log, _gaussian_log), (fchk, _fchk)])
def test_cut_and_joined_files_are_consistent_or_refused(imported, writer, reader):
    first, second = writer(1.4).splitlines(True), writer(1.6).splitlines(True)
    texts = [first[:end] + second for end in range(len(first))]
    texts += [first + second[:end] for end in range(len(second))]
    distances = set()
    for lines in texts:
        try:
            distances.add(distance_of(imported("".join(lines), reader)))
        except DataError:
            continue
    assert distances == {1.4, 1.6}


@pytest.mark.parametrize(("writer", "reader"), [(log, _gaussian_log), (fchk, _fchk)])
def test_changed_bytes_raise_only_data_errors(imported, writer, reader):
    generator = random.Random(1)
    refused = 0
    for _ in range(100):
        letters = list(writer())
        letters[generator.randrange(len(letters))] = generator.choice("0123456789-. \nDx")
        try:
            imported("".join(letters), reader)
        except DataError:
            refused += 1
    assert 0 < refused < 100


def test_a_basis_from_the_checkpoint_brings_its_ecps(imported):
    first = log().replace(" 2 1 0 0.0", " 2 3 0 0.0").replace(BASIS, BASIS + ECP)
    second = log(route="ChkBasis HF").replace(" 2 1 0 0.0", " 2 3 0 0.0")
    assert list(imported(first + linked(second))["ecp.z_core"]) == [0, 2]
    assert "ecp.z_core" not in imported(first + log(route="ChkBasis HF")).fields


def test_a_density_basis_does_not_set_the_kind_of_d_functions(imported):
    d_shell = " D 1 1.00\n 1.0D+00 1.0D+00\n ****\n"
    fitted = scf(1.4) + " Standard density basis: Auto (6D, 10F)\n"
    text = START.format("HF") + geometry(1.4) + BASIS + d_shell + fitted + scf(1.4) + END
    assert not imported(text)["ao.cartesian"]


@pytest.mark.parametrize(
    "text",
    [
        log(route="EM=GD3BJ HF"),
        log(route="SCRF HF") + linked(log(route="SCRF=Check GenChk HF")),
        log(route="SCRF=Check HF", after=" Polarizable Continuum Model (PCM)\n"),
        log().replace(BASIS, BASIS + FIELD),
        fchk() + "External E-field R N= 4\n 0.0 0.0 0.0 0.01\n",
        fchk() + "Number of point charges in /Mol/ I 2\n",
        fchk() + "Route C N= 6\n#P HF/Gen SC\nRF=PCM\n",
    ],
)
def test_further_terms_get_a_note(imported, text):
    reader = _fchk if text.startswith("title") else _gaussian_log
    assert says(imported(text, reader), "solvent, field or correction")


def test_a_plain_scf_leaves_nothing_out(imported):
    plain = "External E-field R N= 1\n 0.0\nRoute C N= 1\nSCRF=Check\nTotal Energy R -1.4\n"
    for result in (imported(log(route="SCRF=Check HF")), imported(fchk() + plain, _fchk)):
        assert not says(result, "solvent")
        assert not says(result, "left out")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (log(after=" E2 = -0.1D-01 EUMP2 = -0.141D+01\n"), "energies after the SCF"),
        (log(after=" Excited State 1: Singlet-SGU 25.0 eV\n"), "energies after the SCF"),
        (log(after=scf(1.5)), "geometries that it does not print"),
        (log().replace("-0.50000 0.50000", "********** 0.50000"), "orbital energies are left"),
        (fchk(method="RMP2") + "Total Energy R -1.41\n", "total energy, -1.41"),
        (fchk(method="RTD-B3LYP-FC").replace("SCF Energy", "Total Energy"), "that of RTD"),
        (fchk(method="RB2PLYP").replace("SCF Energy", "Total Energy"), "that of RB2PLYP"),
    ],
)
def test_what_is_dropped_or_doubtful_gets_a_note(imported, text, note):
    result = imported(text, _fchk if text.startswith("title") else _gaussian_log)
    assert distance_of(result) == 1.4
    assert says(result, note)


def test_psi4_writes_rhf_for_dft_too(tmp_path):
    (tmp_path / "input").write_text(fchk().replace("title", "Generated by Psi4"))
    result = read(tmp_path / "input")
    assert result["metadata.code"] == ["Psi4"]
    assert result["mo.type"] == "SCF"
    assert read(tmp_path / "input", functional="PBE")["mo.type"] == "RKS PBE"


def test_an_unconverged_scf_has_no_energy(imported):
    failure = " >>>>> Convergence criterion not met.\n SCF Done: E(RHF) = -9.0\n"
    result = imported(log(after=failure + table(1.4)))
    assert "state.energy" not in result
    assert says(result, "did not converge")
    rescued = log().replace(" SCF Done", failure + " SCF Done")  # as with SCF=XQC
    assert distance_of(imported(rescued)) == 1.4


def test_the_fragments_of_a_guess_are_no_steps(imported):
    setup = geometry(1.4) + BASIS + " 1 alpha electrons 1 beta electrons\n"
    fragment = " Fragment guess: doing MCBS calculation for fragment 1\n"
    start = START.format("HF Guess=Fragment=2") + setup + 2 * (fragment + scf(1.6, down=0))
    whole = " Fragment guess: doing full-system calculation.\n" + scf(1.4) + table(1.4)
    assert distance_of(imported(start + whole + END, step=0)) == 1.4
    with pytest.raises(DataError, match="steps 0 to 0, not 1"):
        imported(start + whole + END, step=1)
    guess_only = imported(start + END)
    assert guess_only.electrons == (1, 1)
    assert "state.energy" not in guess_only


@pytest.mark.parametrize(
    ("analysed", "orbital", "is_kept"), [("SCF", 0, True), ("SCF", 1, False), ("MP2", 1, True)]
)
def test_a_printed_density_is_compared(tmp_path, analysed, orbital, is_kept):
    density = 2 * np.outer(orbitals(1.4)[orbital], orbitals(1.4)[orbital])
    rows = " 1 2\n 1 1 H 1S {:.5f}\n 2 2 H 1S {:.5f} {:.5f}\n".format(*density[np.tril_indices(2)])
    analysis = f" Population analysis using the {analysed} density.\n Molecular"
    text = log().replace(" Molecular", analysis).replace("Matrix:\n", "Matrix:\n" + rows)
    (tmp_path / "input").write_text(text)
    assert ("mo.occupation" in read(tmp_path / "input")) == is_kept


def test_a_printed_overlap_is_compared(tmp_path):
    def with_overlap(element):
        rows = f" *** Overlap ***\n 1 2\n 1 0.100000D+01\n 2 {element} 0.100000D+01\n SCF Done"
        (tmp_path / "input").write_text(log().replace(" SCF Done", rows))
        return read(tmp_path / "input")

    assert not says(with_overlap(f"{np.exp(-(1.4**2) / 2):.6f}D+00"), "overlap")
    assert says(with_overlap("************"), "overlap was not understood")
    with pytest.raises(DataError, match="AO overlap"):
        with_overlap("0.500000D+00")


@pytest.mark.parametrize(("printed", "name"), [("RB-LYP", "BLYP"), ("RCAM-B3LYP", "CAM-B3LYP")])
def test_a_functional_is_spelled_as_in_the_route(imported, printed, name):
    assert imported(log(method=printed, route=name))["mo.type"] == f"RKS {name}"


def test_public_files(corpus):
    folder = corpus / "faults"
    dimer = read(folder / "gaussian_counterpoise.log")
    assert (dimer["electron.up_num"], dimer["electron.dn_num"]) == (44, 44)
    ecp = read(folder / "gaussian03_ecp.log")
    assert list(ecp["ecp.z_core"]) == [28, 0, 10, 10, 10, 10]
    assert set(ecp["ecp.nucleus_index"]) == {0, 2, 3, 4, 5}
    natural = read(folder / "gaussian_natural_orbitals.log")
    assert natural["mo.occupation"][:6] == pytest.approx([2, 2, 2, 2, 1.99727, 0.00273])
    repeated = read(folder / "repeated_beta.fchk")
    assert (repeated["mo.type"], len(repeated["mo.coefficient"])) == ("RHF", 18)
    fractional = read(folder / "fractional_occupations.fchk")
    assert fractional["mo.occupation"] == pytest.approx([1.6034, 0.3964, 2e-4, 1e-4], abs=1e-4)
