"""Which data the density comes from, and what follows from it."""

import json
from functools import cache

import numpy as np
import pytest
import trexio
from pyscf import gto, mcscf, qmmm, scf
from support.molecules import POINTS, WATER, exported, orbital_values, water
from trexio import _physics, cli, formats
from trexio._physics import computed_hamiltonian, expansion_energy, pair_integrals
from trexio._support import display
from trexio.wavefunction import (
    DataError,
    Stream,
    energies,
    expansion_densities,
    natural_orbitals,
    one_body_density,
    save,
    spin_density,
    spin_square,
)

NO_DETERMINANTS = {"determinant.list": None, "determinant.coefficient": None}


@cache
def casci(spin=0, root=0):
    calculation = mcscf.CASCI(water(spin=spin, method="RHF"), 4, 4 - spin)
    if root:
        calculation.state_specific_(root)
    return calculation.run()


def ours_on_points(wavefunction, gamma):
    values = orbital_values(wavefunction)
    return np.sum(values * (gamma @ values), axis=0)


def theirs_on_points(mole, matrix):
    values = mole.eval_gto("GTOval", POINTS)
    return np.sum(values * (values @ matrix), axis=1)


def assert_has_densities(wavefunction, calculation, source):
    up, down = getattr(calculation, "make_rdm1s", calculation.make_rdm1)()
    gamma, origin = one_body_density(wavefunction)
    assert origin == source
    expected = theirs_on_points(calculation.mol, up + down)
    assert ours_on_points(wavefunction, gamma) == pytest.approx(expected, abs=1e-10)
    expected = theirs_on_points(calculation.mol, up - down)
    found = ours_on_points(wavefunction, spin_density(wavefunction)[0])
    assert found == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("method", ["UHF", "ROHF"])
def test_occupations(method):
    calculation = water(spin=1, method=method)
    wavefunction = exported(calculation)
    assert_has_densities(wavefunction, calculation, "mo.occupation")
    assert spin_square(wavefunction) == pytest.approx(calculation.spin_square()[0], abs=1e-10)
    assert natural_orbitals(wavefunction) is wavefunction


@pytest.mark.parametrize("options", [{}, {"spin": 1}, {"root": 2}], ids=str)
def test_a_matrix_of_the_active_space_gives_way_to_the_determinants(options):
    wavefunction = exported(casci(**options))
    assert_has_densities(wavefunction, casci(**options), "the determinants")
    (note,) = wavefunction.notes
    assert "rdm.1e" in note and "incomplete" in note

    stored = wavefunction.changed(expansion_densities(wavefunction) | NO_DETERMINANTS)
    assert_has_densities(stored, casci(**options), "rdm.1e")


def test_without_determinants_the_core_is_added():
    wavefunction = exported(casci()).changed(NO_DETERMINANTS)
    gamma, origin = one_body_density(wavefunction)
    assert origin == "rdm.1e with the Core orbitals of mo.class"
    expected = theirs_on_points(casci().mol, casci().make_rdm1())
    assert ours_on_points(wavefunction, gamma) == pytest.approx(expected, abs=1e-10)


def test_what_a_sum_over_spins_does_not_tell():
    wavefunction = exported(casci(spin=1)).changed(NO_DETERMINANTS)
    with pytest.raises(DataError, match="does not tell the spins apart"):
        spin_density(wavefunction)
    with pytest.raises(DataError, match="is not of one determinant"):
        spin_square(wavefunction)


def test_occupations_must_count_the_electrons():
    wavefunction = exported(water())
    with pytest.raises(DataError, match=r"trace of mo\.occupation is 5 for 10 electrons"):
        one_body_density(wavefunction.changed({"mo.occupation": wavefunction["mo.occupation"] / 2}))


def test_an_excited_state_does_not_get_the_first_orbitals():
    wavefunction = exported(water()).changed({"state.id": 1, "mo.occupation": None})
    for quantity in (one_body_density, spin_density, spin_square):
        with pytest.raises(DataError, match="state 1 has no complete density matrix"):
            quantity(wavefunction)
    energies(wavefunction)
    assert "is not that of this excited state" in wavefunction.notes[0]


