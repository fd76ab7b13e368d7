"""The public surface as lines of text, `subject: fact`, and the record of the released ones.

Facts are small, so that an addition brings new lines and leaves the old ones true. Only what a user
can see is described: no private module, annotation or help text.
"""

from .. import ROOT
from . import command_line, json_output, languages, python_names
from .compatibility import broken

__all__ = ["PARTS", "RECORDS", "add_to_record", "broken", "read_record"]

RECORDS = ROOT / "tests" / "released" / "surface"
PARTS = {
    "c": lambda: languages.c_facts(languages.generated("trexio.h")),
    "commands": lambda: command_line.facts(command_line.trexio_parser()),
    "fortran": lambda: languages.fortran_facts(languages.generated("trexio_f.f90")),
    "json": json_output.facts,
    "ocaml": lambda: languages.ocaml_facts(languages.generated("trexio.mli")),
    "python": python_names.facts,
}


def read_record(path):
    return path.read_text(encoding="utf-8").splitlines()


def add_to_record(path, facts):
    """Keeps every line that is there, and returns the number of new ones."""
    recorded = set(read_record(path)) if path.exists() else set()
    lines = sorted(recorded.union(facts))
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    return len(lines) - len(recorded)
