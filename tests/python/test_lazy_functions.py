"""The named functions are made on first use, and nothing but the clock may tell."""

import ast
import inspect
import pickle
import sys

import pytest
import trexio
from support import ROOT, run

FIRST_USES = {
    "attribute": "assert trexio.read_mo_num.__name__ == 'read_mo_num'",
    "from": "from trexio import read_mo_num; assert read_mo_num is trexio.read_mo_num",
    "star": "from trexio import *; assert read_mo_num is trexio.read_mo_num and File",
    "dir": "assert {'read_mo_num', 'File'} <= set(dir(trexio))",
    "vars": "assert vars(trexio)['read_mo_num'] is trexio.read_mo_num",
    "pickle": r"assert pickle.loads(b'ctrexio._named\nread_mo_num\n.') is trexio.read_mo_num",
    "replaced": "trexio.read_mo_num = len; assert vars(trexio)['read_mo_num'] is len",
}


@pytest.mark.parametrize("use", FIRST_USES)
def test_any_use_may_be_the_first(use, tmp_path):
    run(sys.executable, "-c", f"import pickle, trexio; {FIRST_USES[use]}", cwd=tmp_path)


def test_other_names_are_absent():
    with pytest.raises(AttributeError, match="module 'trexio' has no attribute 'read_nothing'"):
        trexio.read_nothing  # noqa: B018


def test_functions_and_the_module_travel_to_other_processes():
    assert pickle.loads(pickle.dumps(trexio.write_mo_num)) is trexio.write_mo_num
    cloudpickle = pytest.importorskip("cloudpickle")
    assert pickle.loads(cloudpickle.dumps(trexio)) is trexio


def test_the_stubs_say_what_the_functions_are(tmp_path):
    stubs = tmp_path / "_named.pyi"
    run(sys.executable, "-m", "generator", stubs, cwd=ROOT)
    nodes = ast.parse(stubs.read_text(encoding="utf-8")).body
    stated = {node.name: node for node in nodes if isinstance(node, ast.FunctionDef)}
    made = {
        n: f for n, f in vars(trexio).items() if getattr(f, "__module__", "") == "trexio._named"
    }
    assert made.keys() == stated.keys()
    assert len(made) > 1000
    for name, function in made.items():
        assert function.__doc__ == ast.get_docstring(stated[name], clean=False)
        assert list(inspect.signature(function).parameters) == [
            argument.arg for argument in stated[name].args.args
        ]
