"""Command line: write each named output. The file name says what goes in it."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from . import emit_c, emit_docs, emit_fortran, emit_json, emit_ocaml, emit_python, emit_tables
from .load import SpecError, load_spec
from .model import Release, Spec

ROOT = Path(__file__).resolve().parent.parent


def emitters(spec: Spec, release: Release) -> dict[str, Callable[[], str]]:
    return {
        "trexio.h": lambda: emit_c.header(spec, release),
        "named.c": lambda: emit_c.named_functions(spec),
        "tables.h": lambda: emit_tables.tables_header(spec),
        "tables.c": lambda: emit_tables.tables(spec),
        "trex.json": lambda: emit_json.trex_json(spec),
        "format.md": lambda: emit_docs.format_reference(spec),
        "trexio_f.f90": lambda: emit_fortran.module(spec, release),
        "trexio.ml": lambda: emit_ocaml.implementation(spec),
        "trexio.mli": lambda: emit_ocaml.interface(spec),
        "cdef.h": emit_c.declarations,
        "_constants.py": lambda: emit_python.constants(spec, release),
        "_named.py": lambda: emit_python.named_functions(spec),
        "_named.pyi": lambda: emit_python.named_stubs(spec),
    }


def write_depfile(path: Path, target: Path, spec_folder: Path) -> None:
    """Tells the build what to watch, so that it keeps no list of its own."""
    inputs = [
        *spec_folder.rglob("*.toml"),
        *ROOT.glob("generator/*.py"),
        *ROOT.glob("csrc/public/*"),
        *ROOT.glob("bindings/*/*.in"),
    ]
    prerequisites = " ".join(map(_escaped, inputs))
    path.write_text(f"{_escaped(target)}: {prerequisites}\n", encoding="utf-8")


def _escaped(path: Path) -> str:
    return str(path).replace(" ", "\\ ")


def main() -> None:
    parser = argparse.ArgumentParser(prog="generator", description=__doc__)
    parser.add_argument("outputs", nargs="+", type=Path)
    parser.add_argument("--spec", type=Path, default=ROOT / "spec")
    parser.add_argument("--version", default="0.0.0")
    parser.add_argument("--git-hash", default="unknown")
    parser.add_argument("--depfile", type=Path)
    options = parser.parse_args()
    try:
        spec = load_spec(options.spec)
    except SpecError as error:
        sys.exit(str(error))
    known = emitters(spec, Release(options.version, options.git_hash))
    for output in options.outputs:
        if output.name not in known:
            parser.error(f"cannot make {output.name}; known: {', '.join(known)}")
        output.write_text(known[output.name](), encoding="utf-8")
    if options.depfile:
        write_depfile(options.depfile, options.outputs[0], options.spec)


if __name__ == "__main__":
    main()
