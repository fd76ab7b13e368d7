"""The order of the package's rooms, as the contracts in pyproject.toml state it."""

import graphlib
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import grimp
import pytest
import trexio
from support import ROOT

PACKAGE = Path(trexio.__file__).parent
LINT = "from importlinter.cli import lint_imports_command; lint_imports_command()"


def lint_imports(folder):
    return subprocess.run(
        [sys.executable, "-c", LINT, "--no-cache", "--config", ROOT / "pyproject.toml"],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)},
        capture_output=True,
        text=True,
    )


def test_the_contracts_are_kept():
    result = lint_imports(PACKAGE.parent)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize(
    ("module", "line", "contract"),
    [
        ("_model/nuclei.py", "from ..basis import Basis", "A room uses only those below it"),
        (
            "_physics/energy.py",
            "from .._model.storage import load",
            "_model is entered by its door",
        ),
        ("_binding/handle.py", "if TYPE_CHECKING: from .fields import Field", "No circles"),
        ("_model/nuclei.py", "from .. import File", "which imports rooms"),
    ],
)
def test_a_breach_is_found(tmp_path, module, line, contract):
    shutil.copytree(PACKAGE, tmp_path / "trexio", ignore=shutil.ignore_patterns("*.so", "*.pyc"))
    with open(tmp_path / "trexio" / module, "a") as source:
        source.write(f"{line}\n")
    result = lint_imports(tmp_path)
    assert result.returncode == 1
    assert f"{contract} BROKEN" in result.stdout


def test_no_two_modules_share_a_name():
    modules = [path.parent if path.stem == "__init__" else path for path in PACKAGE.rglob("*.py")]
    names = Counter(path.stem.removeprefix("_") for path in modules)
    assert [name for name, count in names.items() if count > 1] == []


def test_no_circle_runs_through_a_door():
    """import-linter compares siblings, and passes over the __init__.py of their own folder."""
    graph = grimp.build_graph("trexio", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "trexio._physics.energy" in graphlib.TopologicalSorter(imports).static_order()


def test_only_the_binding_names_the_compiled_module():
    users = [
        path
        for path in PACKAGE.rglob("*.py")
        if re.search(r"(import |trexio\.|from \.+)_core\b", path.read_text())
    ]
    assert users == [PACKAGE / "_binding" / "loader.py"]
