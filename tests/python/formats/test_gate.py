"""The gate that every import passes, on readings with planted faults and through the command."""

import numpy as np
import pytest
from pyscf import dft
from support import foreign
from support.foreign_samples import fchk_text, sample
from support.molecules import exported, water
from trexio.cli import main
from trexio.formats import Options, convert, read
from trexio.formats._gate import admit
from trexio.formats._reading import Reading
from trexio.wavefunction import DataError, Stream

COUNTS = {"electron.up_num", "electron.dn_num"}


def neutral(changes=None):
    """As PySCF's own exporter gives it, so that the AOs are those of its overlap."""
    own = {"electron.num": None, "state.energy": water().e_tot}
    return exported(water()).changed(own | (changes or {}))


def true_facts():
    data = neutral()
    order = [0, 1, 4, 2, 3, 5, 6]  # PySCF's p functions are x, y, z, and ours z, x, y
    return data, {
        "nuclear_repulsion": water().mol.energy_nuc(),
        "electrons": 10,
        "charge": 0,
        "multiplicity": 1,
        "overlap": water().get_ovlp()[np.ix_(order, order)],
        "density": water().make_rdm1()[np.ix_(order, order)],
    }


def test_true_statements_leave_only_the_line_of_what_was_understood():
    data, facts = true_facts()
    names = set(data.fields)
    result = admit(Reading(data, **facts), Options())
    assert set(result.fields) == names
    assert result.notes == [
        f"read as H2O, charge 0, multiplicity 1, RHF, 7 orbitals, energy {water().e_tot:.8f}"
    ]


@pytest.mark.parametrize(
    ("fact", "change", "words"),
    [
        ("nuclear_repulsion", 1e-3, "nuclear repulsion"),
        ("electrons", -2, "states 8 electrons"),
        ("charge", 1, "states the charge 1"),
        ("multiplicity", 2, "states the multiplicity 3"),
    ],
)
def test_a_contradiction_is_refused_unless_unchecked(fact, change, words):
    data, facts = true_facts()
    facts[fact] += change
    with pytest.raises(DataError, match=f"{words}.*--unchecked"):
        admit(Reading(data, **facts), Options())
    first = admit(Reading(data, **facts), Options(unchecked=True)).notes[0]
    assert first.startswith("NOT SOUND") and words in first


def test_occupations_that_miss_the_density_are_left_out():
    data, facts = true_facts()
    data.fields["mo.occupation"] = np.array([2.0, 2, 2, 2, 0, 2, 0])
    result = admit(Reading(data, **facts), Options())
    assert "mo.occupation" not in result and "density in the file" in result.notes[0]


def test_a_wrong_overlap_is_left_out_only_if_the_orbitals_prove_the_basis():
    data, facts = true_facts()
    wrong = {"ao_1e_int.overlap": facts["overlap"] * 1.01}
    assert "ao_1e_int.overlap" not in admit(Reading(data.changed(wrong)), Options())
    occupied = {
        name: data[name][:5] for name in data.fields if np.ndim(data[name]) and name[:3] == "mo."
    }
    with pytest.raises(DataError, match="AO overlap"):
        admit(Reading(data.changed(wrong | occupied | {"mo.num": 5})), Options())


@pytest.mark.parametrize(("up", "down", "words"), [(9, 9, "charge -8"), (5, 0, "unlikely spin")])
def test_unlikely_counts_are_kept_only_if_stated(up, down, words):
    changes = {"electron.up_num": up, "electron.dn_num": down, "mo.occupation": None}
    inferred = admit(Reading(neutral(changes)), Options())
    assert not COUNTS & set(inferred.fields) and words in inferred.notes[0]
    assert "charge and multiplicity unknown" in inferred.notes[-1]
    stated = admit(Reading(neutral(changes), electrons=up + down), Options())
    assert stated.electrons == (up, down) and words in stated.notes[0]


def test_of_counts_and_occupations_that_disagree_the_stated_one_stays():
    changes = {"mo.occupation": np.array([2.0, 2, 2, 2, 0, 0, 0])}
    inferred = admit(Reading(neutral(changes)), Options())
    assert "mo.occupation" in inferred and not COUNTS & set(inferred.fields)
    stated = admit(Reading(neutral(changes), charge=0), Options())
    assert "mo.occupation" not in stated and stated.electrons == (5, 5)


def test_another_failed_check_refuses():
    with pytest.raises(DataError, match="the check 'nuclear charges' fails"):
        admit(Reading(neutral({"nucleus.label": ["N", "H", "H"]})), Options())


def test_the_gate_does_not_go_through_the_integrals_again():
    passes = []
    stream = Stream(lambda: passes.append(1) or [])
    result = admit(Reading(neutral({"mo_2e_int.eri": stream})), Options())
    assert result["mo_2e_int.eri"] is stream and not passes


def test_verify_recomputes_the_energy(tmp_path, capsys):
    source, output = tmp_path / "log", tmp_path / "out.text"
    text = sample("gaussian")
    source.write_text(text.replace(f"{water().e_tot:.9f}", f"{water().e_tot - 0.01:.9f}"))
    assert main(["convert", str(source), str(output), "--verify"]) == 2
    assert "the energy is not reproduced" in capsys.readouterr().err and not output.exists()
    source.write_text(text)
    notes = convert(source, output, verify=True)
    assert notes[-2].startswith("read as H2O") and notes[-1].startswith("verified")
    assert read(output, verify=True).notes[-1].startswith("verified")


def test_verify_says_so_when_there_is_no_energy_to_compare(tmp_path):
    (tmp_path / "json").write_text(sample("orca"))
    note = read(tmp_path / "json", verify=True).notes[-1]
    assert note.startswith("not verified") and f"{water().e_tot:.6f}"[:-1] in note


def test_verify_does_not_take_kohn_sham_orbitals_for_a_fault(tmp_path):
    calculation = dft.RKS(water().mol, xc="svwn")
    calculation.grids.level = 1
    calculation.run(chkfile=None)
    (tmp_path / "log").write_text(foreign.gaussian_log(calculation).replace("E(HF)", "E(RSVWN)"))
    assert read(tmp_path / "log", verify=True).notes[-1].startswith("verified")


@pytest.mark.parametrize(("kind", "is_plain_scf"), [("RHF", False), ("CASSCF", True)])
def test_a_difference_with_an_innocent_reading_verifies_nothing(kind, is_plain_scf):
    data = neutral({"mo.type": kind, "state.energy": water().e_tot - 5e-4})
    result = admit(Reading(data, is_plain_scf=is_plain_scf), Options(verify=True))
    assert result.notes[-1].startswith("not verified")


def test_no_option_is_passed_over_in_silence(tmp_path):
    source = tmp_path / "fchk"
    source.write_text(fchk_text(water()))
    notes = convert(source, tmp_path / "out.text", charge=1, spacing=0.5)
    assert len([note for note in notes if "has no effect" in note]) == 2
    assert read(tmp_path / "out.text").electrons == (5, 5)
    for options in ({"step": 0}, {"unit": "bohr"}):
        with pytest.raises(DataError, match="not for trexio files"):
            read(tmp_path / "out.text", **options)
    with pytest.raises(DataError, match="must be bohr or angstrom"):
        read(source, unit="nm")
