"""C, Fortran, OCaml and Python against an installed prefix, and against each other."""

import re
from pathlib import Path

import pytest
import trexio
from support import ROOT, assert_same, contents, programs, run
from support.builds import need
from support.reference import ADDITIONS

HERE = Path(__file__).parent
STRICT = ["-std=f2008", "-Wall", "-Wextra", "-Werror"]
TRAPS = ["-ffpe-trap=invalid,zero,overflow", "-fcheck=all"]

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("languages")]


@pytest.fixture(scope="module")
def built(prefix, tmp_path_factory):
    need("gfortran", "dune")
    folder = tmp_path_factory.mktemp("languages")
    (folder / "c.c").write_text(programs.C().program())
    prefix.compile(folder / "c", "c.c", f"-I{ROOT}/tests/csrc")
    (folder / "fortran.f90").write_text(programs.Fortran().program())
    prefix.compile(
        folder / "fortran",
        *TRAPS,
        prefix.path / "include" / "trexio_f.f90",
        "fortran.f90",
        compiler="gfortran",
    )

    dune = ["--root", ROOT / "bindings" / "ocaml", "--build-dir", folder / "dune"]
    environment = prefix.environment | {
        "OCAMLPATH": str(folder / "dune" / "install" / "default" / "lib")
    }
    run("dune", "build", "@install", *dune, env=environment)
    (folder / "user").mkdir()
    (folder / "user" / "dune-project").write_text("(lang dune 2.7)")
    (folder / "user" / "dune").write_text(
        "(executables (names fields errors manual) (libraries trexio))"
    )
    (folder / "user" / "fields.ml").write_text(programs.ocaml_program())
    (folder / "user" / "manual.ml").write_text(
        (ROOT / "docs" / "ocaml.md").read_text().split("```ocaml")[1].split("```")[0]
    )
    (folder / "user" / "errors.ml").write_text((HERE / "errors.ml").read_text())
    run("dune", "build", "--root", folder / "user", env=environment)
    return {
        "c": folder / "c",
        "fortran": folder / "fortran",
        "ocaml": folder / "user" / "_build" / "default" / "fields.exe",
    }


@pytest.mark.parametrize("writer", ["c", "fortran", "ocaml", "python"])
def test_all_read_what_each_writes(writer, built, prefix, on_disk, path, reference):
    if writer == "python":
        with trexio.File(path, "u", on_disk) as f:
            f.update(programs.VALUES)
    else:
        run(built[writer], "write", path, on_disk, env=prefix.environment)
    for reader in built.values():
        run(reader, "read", path, on_disk, env=prefix.environment)
    assert_same(contents(path), programs.VALUES)
    assert_same(
        reference.read(path),
        {name: value for name, value in programs.VALUES.items() if name not in ADDITIONS},
    )
    if writer != "python":
        run(built[writer], "delete", path, on_disk, env=prefix.environment)
        assert list(contents(path)) == ["metadata.package_version"]


def test_ocaml_errors_are_exceptions(built, prefix, tmp_path):
    run(built["ocaml"].with_name("errors.exe"), cwd=tmp_path, env=prefix.environment)


def test_the_ocaml_of_the_manual(built, prefix, tmp_path):
    assert (
        "mo.type"
        in run(built["ocaml"].with_name("manual.exe"), cwd=tmp_path, env=prefix.environment).stdout
    )


@pytest.mark.parametrize("flags", [[], ["-fdefault-integer-8", "-O2"]], ids=str)
def test_the_general_fortran_functions(prefix, tmp_path, flags):
    need("gfortran")
    run("gfortran", *STRICT, *flags, "-c", prefix.path / "include" / "trexio_f.f90", cwd=tmp_path)
    program = prefix.compile(
        tmp_path / "general", *flags, *TRAPS, HERE / "general.F90", compiler="gfortran"
    )
    assert (
        "all passed\nInvalid file\nthe file is closed\n"
        in run(program, cwd=tmp_path, status=1).stdout
    )


def test_the_fortran_tests_call_every_exported_function():
    called = set(
        re.findall(r"trexio_\w+", programs.Fortran().program() + (HERE / "general.F90").read_text())
    )
    assert set((ROOT / "packaging" / "symbols.txt").read_text().split()) <= called


def test_a_c_preprocessor_leaves_the_module_alone(prefix):
    module = prefix.path / "include" / "trexio_f.f90"
    result = run("cc", "-E", "-P", "-x", "c", module)
    assert (result.stdout.split(), result.stderr) == (module.read_text().split(), "")
