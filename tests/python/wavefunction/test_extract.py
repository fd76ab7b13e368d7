"""Each edit against PySCF, which is given the same orbitals or the same CI vector."""

from functools import cache

import numpy as np
import pytest
from pyscf import cc, fci, gto, mcscf, scf
from support.expansions import Model, dense, sparse
from support.molecules import water
from trexio import checks
from trexio._binding import Field, format_field, format_names
from trexio._physics import determinant_fields, unpack
from trexio.formats import from_pyscf
from trexio.wavefunction import (
    DataError,
    Stream,
    Wavefunction,
    _families,
    _pieces,
    _string_rotation,
    _subsets,
    energies,
    extract,
    spin_square,
)
from trexio.wavefunction._roles import TABLE, Role, role_of


@cache
def casci(spin=0, roots=1):
    calculation = mcscf.CASCI(water(2, spin=spin, method="RHF"), 6, 6 - spin)
    calculation.fcisolver.nroots = roots
    calculation.fcisolver.conv_tol = 1e-13
    return calculation.run()


@cache
def stored(spin=0, roots=1, integrals=True):
    return from_pyscf(casci(spin, roots), determinants=True, rdms=True, integrals=integrals)


def energy(data):
    return energies(data.changed({}))[-1].hartree


def assert_sound(data):
    results = checks.check(data, everything=True)
    assert [each for each in results if each.status not in ("passed", "skipped")] == []


def vector_of(data, size, electrons, first=0):
    """PySCF's CI vector over the orbitals from `first` on."""
    table = unpack(data["determinant.list"].whole(), first + size)[:, :, first:]
    strings = np.ascontiguousarray((table @ (1 << np.arange(size))).T)
    up, down = (fci.cistring.strs2addr(size, n, strings[s]) for s, n in enumerate(electrons))
    vector = np.zeros([fci.cistring.num_strings(size, n) for n in electrons])
    np.add.at(vector, (up, down), data["determinant.coefficient"].whole())
    return vector


def configurations(size, electrons):
    up, down = (fci.cistring.make_strings(range(size), n) for n in electrons)
    return (up[:, None] | down) * 2**size + (up[:, None] & down)


def cas_energy(calculation, vector):
    core, constant = calculation.get_h1eff()
    arguments = calculation.get_h2eff(), vector, calculation.ncas, calculation.nelecas
    return constant + fci.direct_spin1.energy(core, *arguments) / np.sum(vector**2)


def test_the_table_has_a_role_for_every_field_of_the_format():
    assert [name for name in format_names() if role_of(name) is Role.UNKNOWN] == []
    assert set(TABLE) == set(Role) - {Role.UNKNOWN}
    assert role_of("mo.invented") is role_of("nucleus.invented") is Role.UNKNOWN


def test_no_role_is_given_to_a_field_of_another_shape():
    """So a new field in a group that the table takes whole cannot slip through."""
    edited = {"mo.num", "determinant.num", "csf.num", "electron.num"}
    for name in format_names():
        role, field = role_of(name), format_field(name)
        if role in (Role.ABOUT, Role.SYSTEM, Role.ELECTRONS, Role.OF_STATE):
            assert not edited & set(field.axes), name
        if role is Role.AMPLITUDES:
            assert (field.kind, set(field.axes)) == ("sparse", {"mo.num"}), name


