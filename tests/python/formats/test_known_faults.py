"""The corpus of files that an importer can get wrong. The tests of each format hold its values."""

import csv
import os
from pathlib import Path

import pytest
from support import ROOT
from trexio.checks import CHEAP, examine
from trexio.formats import convert
from trexio.wavefunction import DataError

# For these the index allows a refusal, which must give the cause.
REFUSED = {
    "antisymmetric.fcidump": "not symmetric",
    "nonhermitian.fcidump": "not Hermitian",
    "spin_orbitals.fcidump": "IGENERAL",
    "fourfold.fcidump": "fourfold",
}
# Its coefficients have three digits, and are stored as they are.
TOLERANCES = {"three_digits.molden": 1e-2}


def names():
    if not os.environ.get("TREXIO_CORPUS"):
        return []
    with open(Path(os.environ["TREXIO_CORPUS"], "faults", "INDEX.tsv")) as table:
        return [row["name"] for row in csv.DictReader(table, delimiter="\t")]


def test_each_has_a_test_of_its_right_result(corpus):
    modules = [path for path in ROOT.glob("tests/**/test_*.py") if path.name != Path(__file__).name]
    code = "\n".join(text for text in map(Path.read_text, modules) if "faults" in text)
    # Some tests add the suffix to the name.
    untested = [name for name in names() if name not in code and f'"{Path(name).stem}"' not in code]
    assert untested == []


@pytest.mark.parametrize("name", [name for name in names() if not name.endswith(".h5")])
def test_each_gives_a_sound_file_or_a_refusal_with_its_cause(name, corpus, tmp_path):
    source, output = corpus / "faults" / name, tmp_path / "out.text"
    if name in REFUSED:
        with pytest.raises(DataError, match=REFUSED[name]):
            convert(source, output)
        assert not output.exists()
        return
    notes = convert(source, output)
    assert len([note for note in notes if note.startswith("read as ")]) == 1
    outcomes = examine(output, TOLERANCES.get(name, 1e-4), only=CHEAP)
    assert not [result for result, *_ in outcomes if result.status == "failed"]
