"""What is right must pass: without a warning from PySCF, and without a failure from real files."""

import numpy as np
import pytest
from pyscf import cc, ci, fci, gto, mcscf, mp, qmmm, scf
from support.mistakes import EVERYTHING
from support.molecules import WATER, exported, water
from trexio.checks import CHEAP, check, examine
from trexio.formats import from_pyscf


def molecule(atom=WATER, basis="6-31g", **options):
    return gto.M(atom=atom, basis=basis, verbose=0, **options)


def run(calculation):
    return calculation.run(chkfile=None)


def chloride():
    return molecule("Cl 0 0 0; H 0 0.3 1.25", "sto-3g")


def averaged():
    return run(mcscf.CASSCF(water(), 4, 4).fix_spin_(ss=0).state_average_([0.5, 0.5]))


def excited_alone():
    return mcscf.CASCI(water(), 4, 4).state_specific_(2).run()


CALCULATIONS = {
    "RHF, Cartesian": lambda: water(2, cart=True),
    "ROHF": lambda: water(spin=1, method="ROHF"),
    "UHF": lambda: water(spin=1),
    "ECP": lambda: water(ecp=True),
    "X2C": lambda: run(scf.RHF(chloride()).x2c()),
    "CASSCF": lambda: run(mcscf.CASSCF(water(), 4, 4)),
}
SLOW_CALCULATIONS = {
    "UKS": lambda: run(molecule(basis="sto-3g", charge=1, spin=1).UKS(xc="pbe")),
    "LDA": lambda: run(molecule().RKS()),
    "ROKS": lambda: run(molecule(charge=1, spin=1).ROKS(xc="b3lyp")),
    "range-separated": lambda: run(molecule().RKS(xc="camb3lyp")),
    "DFT with X2C": lambda: run(chloride().RKS(xc="pbe0").x2c()),
    "DFT with ECP": lambda: run(water(ecp=True).mol.RKS(xc="pbe")),
    "fitted DFT": lambda: run(molecule().RKS(xc="pbe").density_fit()),
    "fitted HF": lambda: run(molecule().RHF().density_fit()),
    "point charges": lambda: run(qmmm.mm_charge(molecule().RHF(), [[2, 2, 2]], [0.8])),
    "solvent": lambda: run(molecule().RHF().PCM()),
    "ghost": lambda: run(molecule("He 0 0 0; ghost-He 0 0 2").RHF()),
    "one electron": lambda: run(molecule("H 0 0 0", spin=1).UHF()),
    "Stuttgart ECP": lambda: run(molecule("I 0 0 0; H 0 0 1.6", "def2-svp", ecp="def2-svp").RHF()),
    "CASSCF with X2C": lambda: run(mcscf.CASSCF(run(scf.RHF(chloride()).x2c()), 2, 2)),
    "CASCI with ECP": lambda: mcscf.CASCI(water(ecp=True), 4, 4).run(),
    "CASCI doublet": lambda: mcscf.CASCI(water(spin=1, method="ROHF"), 4, 3).run(),
    "state-averaged": averaged,
    "an excited state alone": excited_alone,
    "CISD": lambda: ci.CISD(water()).run(),
    "FCI": lambda: fci.FCI(water()).run(),
    "MP2": lambda: mp.MP2(water()).run(),
    "CCSD": lambda: cc.CCSD(water()).run(),
    "UCCSD": lambda: cc.CCSD(water(spin=1)).run(),
}


def complaints(source, statuses=("warning", "failed")):
    return [result for result in check(source) if result.status in statuses]


@pytest.mark.parametrize(
    "name",
    [*CALCULATIONS, *(pytest.param(name, marks=pytest.mark.slow) for name in SLOW_CALCULATIONS)],
)
def test_pyscf_results_pass_strictly(name):
    calculation = (CALCULATIONS | SLOW_CALCULATIONS)[name]()
    for options in ({}, EVERYTHING):
        results = {each.name: each for each in check(from_pyscf(calculation, **options))}
        assert [each for each in results.values() if each.status in ("warning", "failed")] == []
        assert results["energy"].status == "passed", results["energy"]


def test_matrices_of_the_active_space_alone_pass_strictly():
    """PySCF's exporter writes them. Those with four indices it leaves in chemists' order."""
    data = exported(CALCULATIONS["CASSCF"]())
    repairs = {}
    for result, explanation, _ in examine(data):
        if result.status in ("warning", "failed"):
            assert "chemists' order" in explanation.mistake
            repairs |= explanation.fields
    assert complaints(data.changed(repairs)) == []


def test_x2c_is_recognised_where_the_file_does_not_name_it():
    relativistic = CALCULATIONS["X2C"]()
    assert complaints(exported(relativistic).changed({"state.energy": relativistic.e_tot})) == []
    assert complaints(exported(relativistic, write_ao_eri=True, eri_sym="s4")) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "family", ["ccecp", "bfd", "lanl2dz", "sbkjc", "crenbl", "crenbs", "stuttgart", "def2-svp"]
)
def test_no_published_ecp_fails(family):
    tested = 0
    for number, symbol in enumerate(gto.elements.ELEMENTS[1:87], 1):
        try:
            ecp = gto.basis.load_ecp(family, symbol)
        except RuntimeError:
            continue
        if ecp:
            spin = (number - ecp[0]) % 2
            mole = molecule(f"{symbol} 0 0 0", [[0, [1, 1]]], ecp={symbol: ecp}, spin=spin)
            outcomes = examine(from_pyscf(mole), only=["ECP", "nuclear charges"])
            assert [each.result.status for each in outcomes] == ["passed"] * 2, (symbol, outcomes)
            tested += 1
    assert tested > 10


def test_the_cheap_checks_need_no_integrals_and_leave_the_data_alone(monkeypatch):
    data = from_pyscf(water(), **EVERYTHING)
    before = (set(data.fields), list(data.notes))
    monkeypatch.setattr(gto.Mole, "intor", None)
    outcomes = examine(data, only=CHEAP)
    assert {each.result.status for each in outcomes} == {"passed", "skipped"}
    assert (set(data.fields), data.notes) == before


def test_an_array_of_another_shape_in_memory_is_named():
    data = from_pyscf(water()).changed({"mo.energy": np.zeros(3)})
    assert "mo.energy has the shape (3,)" in complaints(data)[0].detail


@pytest.mark.hdf5
@pytest.mark.parametrize(
    ("name", "tested"),
    [
        ("mixed_shells.h5", {"AO count", "AO overlap", "MO orthonormality"}),
        ("private_determinants.h5", {"determinant norm", "energy"}),
    ],
)
def test_unusual_sound_files_pass_strictly(corpus, name, tested):
    results = check(corpus / "faults" / name)
    assert {each.status for each in results} == {"passed", "skipped"}
    assert tested <= {each.name for each in results if each.status == "passed"}
