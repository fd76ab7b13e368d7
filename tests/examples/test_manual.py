"""The code in the manual runs. A ```console block is commands; a ```sh block is only shown."""

import re
import shlex
import sys

import pytest
from support import ROOT, contents, run
from support.builds import need
from trexio.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    found = {
        page.name: re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)
        for page in PAGES
    }
    return [pytest.param("".join(code), id=name) for name, code in found.items() if code]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """It holds the demo's water.h5."""
    run(sys.executable, ROOT / "examples" / "python" / "demo.py", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.hdf5
@pytest.mark.parametrize("code", blocks("python"))
def test_python(code, folder):
    run(sys.executable, "-c", code)


@pytest.mark.hdf5
@pytest.mark.parametrize("commands", blocks("console"))
def test_commands(commands, folder):
    for line in commands.splitlines():
        assert main(shlex.split(line.removeprefix("$ trexio "))) == 0, line


@pytest.mark.slow
@pytest.mark.parametrize("code", blocks("c"))
def test_c(code, prefix, tmp_path):
    (tmp_path / "page.c").write_text(code)
    run(prefix.compile(tmp_path / "page", "page.c"), cwd=tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("code", blocks("fortran"))
def test_fortran(code, prefix, tmp_path):
    need("gfortran")
    (tmp_path / "page.f90").write_text(code)
    run(
        prefix.compile(
            tmp_path / "page",
            prefix.path / "include" / "trexio_f.f90",
            "page.f90",
            compiler="gfortran",
        ),
        cwd=tmp_path,
    )


@pytest.mark.slow
@pytest.mark.hdf5
def test_the_tutorial(tmp_path):
    import h5py
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", 4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    assert any(
        "image/png" in output.get("data", {})
        for cell in notebook.cells
        for output in cell.get("outputs", [])
    )
    whole, trial = (contents(tmp_path / name) for name in ("water.h5", "trial.h5"))
    assert 1 < trial["determinant.num"] < whole["determinant.num"]
    with h5py.File(tmp_path / "trial.orbs.h5") as orbitals:
        assert orbitals["MultiDet/Coeff"][:] == pytest.approx(trial["determinant.coefficient"])
    assert "trial.orbs.h5" in (tmp_path / "trial.xml").read_text()
    assert "Plotly.newPlot" in (tmp_path / "trial.html").read_text()


def test_the_reference_is_in_step():
    page = run(sys.executable, ROOT / "tools" / "reference.py").stdout
    assert (ROOT / "docs" / "reference.md").read_text() == page, "run `make docs`"
    declarations = (ROOT / "csrc" / "public" / "declarations.h").read_text()
    assert all(call in page for call in re.findall(r"trexio_\w+\(", declarations))


@pytest.mark.hdf5
def test_the_exporter_passes_its_test(tmp_path):
    (code,) = [block.values[0] for block in blocks("python") if block.id == "exporters.md"]
    page = {}
    exec(code, page)
    page["test_export"](tmp_path)


@pytest.mark.slow
def test_the_exporter_under_ctest(prefix, tmp_path):
    need("cmake", "gfortran")
    examples = ROOT / "examples" / "fortran"
    (block,) = blocks("cmake")
    assert block.values[0] in (examples / "CMakeLists.txt").read_text()
    python = f"-DPython3_EXECUTABLE={sys.executable}"
    for command in (["cmake", examples, python], ["cmake", "--build", ".", "-t", "exporter"]):
        run(*command, cwd=tmp_path, env=prefix.environment)
    for _ in range(2):
        assert run("ctest", cwd=tmp_path, env=prefix.environment).stdout.count(" Passed ") == 3


def test_links_lead_somewhere():
    links = [
        (page, target) for page in PAGES for target in re.findall(r"\]\(([^)#]+)", page.read_text())
    ]
    assert len(links) > 10
    assert not [
        (page.name, target) for page, target in links if not (page.parent / target).exists()
    ]
