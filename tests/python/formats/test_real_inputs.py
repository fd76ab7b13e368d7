"""The files that other programs really wrote."""

import csv
import os
from pathlib import Path

import numpy as np
import pytest
from pyscf import fci, mcscf
from trexio._physics import unpack
from trexio.checks import check
from trexio.formats import convert, read, to_pyscf
from trexio.wavefunction import DataError, energies, load

REFUSED = {"water_sto3g_hf_g03.log": "GFInput", "hande_h2_complex_k311.fcidump": "complex"}

# The others with a published energy are DFT or correlated, or lack the parameters of their ECP.
HARTREE_FOCK = {
    *(
        f"{name}.fchk"
        for name in (
            "h2o_sto3g",
            "ch3_hf_sto3g",
            "o2_cc_pvtz_pure",
            "he_spdfgh_orbital",
            "water_ccpvdz_pure_hf_g03",
        )
    ),
    *(f"{name}.fchk" for name in ("water_dimer_ghost", "g09_C_bigbasis", "g09_water_mp2")),
    *(
        f"{name}.out"
        for name in ("water_mp2", "C_bigbasis", "water_cis_dets", "O_uhf", "aldet1", "h2o_ecp_hf")
    ),
    "psi4_Ne_uhf.fcidump",
    "GENERATED_pyscf_h2o.fcidump",
}


# These take seconds each.
SLOW = {"GAMESS_CAS.log", "aldet6.out", "chbrclf.log", "O_uhf.out"}


def index():
    if not os.environ.get("TREXIO_CORPUS"):
        return [pytest.param(None, marks=pytest.mark.skip(reason="TREXIO_CORPUS is not set"))]
    with open(Path(os.environ["TREXIO_CORPUS"], "inputs", "INDEX.tsv")) as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    return [
        pytest.param(
            row, id=row["name"], marks=[pytest.mark.slow] if Path(row["name"]).name in SLOW else []
        )
        for row in rows
    ]


@pytest.mark.parametrize("row", index())
def test_each_converts_and_passes_the_check(row, corpus, tmp_path):
    source, output = corpus / "inputs" / row["name"], tmp_path / "out.text"
    if source.name in REFUSED:
        with pytest.raises(DataError, match=REFUSED[source.name]):
            convert(source, output)
        return
    convert(source, output)
    assert not [result for result in check(output) if result.status == "failed"]
    if source.name in HARTREE_FOCK:
        assert energies(load(output))[0].hartree == pytest.approx(
            float(row["published_energy"].split()[0]), abs=1e-5
        )


@pytest.mark.parametrize(
    ("name", "printed_weight"),
    [("h2o_ecp_casscf_aldet.out", 0.99994), ("h2o_ecp_cisd_guga.out", 0.99983)],
)
def test_gamess_expansions_give_their_energy_as_far_as_they_are_printed(
    corpus, name, printed_weight
):
    """What is left out lies a few hartree higher. One wrong sign in a leading term costs far more."""
    result = read(corpus / "inputs" / "gamess" / name)
    assert 0 < energies(result)[-1].hartree - result["state.energy"] < 6 * (1 - printed_weight)


def test_every_sign_of_a_gamess_casscf_agrees_with_pyscf(corpus):
    result = read(corpus / "inputs" / "gamess" / "h2o_ecp_casscf_aldet.out")
    mole, orbitals, _, _ = to_pyscf(result)
    orbitals = (
        orbitals
        @ np.linalg.inv(np.linalg.cholesky(orbitals.T @ mole.intor("int1e_ovlp") @ orbitals)).T
    )
    cas = mcscf.CASCI(mole, 8, 8).run(orbitals)
    assert cas.e_tot == pytest.approx(result["state.energy"], abs=1e-5)
    strings = unpack(result["determinant.list"].whole(), 8) @ 2 ** np.arange(8)
    theirs = cas.ci[tuple(fci.cistring.strs2addr(8, 4, column.copy()) for column in strings.T)]
    assert result["determinant.coefficient"].whole() == pytest.approx(
        theirs * np.sign(theirs[0]), abs=1e-4
    )


@pytest.mark.slow
def test_rotated_active_orbitals_are_found_again(corpus):
    """The log prints 99.1% of the CI vector, and what is left out lies under 2 hartree higher."""
    source = corpus / "inputs" / "gamess" / "GAMESS_CAS.log"
    result = read(source)
    assert any("rebuilt" in note for note in result.notes)
    assert 0 < energies(result)[-1].hartree - result["state.energy"] < 2 * (1 - 0.99117)
    assert "determinant.list" not in read(source, orbital_set="natural")


def test_the_two_forms_of_one_gaussian_run_agree(corpus):
    log, fchk = (
        read(corpus / "inputs" / name)
        for name in ("gaussian_log/g16_MoOCl4_ecp.log", "fchk/g16_MoOCl4_ecp.fchk")
    )
    for name in (name for name in fchk.fields if name.startswith(("ecp", "basis", "nucleus"))):
        assert log[name] == (
            fchk[name]
            if name.endswith(("label", "type"))
            else pytest.approx(fchk[name], rel=1e-6, abs=1e-6)
        ), name


@pytest.mark.parametrize(
    "name",
    ["fchk/qchem54_MoOCl4_ecp.fchk", "pyscf_chk/water.chk", "pyscf_chk/diamond_single_k.chk"],
)
def test_dft_orbitals_without_a_named_method_are_not_called_hartree_fock(corpus, name):
    """The authors' logs give B3LYP for MoOCl4 and LDA for water.

    Diamond has the gap of a density functional, 4.2 eV; Hartree-Fock's is above 10 eV.
    """
    assert read(corpus / "inputs" / name)["mo.type"] == "SCF"
