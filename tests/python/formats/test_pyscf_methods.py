"""from_pyscf and checkpoints, against the energies and densities of PySCF itself."""

from functools import cache

import numpy as np
import pytest
from pyscf import cc, ci, dft, fci, gto, mcscf, mp, qmmm, scf
from support.molecules import POINTS, WATER, orbital_values, water
from trexio.formats import from_pyscf, read, write
from trexio.wavefunction import DataError, energies, load_state

CHAIN = "H 0 0 0; H 0.1 0 0.9; H 0 0.3 1.9; H 0.4 0 2.7"


def mole(atom=WATER, basis="sto-3g", **options):
    return gto.M(atom=atom, basis=basis, verbose=0, **options)


@cache
def chain(spin=0):
    return scf.HF(mole(CHAIN, spin=spin)).run()


def energy_of(data, kind):
    return next(energy.hartree for energy in energies(data) if kind in energy.of)


def states_of(data, folder):
    write(data, folder / "a.text")
    others = [f"a_state_{n + 1}.text" for n in range(len(data.other_states))]
    return [load_state(folder / name) for name in ["a.text", *others]]


def assert_density(data, molecule, density):
    """`density` is PySCF's over its AOs, in total or by spin."""
    aos = molecule.eval_gto("GTOval", POINTS)
    total = np.reshape(density, (-1, molecule.nao, molecule.nao)).sum(axis=0)
    values = orbital_values(data)
    found = np.einsum("ip,ij,jp->p", values, data["rdm.1e"], values)
    assert found == pytest.approx(np.einsum("pi,ij,pj->p", aos, total, aos), abs=1e-8)


def in_a_field():
    calculation = scf.RHF(mole(cart=True, basis="6-31g*"))
    core = calculation.get_hcore() + 0.01 * calculation.mol.intor("int1e_r")[2]
    calculation.get_hcore = lambda *_: core
    calculation.energy_nuc = lambda *_: 7.0
    return calculation


def with_scaled_repulsion():
    calculation = scf.RHF(mole())
    calculation._eri = 0.9 * calculation.mol.intor("int2e", aosym="s8")
    return calculation


HAMILTONIANS = {
    "X2C": lambda: scf.RHF(mole("H 0 0 0; Cl 0 0 1.3")).x2c(),
    "point charges": lambda: qmmm.mm_charge(scf.UHF(mole()), [[0, 1, 3]], [0.5]),
    "an external field": in_a_field,
    "Gaussian nuclei": lambda: scf.RHF(mole(nucmod="G")),
    "a solvent model": lambda: scf.RHF(mole()).PCM(),
    "two-electron integrals": with_scaled_repulsion,
}


@pytest.mark.parametrize("term", HAMILTONIANS)
def test_the_calculations_own_hamiltonian(term):
    calculation = HAMILTONIANS[term]().run()
    for integrals in (True, False):
        data = from_pyscf(calculation, integrals=integrals)
        assert data["metadata.description"].startswith(f"The Hamiltonian has {term}")
        assert energy_of(data, "occupied") == pytest.approx(calculation.e_tot, abs=1e-8)


def test_density_fitting_is_stored_on_request_and_always_named():
    calculation = scf.RHF(mole()).density_fit().run()
    data = from_pyscf(calculation, integrals=True)
    assert energy_of(data, "occupied") == pytest.approx(calculation.e_tot, abs=1e-9)
    assert "lacks density fitting" in from_pyscf(calculation)["metadata.description"]


def test_a_plain_hamiltonian_is_not_stored():
    data = from_pyscf(water(ecp=True))
    assert "metadata.description" not in data and "ao_1e_int.core_hamiltonian" not in data


def test_the_integrals_of_a_molecule_alone():
    data = from_pyscf(chain().mol, integrals=True)
    assert data["ao_1e_int.core_hamiltonian"] == pytest.approx(chain().get_hcore())
    indices, values = data["ao_2e_int.eri"].whole()
    assert values == pytest.approx(chain().mol.intor("int2e")[tuple(indices.T[[0, 2, 1, 3]])])


def test_dft_is_named_with_its_functional():
    calculation = dft.ROKS(mole(CHAIN, spin=2), xc="pbe")
    calculation.grids.level = 0
    assert from_pyscf(calculation.run())["mo.type"] == "ROKS pbe"


def test_spin_orbit_terms_are_noted():
    data = from_pyscf(
        mole("I 0 0 0; H 0 0 1.6", {"I": "crenbl", "H": "sto-3g"}, ecp={"I": "crenbl"})
    )
    assert any("spin-orbit" in note for note in data.notes)


def mixed_spins():
    singlet, triplet = fci.direct_spin1.FCI(), fci.direct_spin1.FCI()
    triplet.spin = 2
    return mcscf.state_average_mix(mcscf.CASSCF(chain(), 3, 2), [singlet, triplet], [0.5, 0.5])