def test_natural_orbitals():
    wavefunction = exported(casci())
    natural = natural_orbitals(wavefunction)
    occupations = natural["mo.occupation"]
    assert occupations == pytest.approx(wavefunction["mo.occupation"], abs=1e-10)  # PySCF's
    expected = theirs_on_points(casci().mol, casci().make_rdm1())
    assert occupations @ orbital_values(natural) ** 2 == pytest.approx(expected, abs=1e-10)
    assert not any(name.startswith(("rdm", "det", "mo_", "mo.energy")) for name in natural.fields)
    assert "determinant.list" in natural.notes[-1] and "determinant.list" in wavefunction
    assert natural_orbitals(natural) is natural


def test_a_diagonal_density_puts_the_occupations_right():
    occupations = np.array([2.0, 2, 2, 2, 1, 1, 0])
    natural = natural_orbitals(exported(water()).changed({"rdm.1e": np.diag(occupations)}))
    assert natural["mo.occupation"].tolist() == occupations.tolist()
    assert "differ from mo.occupation" in natural.notes[0]


def test_notes_are_not_repeated():
    """PySCF's exporter gives the active space alone, and its integrals in chemists' order."""
    wavefunction = exported(casci())
    energies(wavefunction)
    energies(wavefunction)
    on_integrals, on_densities = wavefunction.notes
    assert "lacks eightfold symmetry" in on_integrals
    assert "they are incomplete" in on_densities


@pytest.mark.parametrize("stored", [{}, {"write_ao_eri": True}, {"write_mo_eri": True}], ids=str)
@pytest.mark.parametrize("level", ["ao", "mo"])
@pytest.mark.parametrize("kind", ["X2C", "point charge"])
def test_a_stored_core_hamiltonian_is_used(kind, level, stored):
    method = scf.RHF(water().mol)
    method = method.x2c() if kind == "X2C" else qmmm.mm_charge(method, [[2.0, 0, 0]], [0.5])
    method.run(conv_tol=1e-11, chkfile=None)
    plain = scf.RHF(method.mol)
    plain.mo_coeff, plain.mo_occ, plain.mo_energy = method.mo_coeff, method.mo_occ, method.mo_energy
    wavefunction = exported(plain, **stored)
    core = method.mo_coeff.T @ method.get_hcore() @ method.mo_coeff
    if level == "ao":
        inverse = np.linalg.inv(wavefunction["mo.coefficient"])
        core = inverse @ core @ inverse.T
    fields = {name: None for name in wavefunction.fields if "_1e_int" in name}
    fields |= {f"{level}_1e_int.core_hamiltonian": core, "nucleus.repulsion": method.energy_nuc()}
    (energy,) = energies(wavefunction.changed(fields))
    assert energy.hartree == pytest.approx(method.e_tot, abs=1e-9)
    assert abs(energy.hartree - water().e_tot) > 1e-4


@pytest.mark.parametrize("cost", [0, 1e9], ids=["term by term", "by windows"])
def test_computed_integrals_that_do_not_fit(monkeypatch, cost):
    monkeypatch.setattr(computed_hamiltonian, "MOST_ELEMENTS_IN_MEMORY", 0)
    monkeypatch.setattr(pair_integrals, "MOST_ELEMENTS_IN_MEMORY", 20)
    monkeypatch.setattr(expansion_energy, "COST_OF_A_TERM", cost)
    assert energies(exported(casci()))[-1].hartree == pytest.approx(casci().e_tot, abs=1e-8)


def test_progress_is_shown():
    wavefunction = exported(casci())
    labels = set()

    def show(steps, desc, total):
        labels.add(desc)
        return steps

    before = display.set(show)
    try:
        hartree = energies(wavefunction)[-1].hartree
    finally:
        display.reset(before)
    assert hartree == pytest.approx(casci().e_tot, abs=1e-8)
    assert {"integrals", "pairs of determinants"} <= labels


def test_general_contractions():
    method = scf.RHF(gto.M(atom=WATER, basis="cc-pvdz", verbose=0)).run(chkfile=None)
    (energy,) = energies(formats.from_pyscf(method))
    assert energy.hartree == pytest.approx(method.e_tot, abs=1e-9)


