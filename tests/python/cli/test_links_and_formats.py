"""The commands on the file of a further state, and on foreign files."""

import json
import shutil
from functools import cache

import numpy as np
import pytest
import trexio
from pyscf import mcscf
from pyscf.tools import molden
from support.molecules import water
from trexio.formats import convert, from_pyscf, write
from trexio.wavefunction import DataError, Stream, Wavefunction, load_state

STATE = "a_state_1.text"


@cache
def two_roots():
    calculation = mcscf.CASCI(water(), 2, 2)
    calculation.fcisolver.nroots = 2
    return calculation.run()


@pytest.fixture
def states(tmp_path):
    write(from_pyscf(two_roots(), determinants=True, rdms=True), tmp_path / "a.text")


def test_show_says_what_comes_from_the_main_file(command, states):
    facts = json.loads(command("show", STATE, "--json"))
    assert (facts["formula"], facts["main_file"]) == ("H2O", "a.text")
    assert facts["energy"] == pytest.approx(two_roots().e_tot[1])
    assert "mo.coefficient" in facts["inherited_fields"].keys() - facts["fields"].keys()
    assert "From the main file, a.text:" in command("show", STATE)
    assert command("show", STATE, "nucleus.label[0]") == "O\n"


def test_exports_complete_a_state_and_copies_do_not(command, states):
    command("convert", STATE, "a.xyz")
    assert command("show", "a.xyz", "nucleus.label") == "O\nH\nH\n"
    command("convert", STATE, "copy.text")
    assert command("diff", STATE, "copy.text") == ""
    assert "nucleus.coord: only in a.text" in command("diff", "copy.text", "a.text", status=1)


def test_a_state_inherits_nothing_of_the_main_state(tmp_path):
    data = from_pyscf(two_roots(), determinants=True, rdms=True, integrals=True)
    data.other_states = [Wavefunction({"mo.coefficient": -data["mo.coefficient"]})]
    write(data, tmp_path / "a.text")
    state = load_state(tmp_path / STATE)
    leaks = ("rdm.", "determinant.", "mo.occupation", "state.energy", "mo_1e_int.", "mo_2e_int.")
    assert not [name for name in state.fields if name.startswith(leaks)]
    assert "ao_1e_int.overlap" in state


def test_broken_links(command, states, tmp_path):
    shutil.rmtree(tmp_path / "a.text")
    assert "main file" in command("convert", STATE, "a.xyz", status=2)
    assert "cannot be read" in command("show", STATE)
    shutil.copytree(tmp_path / STATE, tmp_path / "a.text")
    with pytest.raises(DataError, match="holds state 1, not state 0"):
        load_state(tmp_path / STATE)


def test_foreign_files(command, tmp_path):
    molden.from_scf(water(), str(tmp_path / "a.molden"))
    facts = json.loads(command("show", "a.molden", "--json"))
    assert (facts["file"], facts["back_end"], facts["mos"]) == ("a.molden", "molden", 7)
    command("convert", "a.molden", "a.text")
    assert command("diff", "a.molden", "a.text") == ""
    command("convert", "a.molden", "a.xyz")
    assert "mo.coefficient: only in a.molden" in command("diff", "a.xyz", "a.molden", status=1)


@pytest.mark.slow
def test_plots_of_a_foreign_file_and_of_a_state(command, states, tmp_path):
    molden.from_scf(water(), str(tmp_path / "a.molden"))
    for name, *choice in (["a.molden", "--orbital", "homo-1"], [STATE]):
        picture = command("plot", name, "--plane", "yz", *choice).strip()
        assert (tmp_path / picture).read_bytes().startswith(b"\x89PNG")


def test_a_size_that_rounds_up_to_the_next_unit(command, stored):
    path = stored(Wavefunction({"grid.weight": np.zeros(999_600 // 8)}))
    assert " 1 MB\n" in command("show", path)


def test_determinants_without_mo_num_are_listed_with_their_error(command, stored):
    fields = {"mo.num": 2, "electron.up_num": 1, "electron.dn_num": 1}
    path = stored(Wavefunction(fields | {"determinant.list": Stream.of(np.array([[1, 1]]))}))
    with trexio.File(path, "u") as f:
        del f["mo.num"]
    assert (
        "mo.num"
        in json.loads(command("show", path, "--json"))["fields"]["determinant.list"]["error"]
    )


@pytest.mark.hdf5
def test_a_count_of_determinants_without_a_list_is_copied(command, corpus):
    original = corpus / "faults" / "private_determinants.h5"
    for copy in ("copy.h5", "copy.text"):
        command("convert", original, copy)
        assert command("diff", original, copy) == ""


def test_a_replaced_main_file_is_told(command, states, tmp_path):
    assert load_state(tmp_path / STATE).notes == []
    alone = mcscf.CASCI(water(), 2, 2).run()
    write(from_pyscf(alone, determinants=True), tmp_path / "a.text", force=True)
    assert "may have been replaced" in load_state(tmp_path / STATE).notes[0]
    assert "a.text does not list this state" in command("check", "--strict", STATE, status=1)


def test_a_change_of_aos_follows_the_link(command, states):
    command("convert", STATE, "b.text", "--cartesian")
    assert command("show", "b.text", "ao.cartesian") == "1\n"
    assert float(command("show", "b.text", "state.energy")) == two_roots().e_tot[1]
    command("check", "--require", "energy", "b.text")


def test_a_copy_tells_of_the_links_that_it_breaks(states, tmp_path):
    (tmp_path / "away").mkdir()
    assert convert(tmp_path / "a.text", tmp_path / "b.text") == []
    assert STATE in convert(tmp_path / "a.text", tmp_path / "away" / "a.text")[0]


def test_show_counts_the_shells_of_each_form(command, tmp_path):
    with trexio.File(tmp_path / "mixed.text", "w", trexio.TREXIO_TEXT) as f:
        f.update({"basis.shell_ang_mom": [2, 2, 3], "ao.cartesian_shell": [1, 0, 0]})
    assert "1 Cartesian and 2 spherical shells" in command("show", "mixed.text")