@pytest.mark.parametrize("spin", [0, 1])
@pytest.mark.parametrize("limit", [{"determinants": 20}, {"weight": 0.999}])
def test_a_truncation_has_the_energy_and_the_spin_that_pyscf_gives(spin, limit, monkeypatch):
    monkeypatch.setattr(_families, "DETERMINANTS_IN_SHARE", 50)
    monkeypatch.setattr(_pieces, "DETERMINANTS_IN_PIECE", 37)
    calculation = casci(spin)
    keys = configurations(6, calculation.nelecas)
    weights = {key: np.sum(calculation.ci[keys == key] ** 2) for key in np.unique(keys)}
    expected = np.zeros_like(calculation.ci)
    for key in sorted(weights, key=weights.get, reverse=True):
        longer = np.where(keys == key, calculation.ci, expected)
        is_full = np.count_nonzero(longer) > limit.get("determinants", np.inf)
        if is_full or np.sum(expected**2) >= limit.get("weight", 2):
            break
        expected = longer

    result = extract(stored(spin), **limit)
    found = vector_of(result, 6, calculation.nelecas, calculation.ncore)
    assert found == pytest.approx(expected / np.linalg.norm(expected), abs=1e-12)
    assert np.all(np.diff(np.abs(result["determinant.coefficient"].whole())) <= 0)
    assert f"weight {np.sum(expected**2):.8f}" in result["metadata.description"]
    assert energy(result) == pytest.approx(cas_energy(calculation, expected), abs=1e-9)
    assert result["state.energy"] == pytest.approx(energy(result), abs=1e-10)
    assert spin_square(result) == pytest.approx(0.75 * spin, abs=1e-8)
    assert "rdm.2e" not in result
    assert "left out rdm.2e: the state has changed" in result.notes
    assert_sound(result)


def test_keeping_everything_keeps_what_is_true_of_the_state():
    result = extract(stored(), weight=1)
    assert result["rdm.2e"] is stored()["rdm.2e"]
    assert result["state.energy"] == casci().e_tot


def with_csfs(only_csfs=False):
    """A closed shell, an open-shell singlet, and a CSF of two configurations; one repeats."""
    occupied = [(0, 0), (0, 1), (1, 0), (2, 2), (3, 3), (1, 1), (1, 1)]
    table = np.eye(4, dtype=bool)[np.array(occupied)]
    projection = np.zeros((4, 7))
    projection[[0, 1, 1, 2, 2, 3, 3], range(7)] = [1, 0.5**0.5, 0.5**0.5, 0.96, 0.28, 0.5, 0.5]
    csfs = np.array([0.8, 0.2, -0.4, 0.3])
    fields = determinant_fields(table, csfs @ projection, 4) | {
        "csf.num": 4,
        "csf.coefficient": Stream.of(csfs),
        "csf.det_coefficient": sparse(projection),
    }
    if only_csfs:
        fields["determinant.coefficient"] = None
    return Wavefunction({"mo.num": 4, "electron.up_num": 1, "electron.dn_num": 1}).changed(fields)


@pytest.mark.parametrize("only_csfs", [False, True])
def test_csfs_stay_whole(only_csfs):
    data = with_csfs(only_csfs)
    assert extract(data, determinants=2)["determinant.num"] == 1
    result = extract(data, determinants=5)
    norm = np.linalg.norm([0.8, 0.4, 0.3])
    assert result["csf.coefficient"].whole() * norm == pytest.approx([0.8, -0.4, 0.3])
    assert result["determinant.coefficient"].whole() * norm == pytest.approx(
        [0.8, -0.384, 0.3, -0.112]
    )
    assert_sound(result)


def test_csfs_follow_the_orbitals_unless_one_is_cut():
    assert extract(with_csfs(), orbitals=[3, 0, 2])["csf.num"] == 2
    assert_sound(extract(with_csfs(), orbitals=[3, 0, 2]))
    result = extract(with_csfs(), orbitals=[0, 1, 2])
    assert "csf.coefficient" not in result
    assert any(note.startswith("left out csf.*") for note in result.notes)


def test_partners_are_never_parted():
    table = np.eye(2, dtype=bool)[np.array([(0, 1), (1, 0)])]
    data = Model(2, (1, 1)).wavefunction().changed(determinant_fields(table, [0.7, 0.7], 2))
    with pytest.raises(DataError, match="are 2 determinants"):
        extract(data, determinants=1)