EXPANSIONS = [
    ("CASCI", lambda: mcscf.CASCI(water(), 4, 4).run()),
    ("UCASCI", lambda: mcscf.UCASCI(water(spin=1), 3, (2, 1)).run()),
    ("CASSCF", lambda: mcscf.CASSCF(chain(), 2, 2).state_average([0.5, 0.5]).run()),
    ("CASSCF", lambda: mixed_spins().run()),
    ("FCI", lambda: fci.FCI(chain()).run(nroots=2)),
    ("UFCI", lambda: fci.FCI(chain(2)).run()),
    ("CISD", lambda: ci.CISD(water(), frozen=1).run(nroots=2)),
    ("UCISD", lambda: ci.CISD(water(spin=1), frozen=[[1], [0, 6]]).run()),
]


@pytest.mark.parametrize(("method", "run"), EXPANSIONS)
def test_each_root_has_its_energy(method, run, tmp_path):
    calculation = run()
    data = from_pyscf(calculation, determinants=True, rdms=True)
    assert data["mo.type"] == method
    expected = np.atleast_1d(getattr(calculation, "e_states", calculation.e_tot))
    for state, energy in zip(states_of(data, tmp_path), expected, strict=True):
        found = [state["state.energy"], energy_of(state, "density"), energy_of(state, "expansion")]
        assert found == pytest.approx([energy] * 3, abs=1e-7)


def test_fci_orbitals_are_tested_by_the_energy():
    relativistic = scf.RHF(mole("Li 0 0 0; H 0 0 1.6")).x2c().run()
    calculation = fci.FCI(relativistic).run()
    with pytest.raises(DataError, match="mean_field"):
        from_pyscf(calculation)
    data = from_pyscf(calculation, mean_field=relativistic, determinants=True, integrals=True)
    assert energy_of(data, "expansion") == pytest.approx(calculation.e_tot, abs=1e-8)


@pytest.mark.parametrize("spin", [0, 1])
@pytest.mark.parametrize("method", [mp.MP2, cc.CCSD, ci.CISD])
def test_a_correlated_state_always_has_its_density(method, spin):
    calculation = method(water(spin=spin), frozen=1).run()
    assert_density(from_pyscf(calculation), calculation.mol, calculation.make_rdm1(ao_repr=True))


def test_mp2_of_rohf_orbitals():
    calculation = mp.MP2(water(spin=1, method="ROHF")).run()
    assert_density(from_pyscf(calculation), calculation.mol, calculation.make_rdm1(ao_repr=True))


def test_symmetry_labels(tmp_path):
    molecule = mole("O 0 0 0; H 0.76 0.59 0; H -0.76 0.59 0", symmetry=True)
    calculation = scf.RHF(molecule).run(chkfile=str(tmp_path / "chk"))
    for data in (from_pyscf(calculation), read(tmp_path / "chk")):
        assert data["mo.symmetry"] == ["A1", "A1", "B2", "A1", "B1", "A1", "B2"]
        assert data["nucleus.point_group"] == "C2v"


@pytest.mark.parametrize(
    "build", [lambda: mcscf.CASSCF(chain(), 2, 2).state_average(), mixed_spins]
)
def test_a_state_averaged_checkpoint(build, tmp_path):
    calculation = build().run(chkfile=str(tmp_path / "chk"), chk_ci=True)
    states = states_of(read(tmp_path / "chk"), tmp_path)
    for state, energy in zip(states, calculation.e_states, strict=True):
        found = [state["state.energy"], energy_of(state, "expansion")]
        assert found == pytest.approx([energy] * 2, abs=1e-7)


def test_a_checkpoint_without_a_ci_vector_has_the_density(tmp_path):
    calculation = mcscf.CASSCF(chain(), 2, 2).run(chkfile=str(tmp_path / "chk"))
    assert_density(read(tmp_path / "chk"), calculation.mol, calculation.make_rdm1())
    with pytest.raises(DataError, match="no orbital set 'natural'"):
        read(tmp_path / "chk", orbital_set="natural")


def test_the_hamiltonian_of_a_checkpoint_is_tested(tmp_path):
    path = str(tmp_path / "chk")
    calculation = HAMILTONIANS["X2C"]().run(chkfile=path)
    assert energy_of(read(path), "occupied") == pytest.approx(calculation.e_tot, abs=1e-8)
    HAMILTONIANS["point charges"]().run(chkfile=path + "2")
    assert "does not state" in read(path + "2")["metadata.description"]
    assert read(path + "2")["mo.type"] == "SCF"


def test_a_checkpoint_without_nelecas(corpus):
    data = read(corpus / "faults" / "casscf_without_nelecas.chk")
    assert data.electrons == (7, 7)
    assert np.trace(data["rdm.1e"]) == pytest.approx(14)


@pytest.mark.parametrize("weights", [None, [0.5, 0.5]])
def test_the_hamiltonian_of_a_checkpoint_without_a_core_is_tested(weights, tmp_path):
    calculation = mcscf.CASSCF(mole("H 0 0 0; H 0 0 1.3", "6-31g").RHF().x2c().run(), 2, 2)
    if weights:
        calculation.state_average_(weights)
    calculation.run(chkfile=str(tmp_path / "chk"), chk_ci=True)
    expected = calculation.e_states if weights else [calculation.e_tot]
    for state, energy in zip(states_of(read(tmp_path / "chk"), tmp_path), expected, strict=True):
        found = [state["state.energy"], energy_of(state, "expansion")]
        assert found == pytest.approx([energy] * 2, abs=1e-7)
