"""What is right must pass: without a warning from PySCF, and without a failure from real files."""

import numpy as np
import pytest
from pyscf import cc, ci, fci, gto, mcscf, mp, qmmm, scf
from support.mistakes import EVERYTHING
from support.molecules import WATER, exported, water
from trexio.checks import CHEAP, check, examine
from trexio.formats import from_pyscf
from trexio.wavefunction import DataError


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


def open_shell_singlet():
    hydride = molecule("Li 0 0 0; H 0 0 2", "sto-3g", symmetry=True)
    return fci.FCI(run(hydride.RHF())).run(wfnsym="E1x")


CALCULATIONS = {
    "RHF, Cartesian": lambda: water(2, cart=True),
    "ROHF": lambda: water(spin=1, method="ROHF"),
    "UHF": lambda: water(spin=1),
    "ECP": lambda: water(ecp=True),
    "X2C": lambda: run(scf.RHF(chloride()).x2c()),
    "CASSCF": lambda: run(mcscf.CASSCF(water(), 4, 4)),
    "a broken bond": lambda: run(
        mcscf.CASSCF(run(molecule("H 0 0 0; H 0 0 4", "sto-3g").RHF()), 2, 2)
    ),
    "an open-shell singlet": open_shell_singlet,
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


@pytest.mark.parametrize(
    "spread", [scf.addons.frac_occ, lambda method: scf.addons.smearing_(method, sigma=0.1)]
)
def test_averaged_occupations_give_their_energy_and_no_determinant(spread):
    calculation = run(spread(molecule("O 0 0 0; O 0 0 1.2", "sto-3g").RHF()))
    data = from_pyscf(calculation)
    assert complaints(data) == []
    assert examine(data, only=["energy"])[0].result.error < 1e-7
    for option in ("determinants", "rdms"):
        with pytest.raises(DataError, match="occupations are an average"):
            from_pyscf(calculation, **{option: True})


def test_unrestricted_matrices_of_the_active_space_alone_pass_strictly():
    calculation = mcscf.UCASCI(water(spin=1), 4, (3, 2)).run()
    data = from_pyscf(calculation, determinants=True)
    is_active = np.array(data["mo.class"]) == "Active"
    names = ("rdm.1e", "rdm.1e_up", "rdm.1e_dn")
    active = data.changed({name: data[name] * np.outer(is_active, is_active) for name in names})
    assert complaints(active) == []
    assert complaints(active.changed({"rdm.1e_up": 0.9 * active["rdm.1e_up"]}), ["failed"])


def test_sorted_natural_occupations_are_a_warning():
    oxygen = run(molecule("O 0 0 0; O 0 0 1.2", "sto-3g", spin=2, symmetry=True).RHF())
    data = from_pyscf(mcscf.CASCI(oxygen, 6, 8).run(natorb=True))
    occupations = np.sort(data["mo.occupation"])[::-1]
    order = np.r_[0:4, 6, 5, 4, 7:10]  # σ and π trade places
    fields = {"rdm.1e": np.diag(occupations[order]), "mo.occupation": occupations}
    result = examine(data.changed(fields), only=["occupations of density"])[0].result
    assert (result.status, "sorted" in result.detail) == ("warning", True)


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