@pytest.mark.parametrize("cholesky", [False, True])
@pytest.mark.parametrize("remembered", [0, 10**6])
def test_reordered_orbitals_keep_the_state(cholesky, remembered, monkeypatch):
    monkeypatch.setattr(_subsets, "MOST_REMEMBERED_BYTES", remembered)
    model = Model(6, (3, 2), count=60)
    order = [4, 0, 5, 2, 1, 3]
    data = model.wavefunction(cholesky).changed(
        {name: sparse(part) if part.ndim == 4 else part for name, part in model.densities.items()}
    )
    result = extract(data, orbitals=order)
    expected = fci.addons.transform_ci(model.vector, (3, 2), np.eye(6)[:, order])
    found = vector_of(result, 6, (3, 2))
    assert found / np.linalg.norm(found) == pytest.approx(expected, abs=1e-12)
    by_densities, _, by_expansion = energies(result)
    assert [by_densities.hartree, by_expansion.hartree] == pytest.approx([model.energy] * 2)


def test_removed_orbitals_take_their_determinants_along():
    calculation = casci()
    strings = fci.cistring.make_strings(range(6), 3)
    is_inside = strings & 0b010000 == 0
    expected = calculation.ci * np.outer(is_inside, is_inside)
    result = extract(stored(), orbitals="7,0-homo,lumo")
    assert energy(result) == pytest.approx(cas_energy(calculation, expected), abs=1e-9)
    assert spin_square(result) == pytest.approx(0, abs=1e-8)
    assert_sound(result)


def test_removing_empty_orbitals_changes_nothing():
    result = extract(stored(), orbitals="0-7")
    assert [each.hartree for each in energies(result)][::2] == pytest.approx([casci().e_tot] * 2)
    assert not any("left out" in note for note in result.notes)
    assert_sound(result)


def test_orbitals_without_the_occupied_ones_are_no_state():
    result = extract(stored(), orbitals="homo-1-lumo")
    assert result["mo.coefficient"] == pytest.approx(stored()["mo.coefficient"][3:6])
    assert not {"electron.up_num", "determinant.list", "rdm.1e", "state.energy"} & {*result.fields}
    assert_sound(result)


def test_the_order_that_told_the_occupied_orbitals_is_not_lost():
    data = from_pyscf(water()).changed({"mo.occupation": None})
    assert energy(extract(data, orbitals="6,0-5")) == pytest.approx(water().e_tot, abs=1e-9)


def test_k_points_and_imaginary_parts_follow_their_orbitals():
    numbers = np.arange(16.0).reshape(4, 4)
    fields = {"pbc.periodic": 1, "pbc.k_point_num": 2, "mo.num": 4, "mo.k_point": [0, 0, 1, 1]}
    fields |= {"mo.coefficient": numbers, "mo.coefficient_im": -numbers}
    fields |= {"mo_1e_int.kinetic_im": numbers, "mo.occupation": [2, 0, 2, 0]}
    data = Wavefunction(fields | {"electron.up_num": 1, "electron.dn_num": 1})
    result = extract(data, orbitals=[2, 0])
    assert result["mo.k_point"].tolist() == [1, 0]
    assert result["mo.coefficient_im"].tolist() == (-numbers[[2, 0]]).tolist()
    assert result["mo_1e_int.kinetic_im"].tolist() == [[10, 8], [2, 0]]
    assert result.electrons == (1, 1)
    assert "electron.up_num" not in extract(data, orbitals=[0, 1])
    with pytest.raises(DataError, match="periodic"):
        extract(data, active=(2, 2))


@pytest.mark.parametrize("integrals", [False, True])
@pytest.mark.parametrize("spin", [0, 1])
def test_the_active_space_of_the_calculation_keeps_its_state(spin, integrals):
    calculation = casci(spin)
    result = extract(stored(spin, integrals=integrals), active=(6 - spin, 6))
    core, constant = calculation.get_h1eff()
    assert result["mo_1e_int.core_hamiltonian"] == pytest.approx(core, abs=1e-9)
    assert result["nucleus.repulsion"] == pytest.approx(constant, abs=1e-9)
    by_densities, _, by_expansion = energies(result)
    found = [by_densities.hartree, by_expansion.hartree, result["state.energy"]]
    assert found == pytest.approx([calculation.e_tot] * 3, abs=1e-9)
    assert_sound(result)


