import os
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from pyscf import fci, mcscf
from pyscf.tools import fcidump
from support.mistakes import interleaved, sound
from support.molecules import water
from trexio import File, formats, wavefunction
from trexio._binding import Field
from trexio._physics import estimated_seconds, large_expansions
from trexio.wavefunction import Stream, Wavefunction, _families


@pytest.fixture(scope="module")
def calculation():
    result = mcscf.CASSCF(water(2), 4, 4).state_average_([0.5, 0.5])
    return result.run(chkfile=None, max_cycle_macro=2)


@pytest.fixture
def states(calculation, command):
    formats.write(formats.from_pyscf(calculation, determinants=True), "cas")


def test_an_active_space_gives_pyscfs_fci_the_energy_of_casci(command):
    formats.write(formats.from_pyscf(water(2)), "water.molden")
    command("extract", "water.molden", "water.fcidump", "--orbitals", "0-5,9,8", "--active", "6,6")
    refusal = command("extract", "water.molden", "cas.molden", "--active", "6,6", status=2)
    assert "without nuclei or basis" in refusal
    dump = fcidump.read("water.fcidump", verbose=False)
    found, _ = fci.direct_spin1.kernel(dump["H1"], dump["H2"], 6, 6, ecore=dump["ECORE"])
    casci = mcscf.CASCI(water(2), 6, 6)
    assert (dump["NORB"], dump["NELEC"]) == (6, 6)
    assert found == pytest.approx(
        casci.kernel(casci.sort_mo([2, 3, 4, 5, 9, 8], base=0))[0], abs=1e-8
    )


def test_a_linked_state_becomes_a_file_of_its_own(calculation, states, command):
    command("extract", "cas", "one", "--state", 1, "--natural", "--weight", 1, "--drop", "rdm,ecp")
    command("extract", "cas_state_1", "zero", "--state", 0)
    os.rename("cas", "gone")
    for name, expected in zip(("zero", "one"), calculation.e_states):
        command("check", "--strict", name)
        found = wavefunction.energies(wavefunction.load_state(name))[-1].hartree
        assert found == pytest.approx(expected, abs=1e-8)
    with File("one") as f:
        assert "rdm.1e" not in f
        assert "took state 1 of 2" in f["metadata.description"]


def test_a_file_can_be_cut_down_in_place(states, command):
    assert "--force" in command("extract", "cas", "cas", "--orbitals", "0-5", status=2)
    command("extract", "cas", "cas", "--orbitals", "0-5", "--force")
    command("check", "--strict", "cas")
    assert wavefunction.load("cas")["mo.num"] == 6


def test_what_fails_a_check_is_not_written(command):
    data = formats.from_pyscf(water())
    wavefunction.save(data.changed({"mo.coefficient": 2 * data["mo.coefficient"]}), "bad", 1)
    message = command("extract", "bad", "part", "--orbitals", "0-5", status=2)
    assert "the input and the result fail the check 'MO orthonormality'" in message
    assert "ELECTRONS,ORBITALS" in command("extract", "bad", "part", "--active", "6", status=2)
    assert os.listdir() == ["bad"]
    command("extract", "bad", "part", "--orbitals", "0-5", "--unchecked")
    assert Path("part").exists()


def test_a_fault_is_not_folded_out_of_sight(command):
    data = formats.from_pyscf(water())
    wavefunction.save(data.changed({"nucleus.repulsion": 0.0}), "bad", 1)
    message = command("extract", "bad", "part", "--active", "4,4", status=2)
    assert "the input fails the check 'nuclear repulsion'" in message


@pytest.mark.hdf5
def test_real_files(corpus, command):
    """The energies are those that were published with the file."""
    source = corpus / "trexio" / "v230_h2o_dz_ipie.h5"
    command("extract", source, "all", "--orbitals", "23,4,0-3,5-22", "--weight", 1)
    command("extract", source, "first", "--active", "8,10", "--determinants", 1)
    for name, published in (("all", -76.1665620477625), ("first", -76.0267720534593)):
        found = wavefunction.energies(wavefunction.load(name))[-1].hartree
        assert found == pytest.approx(published, abs=1e-5)

    source = corpus / "trexio" / "v220_gamess_hno_cas.h5"
    command("extract", source, "second", "--state", 1)
    second = wavefunction.load("second")["determinant.coefficient"].whole()
    with File(source) as f:
        assert (
            second.tolist()
            == np.concatenate([*f.chunks("determinant.coefficient_state_1")]).tolist()
        )