def test_the_message_names_the_integrals_that_fall_short():
    wavefunction = exported(water(), write_ao_eri=True)
    lacking = {name: None for name in wavefunction.fields if "_1e_int" in name or "basis." in name}
    with pytest.raises(DataError, match="as to the AO integrals, there is no ao_1e_int") as error:
        energies(wavefunction.changed(lacking))
    assert "mo_" not in str(error.value)


def test_the_command(tmp_path, capsys):
    calculation = casci(spin=1)
    wavefunction = exported(calculation).changed({"state.energy": calculation.e_tot})
    save(wavefunction, tmp_path / "state", trexio.TREXIO_TEXT)
    assert cli.main(["energy", str(tmp_path / "state"), "--json"]) == 0
    last = json.loads(capsys.readouterr().out)[-1]
    dipole = scf.hf.dip_moment(calculation.mol, calculation.make_rdm1(), unit="AU", verbose=0)
    assert last["hartree"] == pytest.approx(calculation.e_tot, abs=1e-8)
    assert last["state"] == {
        "stored_energy": pytest.approx(calculation.e_tot, abs=1e-12),
        "spin_square": pytest.approx(0.75, abs=1e-8),
        "spin_square_of": "the determinant expansion",
        "dipole": pytest.approx(dipole.tolist(), abs=1e-8),
        "density": "the determinants",
    }


@pytest.mark.parametrize("ecp", [False, True])
def test_the_dipole_in_debye(ecp):
    wavefunction = exported(water(ecp=ecp))
    dipole = _physics.dipole_moment(wavefunction, one_body_density(wavefunction)[0])
    expected = water(ecp=ecp).dip_moment(verbose=0)
    assert dipole * _physics.DEBYE_PER_ATOMIC_UNIT == pytest.approx(expected, abs=1e-6)


def test_the_command_takes_a_foreign_file(tmp_path, capsys):
    formats.write(exported(water()), tmp_path / "water.molden")
    assert cli.main(["energy", str(tmp_path / "water.molden")]) == 0
    energy, spin, dipole = capsys.readouterr().out.splitlines()
    assert float(energy.split()[0]) == pytest.approx(water().e_tot, abs=1e-7)
    assert spin == "<S^2>: 0.000000, of one determinant"
    assert dipole.endswith("debye, from mo.occupation")


def test_an_active_block_that_has_other_terms_is_noted():
    plain = exported(casci(spin=1))
    energies(plain)
    assert not any("active block" in note for note in plain.notes)

    relativistic = exported(mcscf.CASCI(scf.RHF(water().mol).x2c().run(chkfile=None), 4, 4).run())
    energies(relativistic)
    assert any("active block" in note and "X2C" in note for note in relativistic.notes)


def test_an_active_block_is_not_combined_with_all_two_electron_integrals():
    wavefunction = exported(casci())
    complete = exported(water(method="RHF"), write_mo_eri=True)["mo_2e_int.eri"]
    found = energies(wavefunction.changed({"mo_2e_int.eri": complete}))[-1]
    assert found.hartree == pytest.approx(casci().e_tot, abs=1e-8)


@pytest.mark.parametrize("backwards", [False, True])
def test_the_frontier_does_not_depend_on_the_order_of_the_determinants(backwards):
    wavefunction = exported(casci())
    if backwards:
        fields = {name: Stream.of(wavefunction[name].whole()[::-1]) for name in NO_DETERMINANTS}
        wavefunction = wavefunction.changed(fields)
    assert _physics.scalar_field(wavefunction, "homo")[1] == "Orbital 4 (HOMO by occupation)"
    assert _physics.scalar_field(wavefunction, "lumo")[1] == "Orbital 5 (LUMO by occupation)"


@pytest.mark.parametrize("orbital", [None, "homo", "spin", "dipole"])
@pytest.mark.parametrize("scale", [1, 1.1])
def test_orbitals_that_are_not_orthonormal_are_noted(orbital, scale):
    wavefunction = exported(water(spin=1))
    wavefunction.fields["ao.normalization"] = scale * wavefunction["ao.normalization"]
    if orbital == "dipole":
        _physics.dipole_moment(wavefunction, one_body_density(wavefunction)[0])
    else:
        _physics.scalar_field(wavefunction, orbital)
    assert any("2.1e-01 from orthonormal" in note for note in wavefunction.notes) == (scale != 1)
