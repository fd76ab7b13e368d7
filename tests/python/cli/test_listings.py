"""The tables of trexio show, and the summary in a notebook."""

import json
import sys

import numpy as np
import pytest
import trexio
from IPython.core.formatters import DisplayFormatter
from pyscf import fci, mcscf
from support.molecules import exported, water
from trexio.formats import from_pyscf, write
from trexio.wavefunction import Stream, Wavefunction

COUNTS = {"mo.num": 70, "electron.up_num": 3, "electron.dn_num": 2}
# Two words for each spin. The second determinant has an up electron in orbital 65.
WORDS = np.array([[0b111, 0, 0b11, 0], [0b11, 0b10, 0b101, 0]])


def expansion(words=WORDS, coefficients=(0.8, -0.6), **more):
    streams = {
        "determinant.list": Stream.of(words),
        "determinant.coefficient": Stream.of(np.array(coefficients)),
    }
    return Wavefunction(COUNTS | streams | more)


def test_the_summary_ends_with_the_determinants(command, stored):
    assert command("show", stored(expansion())).splitlines()[-5:] == [
        "Determinants 0-1 of 2, as stored:",
        "determinant    coefficient  1  2  65",
        "          0   8.000000e-01  2  u   0",
        "          1  -6.000000e-01  u  d   u",
        "Other orbitals: 2 in 0; 0 in the rest",
    ]


def test_a_single_field_keeps_its_plain_values(command, stored):
    path = stored(expansion())
    assert command("show", path, "determinant.list") == "7 0 3 0\n3 2 5 0\n"
    assert command("show", path, "determinant.coefficient") == "0.8\n-0.6\n"


def test_every_state_has_pyscfs_determinants(command, tmp_path):
    calculation = mcscf.CASCI(water(), 4, 4)
    calculation.fcisolver.nroots = 2
    calculation.run()
    write(from_pyscf(calculation, determinants=True), tmp_path / "a", "text")
    for name, vector in zip(["a", "a_state_1"], calculation.ci):
        rows = json.loads(command("show", name, "--determinants", "--json"))
        found = {(*row["up"], *row["down"]): row["coefficient"] for row in rows}
        large = fci.addons.large_ci(vector, 4, (2, 2), 1e-4, return_strs=False)
        assert len(large) > 3
        for value, up, down in large:
            assert found[(0, 1, 2, *(up + 3), 0, 1, 2, *(down + 3))] == pytest.approx(value)


def test_unrestricted_determinants_name_the_rows_of_mo_coefficient(command, stored):
    path = stored(expansion(WORDS[:1], [1.0], **{"mo.spin": np.repeat([0, 1], 35)}))
    assert "All orbitals: u in 0-2; d in 35-36; 0 in the rest" in command("show", path)


def test_the_table_of_orbitals(command, stored):
    calculation = water(spin=1)
    labels = [f"{n}a" for n in range(14)]
    path = stored(exported(calculation).changed({"mo.symmetry": labels}))
    caption, header, *lines = command("show", path, "--orbitals", "6:9").splitlines()
    assert caption == "Orbitals 6-8 of 14:"
    assert header.split() == ["orbital", "spin", "energy", "occupation", "symmetry"]
    assert lines[2].split() == ["8", "down", f"{calculation.mo_energy[1][1]:.6f}", "1.000000", "8a"]
    rows = json.loads(command("show", path, "--orbitals", "--json"))
    assert [row["energy"] for row in rows] == pytest.approx(np.ravel(calculation.mo_energy))


def test_the_summary_lists_the_orbitals_near_the_frontier(command, stored):
    fields = {"electron.up_num": 40, "electron.dn_num": 40, "mo.energy": np.arange(500.0)}
    assert "\nOrbitals 34-45 of 500:\n" in command("show", stored(Wavefunction(fields)))


@pytest.mark.parametrize("has_k_points", [False, True])
def test_the_frontier_of_orbitals_that_are_stored_in_blocks(command, stored, has_k_points):
    energies = np.arange(60.0).reshape(20, 3).T.ravel()  # the n-th level is in block n % 3
    fields = {"electron.up_num": 30, "electron.dn_num": 30, "mo.energy": energies}
    data = Wavefunction(fields | {"mo.occupation": 2.0 * (energies < 30)})
    if has_k_points:
        data.fields["mo.k_point"] = np.repeat(range(3), 20)
    rows = command("show", stored(data)).splitlines()[-12:]
    assert sorted(float(row.split()[-2]) for row in rows) == list(range(24, 36))


def test_the_summary_lists_the_largest_determinants(command, stored):
    lines = command("show", stored(expansion(coefficients=(1e-17, -1.0)))).splitlines()
    assert lines[-5] == "The 2 largest determinants of 2:"
    assert lines[-3].split() == ["1", "-1.000000e+00", "u", "d", "u"]


def test_no_more_is_read_than_is_printed(command, stored, monkeypatch):
    count = 5000
    large = {"mo.coefficient": np.eye(70), "mo.energy": np.arange(70.0)}
    path = stored(expansion(np.tile(WORDS[0], (count, 1)), np.arange(count) / 8, **large))
    read = []

    def spy_on(method):
        original = getattr(trexio.File, method)

        def spy(f, name, *window):
            value = original(f, name, *window)
            read.append((name, len(np.atleast_1d(value))))
            return value

        monkeypatch.setattr(trexio.File, method, spy)

    monkeypatch.setattr(sys.modules["trexio._reports.stored_state"], "MOST_SEARCHED", 100)
    spy_on("records")
    spy_on("__getitem__")
    assert "The 10 largest among the first 100 determinants of 5000:" in command("show", path)
    assert "4999  6.248750e+02" in command("show", path, "--determinants=-2:")
    assert command("show", path, "determinant.coefficient[::2000]") == "0.0\n250.0\n500.0\n"
    assert "mo.coefficient" not in dict(read)
    assert sum(size for name, size in read if name == "determinant.list") == 10 + 2
    assert sum(size for name, size in read if name == "determinant.coefficient") == 100 + 2 + 3


def test_faulty_determinants_do_not_end_a_summary(command, stored):
    path = stored(expansion())
    with trexio.File(path, "u") as f:
        f["electron.up_num"] = 4
    assert "The determinants cannot be listed: " in command("show", path)
    assert "electrons" in command("show", path, "--determinants", status=2)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--determinants", "5:9"], "none of the 2 determinants"),
        (["--determinants", "many"], "neither a count"),
        (["--orbitals"], "there is no mo.energy"),
        (["mo.num", "--orbitals"], "either a field"),
    ],
)
def test_a_listing_that_cannot_be(command, stored, arguments, words):
    assert words in command("show", stored(expansion()), *arguments, status=2)


def test_a_notebook_shows_the_summary():
    data = from_pyscf(water()).changed(expansion().fields | {"mo.type": "<i>$x$</i>"})
    shown, _ = DisplayFormatter().format(data)
    assert "H2O, 3 centres" in shown["text/html"]
    assert "2 determinants" in shown["text/html"]
    assert "&lt;i&gt;&#36;x&#36;&lt;/i&gt;" in shown["text/html"]
    assert "\nElectrons   3 up, 2 down\n" in shown["text/plain"]
    assert "0 fields" in Wavefunction()._repr_html_()