def test_an_expansion_is_truncated_without_being_held(monkeypatch):
    monkeypatch.setattr(_families, "DETERMINANTS_IN_SHARE", 2**14)
    size = 512  # so the words of all determinants take 34 MB
    strings = np.packbits(np.eye(size, dtype=bool), axis=1, bitorder="little").view(np.int64)

    def words():
        for start in range(0, size, 8):
            up = np.repeat(strings[start : start + 8], size, axis=0)
            yield np.hstack([up, np.tile(strings, (8, 1))])

    def coefficients():
        return (1 / (1 + up + np.arange(size)) for up in range(size))

    fields = {"mo.num": size, "electron.up_num": 1, "electron.dn_num": 1}
    fields |= {"determinant.list": Stream(words), "determinant.coefficient": Stream(coefficients)}
    tracemalloc.start()
    try:
        result = wavefunction.extract(Wavefunction(fields), determinants=3)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert result["determinant.coefficient"].whole() == pytest.approx(np.array([2, 1, 1]) / 6**0.5)
    assert peak < 12e6


def test_a_further_state_gets_nothing_that_may_be_of_the_main_state(calculation, command):
    data = formats.from_pyscf(calculation, determinants=True)
    of_one = {"densityfit.num": 1, "densityfit.coefficient": np.ones((1, 2))}
    of_one |= {"mo.electronic_temperature": 0.1, "mine.charges": np.ones(3)}
    data = data.changed(of_one | {"auxao.num": 2, "basis.mine": np.ones(3)})
    for name in ("mine.charges", "basis.mine"):
        data.definitions[name] = Field(name, "dense", np.float64, (3,))
    formats.write(data, "cas")
    notes = formats.extract("cas", "one", state=1)
    in_memory, linked = wavefunction.extract(data, state=1), wavefunction.load_state("cas_state_1")
    for state in (wavefunction.load("one"), in_memory, linked):
        assert not of_one.keys() & state.fields.keys()
        assert {"auxao.num", "basis.mine"} <= state.fields.keys()
    for told in (notes, in_memory.notes, linked.notes):
        assert any(note.startswith("left out mine.charges:") for note in told)
    assert of_one.keys() <= wavefunction.extract(data, state=0).fields.keys()


def test_a_large_result_is_checked_without_being_loaded(states, command, monkeypatch):
    def whole(stream):
        raise MemoryError

    monkeypatch.setattr(large_expansions, "MOST_EDITED_IN_MEMORY", 10)
    monkeypatch.setattr(Stream, "whole", whole)
    notes = formats.extract("cas", "copy", drop="rdm")
    assert any("left to trexio check" in note for note in notes)


def test_an_estimate_holds_only_a_sample_of_the_determinants():
    strings = fci.cistring.make_strings(range(14), 7)

    def chunks():
        for start in range(0, 1000, 10):
            yield np.stack(np.meshgrid(strings[start : start + 10], strings), -1).reshape(-1, 2)

    count = 1000 * len(strings)
    fields = {"mo.num": 14, "electron.up_num": 7, "electron.dn_num": 7}
    fields["determinant.list"] = Stream(chunks)
    fields["determinant.coefficient"] = Stream(lambda: (np.ones(len(c)) for c in chunks()))
    tracemalloc.start()
    seconds = estimated_seconds(Wavefunction(fields), "one_body")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert seconds > 0
    assert peak < 16 * count / 4


def test_a_truncation_does_not_hide_wrong_phases(command):
    data = sound("CAS")
    formats.write(data.changed(interleaved(data)), "faulty")
    notes = formats.extract("faulty", "trial", determinants=3)
    assert any("the input fails" in note and "interleaved" in note for note in notes)
    assert "interleaved" in command("extract", "faulty", "model", "--active", "2,2", status=2)