def test_orbitals_that_are_stored_out_of_order_go_by_energy():
    data = extract(from_pyscf(water()), orbitals="6,4,0,5,2,1,3")
    result = extract(data, active=(4, 3))
    assert result["mo.energy"] == pytest.approx(water().mo_energy[[4, 5, 3]])
    _, constant = mcscf.CASCI(water(), 3, 4).get_h1eff()
    assert result["nucleus.repulsion"] == pytest.approx(constant, abs=1e-9)


def test_a_smaller_active_space_has_the_part_of_the_state_in_it():
    strings = fci.cistring.make_strings(range(6), 3)
    is_inside = strings & 0b100001 == 1
    expected = cas_energy(casci(), casci().ci * np.outer(is_inside, is_inside))
    result = extract(stored(), active=(4, 4))
    assert energy(result) == pytest.approx(expected, abs=1e-9)
    assert_sound(result)


@pytest.mark.parametrize("by_spin", [False, True])
def test_an_unrestricted_active_space(by_spin):
    calculation = mcscf.UCASCI(water(spin=1, method="UHF"), 4, (2, 1)).run()
    data = from_pyscf(calculation, determinants=True)
    if by_spin:
        size = data.orbital_count
        table = (
            unpack(data["determinant.list"].whole(), size).reshape(-1, 2, 2, size // 2).any(axis=2)
        )
        data = data.changed(
            determinant_fields(table, data["determinant.coefficient"].whole(), size)
        )
    for edits in ({"active": (3, 4)}, {"natural": True}, {"orbitals": "13,3,0-2,4-12"}):
        result = extract(data, **edits)
        assert energy(result) == pytest.approx(calculation.e_tot, abs=1e-8)
        assert_sound(result)


def test_cholesky_vectors_are_folded_and_stay_vectors():
    model = Model(6, (3, 3), keep=lambda table: table[:, :, 0].all(1) & ~table[:, :, 5].any(1))
    result = extract(model.wavefunction(cholesky=True), active=(4, 4))
    assert "mo_2e_int.eri" not in result
    assert energy(result) == pytest.approx(model.energy)


@pytest.mark.parametrize("cholesky", [False, True])
def test_natural_orbitals_keep_the_state(cholesky):
    """Orbital 2 is always full and lies among the mixed ones, so its electrons give signs."""
    model = Model(7, (4, 3), count=40, keep=lambda table: table[:, :, 2].all(axis=1))
    data = model.wavefunction(cholesky).changed({"mo.coefficient": np.eye(7)})
    pairs = {name: sparse(part) for name, part in model.densities.items() if part.ndim == 4}
    result = extract(data.changed(pairs), natural=True)
    rotation = result["mo.coefficient"].T
    expected = fci.addons.transform_ci(model.vector, (4, 3), rotation)
    found = vector_of(result, 7, (4, 3))
    assert found / np.linalg.norm(found) == pytest.approx(expected, abs=1e-12)
    gamma = fci.direct_spin1.make_rdm1(expected, 7, (4, 3))
    assert gamma == pytest.approx(np.diag(result["mo.occupation"]), abs=1e-12)
    assert np.all(np.diff(result["mo.occupation"]) <= 0)
    up_down = fci.direct_spin1.make_rdm12s(expected, 7, (4, 3))[1][1].transpose(0, 2, 1, 3)
    assert dense(result["rdm.2e_updn"], 7) == pytest.approx(up_down, abs=1e-12)
    assert energy(result) == pytest.approx(model.energy)


def test_natural_orbitals_keep_their_symmetry_and_class():
    mole = gto.M(atom="N 0 0 0; N 0 0 1.3", basis="sto-3g", symmetry="D2h", verbose=0)
    calculation = mcscf.CASCI(scf.RHF(mole).run(chkfile=None), 8, 10).run()
    result = extract(from_pyscf(calculation, determinants=True, integrals=True), natural=True)
    labels = scf.hf_symm.get_orbsym(mole, calculation.mo_coeff)
    names = dict(zip(labels, from_pyscf(calculation)["mo.symmetry"]))
    overlap = result["mo.coefficient"] @ np.linalg.inv(from_pyscf(calculation)["mo.coefficient"])
    assert result["mo.symmetry"] == [names[labels[i]] for i in np.abs(overlap).argmax(axis=1)]
    assert result["mo.class"] == ["Core"] * 2 + ["Active"] * 8
    assert "mo.energy" not in result
    assert energy(result) == pytest.approx(calculation.e_tot, abs=1e-9)
    assert_sound(result)


def test_an_expansion_that_cannot_follow_is_lost_or_refused(monkeypatch):
    monkeypatch.setattr(_string_rotation, "MOST_DETERMINANTS", 100)
    result = extract(stored(), natural=True)
    assert any(note.startswith("left out determinant.*: over the") for note in result.notes)
    assert energies(result)[0].hartree == pytest.approx(casci().e_tot, abs=1e-9)
    with pytest.raises(DataError, match="too many"):
        extract(stored(), natural=True, determinants=5)


def test_amplitudes_and_correlated_densities_go_with_their_orbitals():
    calculation = cc.CCSD(water(2), frozen=[0, 15]).run()
    data = from_pyscf(calculation, amplitudes=True)
    same = extract(data, orbitals=[n for n in range(data.orbital_count) if n != 15])
    assert np.array_equal(*(each["amplitude.double_exp"].whole()[1] for each in (same, data)))
    fewer = extract(data, orbitals="0-9")
    assert not {"amplitude.double_exp", "rdm.1e", "state.energy"} & set(fewer.fields)
    assert energy(fewer) == pytest.approx(water(2).e_tot, abs=1e-9)
    for result in (same, fewer, extract(data, natural=True, orbitals="0-9")):
        assert_sound(result)


def test_a_state_stands_alone():
    result = extract(stored(roots=3), state=2, natural=True, active=(6, 6))
    assert energy(result) == pytest.approx(casci(roots=3).e_tot[2], abs=1e-9)
    assert (result["state.id"], result.other_states) == (2, [])
    assert_sound(result)


def test_a_private_field_lasts_until_something_changes():
    data = stored().changed({"mine.charges": np.ones(3)})
    data.definitions = {"mine.charges": Field("mine.charges", "dense", np.float64, (3,))}
    assert "mine.charges" in extract(data, drop="rdm")
    for edits in ({"weight": 1}, {"natural": True}, {"orbitals": "0-9"}, {"active": (6, 6)}):
        result = extract(data, **edits)
        assert "mine.charges" not in result.fields | result.definitions
        assert any(note.startswith("left out mine.charges") for note in result.notes)


def test_dropping_takes_along_what_needs_it():
    result = extract(with_csfs(), drop=["determinant.list"])
    assert not {"determinant.coefficient", "csf.det_coefficient"} & set(result.fields)
    assert "rdm.1e" not in extract(stored(), drop="mo")
    complex_orbitals = stored().changed({"mo.coefficient_im": stored()["mo.coefficient"]})
    assert "mo.coefficient_im" not in extract(complex_orbitals, drop="mo.coefficient")
    with pytest.raises(DataError, match="is not zero"):
        extract(complex_orbitals, drop="mo.coefficient_im")


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ({"determinants": 0}, "at least 1"),
        ({"weight": 99}, "at most 1"),
        ({"weight": float("nan")}, "at most 1"),
        ({"orbitals": "0-999"}, "no orbital 999"),
        ({"orbitals": [-1]}, "is no orbital"),
        ({"orbitals": "3-1"}, "backwards"),
        ({"orbitals": "0-4,homo"}, "orbital 4 is given twice"),
        ({"active": (5, 6)}, "closed shells"),
        ({"active": (12, 8)}, "closed shells"),
        ({"active": (6, 2)}, "need as many orbitals"),
        ({"active": (6, 99)}, "99 active"),
        ({"orbitals": "7,0-6", "active": (4, 4)}, "orbital 0 is not full"),
        ({"state": 1}, "no state 1"),
        ({"drop": "rdms"}, "neither a field nor a group"),
    ],
)
def test_bad_edits_are_refused(edits, message):
    with pytest.raises(DataError, match=message):
        extract(stored(), **edits)


def test_a_state_that_is_alone_already_is_not_taken_again():
    result = extract(extract(stored(roots=3), state=2), drop="rdm")
    assert result["metadata.description"].count("took state") == 1
