import csv
import json
import shutil
import sys

import pytest
from support import ROOT, SPEC, run
from support.builds import MESON, Prefix, install
from support.reference import ADDITIONS

from generator import emit_docs, emit_json
from generator.functions import field_functions
from generator.load import SpecError, load_spec


def add_field(spec, group, **entry):
    lines = [f"{key} = {json.dumps(value)}" for key, value in ({"doc": "A test"} | entry).items()]
    with open(spec / "groups" / f"{group}.toml", "a") as file:
        file.write("\n[[field]]\n" + "\n".join(lines) + "\n")


@pytest.mark.parametrize(
    ("entry", "problem"),
    [
        ({"name": "x", "type": "complex"}, "unknown type 'complex'"),
        ({"name": "x", "type": "float", "shape": ["mo.nun"]}, "unknown dimension 'mo.nun'"),
        ({"name": "x", "type": "float", "shape": ["mo.type"]}, "unknown dimension 'mo.type'"),
        ({"name": "x", "type": "float", "shape": [0]}, "unknown dimension '0'"),
        ({"name": "energy", "type": "float"}, "duplicate name"),
        ({"name": "num_32", "type": "int"}, "duplicate name"),
        ({"name": "1e_int", "type": "int"}, "duplicate name"),
        ({"name": "x", "type": "float sparse"}, "takes 1 to 8 axes"),
        ({"name": "x", "type": "int", "shap": [3]}, "unknown key 'shap'"),
        ({"name": "x"}, "missing key 'type'"),
        ({"name": "X y", "type": "int"}, "lower-case"),
    ],
)
def test_a_mistake_names_the_file_and_the_field(entry, problem, tmp_path):
    spec = shutil.copytree(ROOT / "spec", tmp_path / "spec")
    add_field(spec, "mo", **entry)
    with pytest.raises(SpecError) as caught:
        load_spec(spec)
    assert f"mo.toml: mo.{entry['name']}: " in str(caught.value)
    assert problem in str(caught.value)


def test_the_format_reference_is_in_step():
    assert (ROOT / "docs" / "format.md").read_text() == emit_docs.format_reference(SPEC), (
        "run `make docs`"
    )


def test_trex_json_has_the_published_fields(corpus):
    with open(corpus.parent / "format" / "fields.tsv") as table:
        published = {
            row[0]: [row[1], row[2].split()] for row in list(csv.reader(table, delimiter="\t"))[1:]
        }
    groups = json.loads(emit_json.trex_json(SPEC))
    ours = {
        f"{group}.{name}": entry
        for group, fields in groups.items()
        for name, entry in fields.items()
    }
    assert [item for item in ours.items() if item[0] not in ADDITIONS] == list(published.items())
    assert json.dumps(groups["auxbasis"]) == json.dumps(groups["basis"]).replace(
        "basis.", "auxbasis."
    )


def test_an_auxiliary_group_is_sized_by_its_own_basis():
    groups = json.loads(emit_json.trex_json(SPEC))
    assert groups["auxao2"]["cartesian_shell"] == ["int", ["auxbasis2.shell_num"]]
    assert groups["auxao"]["shell"] == ["index", ["auxao.num"]]


def test_the_count_of_determinants_has_no_writer():
    counter = next(field for field in SPEC.fields if field.name == "determinant.num")
    assert {function.name.split("_")[1] for function in field_functions(counter)} == {"has", "read"}


C_USER = """
#include <trexio.h>
int main(void) {
  trexio_t* f = trexio_open("file", 'w', TREXIO_TEXT, 0);
  return trexio_write_nucleus_num(f, 2) || trexio_write_nucleus_mass(f, (double[]){1.008, 15.999}) || trexio_close(f);
}
"""
PYTHON_USER = (
    "import trexio; f = trexio.File('file'); print(trexio.read_nucleus_mass(f), f['nucleus.mass'])"
)


@pytest.mark.slow
def test_a_field_added_to_the_spec_is_all_it_takes(tmp_path):
    source = shutil.copytree(
        ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "build", "dist")
    )
    add_field(source / "spec", "nucleus", name="mass", type="float", shape=["nucleus.num"])
    quick = ["-Dhdf5=disabled", "--buildtype=plain"]

    install(source, tmp_path / "c", tmp_path / "prefix", *quick)
    (tmp_path / "user.c").write_text(C_USER)
    run(Prefix(tmp_path / "prefix", False).compile(tmp_path / "user", "user.c"), cwd=tmp_path)

    run(
        *MESON,
        "setup",
        tmp_path / "python",
        source,
        "-Dpython=true",
        f"-Dpython.platlibdir={tmp_path}",
        *quick,
    )
    run(*MESON, "install", "-C", tmp_path / "python")
    assert (
        run(sys.executable, "-c", PYTHON_USER, cwd=tmp_path).stdout.strip()
        == "[ 1.008 15.999] [ 1.008 15.999]"
    )
