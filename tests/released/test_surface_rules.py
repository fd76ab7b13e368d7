"""The guard of the released surface lets additions pass, and nothing else.

Each case edits a small sample, and compares the facts from before and after.
"""

import argparse
import json
import types

import pytest
from support.surface import add_to_record, broken, command_line, json_output, languages
from support.surface.python_names import instance_facts, module_facts

PYTHON = """
from dataclasses import dataclass, field
from os.path import join
from typing import NamedTuple

LIMIT = 8
TREXIO_GIT_HASH = "abc"
def _cp(source): pass
def _helper(): pass
def read(path, mode="r", *, force=False): pass
def write(data, /, *parts, **options): pass

class Error(Exception): pass
class _Base(Error): pass
class Missing(_Base, KeyError): pass

class File:
    def __init__(self): self.mode = self._handle = 0
    def __len__(self): pass
    def shape(self, name: str): pass
    @property
    def state(self): pass
    @staticmethod
    def of(records): pass

class Result(NamedTuple):
    status: str
    detail: str

@dataclass
class Options:
    notes: list = field(default_factory=list)
    spacing: float = 0.2
"""
COMMANDS = """
commands = parser.add_subparsers()
show = commands.add_parser("show")
show.add_argument("file")
show.add_argument("fields", nargs="+")
show.add_argument("-o", "--output", required=True)
show.add_argument("--to", type=str.lower, choices=["hdf5", "text"], default="text")
show.add_argument("--offset", type=float)
show.add_argument("--force", action="store_true")
"""
JSON = '{"ok": true, "checks": [{"error": 0.5}], "fields": {"mo.num": {"kind": "scalar"}}}'
C = """
#define TREXIO_END 6 /* End of file */
#define TREXIO_VERSION_MINOR 1
typedef int32_t back_end_t;
int32_t trexio_read(const char* name,
                    double values[]);
"""
FORTRAN = """
module trexio
  integer(c_int32_t), parameter :: TREXIO_END = 6
  private :: helper
contains
  subroutine helper()
  end subroutine
  function trexio_read(file, &
      values, note) result(rc)
    integer(trexio_t), value :: file
    real(c_double), intent(inout) :: values(*)
    character(len=*), optional :: note
    integer(c_int32_t) :: rc, scratch
  end function
end module trexio
"""
OCAML = """
type back_end = HDF5 | TEXT
exception Error of { code : int }
(** Saves. *)
val flush : ?wait:bool -> file -> unit
"""


def python_facts(source):
    module = types.ModuleType("sample")
    exec(source, vars(module))
    return [*module_facts([module]), *instance_facts("sample.File", module.File())]


def command_facts(source):
    parser = argparse.ArgumentParser()
    exec(source, {"parser": parser})
    return command_line.facts(parser)


SAMPLES = {
    "python": (PYTHON, python_facts),
    "commands": (COMMANDS, command_facts),
    "json": (JSON, lambda text: json_output.value_facts("show", json.loads(text))),
    "c": (C, languages.c_facts),
    "fortran": (FORTRAN, languages.fortran_facts),
    "ocaml": (OCAML, languages.ocaml_facts),
}
HARMLESS = [
    ("python", "LIMIT = 8", "LIMIT = 8\ndef new(): pass"),
    ("python", '"abc"', '"def"'),
    ("python", "from os.path import join", ""),
    ("python", "_helper", "_other"),
    ("python", "_Base", "_Renamed"),
    ("python", "_handle", "_pointer"),
    ("python", "name: str", "name: bytes"),
    ("python", 'mode="r"', 'mode="r", level=0'),
    ("python", "force=False", "quiet=True, force=False"),
    ("python", "*, force", "force"),
    ("python", "read(path", "read(path=None"),
    ("python", "data, /", "renamed, /"),
    ("python", "**options", "level=0, **choices"),
    ("python", "KeyError", "KeyError, ValueError"),
    ("python", "= 0.2", "= 0.2\n    frame: int = 0"),
    ("commands", "show = ", 'commands.add_parser("new")\nshow = '),
    ("commands", '"store_true")', '"store_true")\nshow.add_argument("--new")'),
    ("commands", '"store_true")', '"store_true")\nshow.add_argument("new", nargs="?")'),
    ("commands", '"-o", ', '"-O", "-o", '),
    ("commands", ", required=True", ""),
    ("commands", '"hdf5", ', '"hdf5", "zarr", '),
    ("commands", 'choices=["hdf5", "text"], ', ""),
    ("commands", '"--offset"', '"--offset", dest="shift", help="new"'),
    ("json", '"error"', '"new": 1, "error"'),
    ("json", "0.5", "1"),
    ("json", "mo.num", "ao.num"),
    ("c", "typedef", "void trexio_new(void);\ntypedef"),
    ("c", "double values[]", "double* numbers"),
    ("c", "End of file", "The end"),
    ("c", "MINOR 1", "MINOR 2"),
    ("fortran", "contains", "contains\nsubroutine trexio_new()\nend subroutine"),
    ("fortran", "helper", "other"),
    ("fortran", "scratch", "other"),
    ("fortran", "note", "note, more"),
    ("ocaml", "(** Saves. *)", "val close : file -> unit"),
    ("ocaml", "TEXT", "TEXT | MEMORY"),
    ("ocaml", "file ->", "?level:int -> file ->"),
]
BREAKING = [
    ("python", "def read", "def load"),
    ("python", "def _cp", "def _copy"),
    ("python", "LIMIT = 8", "LIMIT = 9"),
    ("python", "LIMIT = 8", 'LIMIT = 8\n__all__ = ["File"]'),
    ("python", "TREXIO_GIT_HASH", "_HASH"),
    ("python", "read(path", "read(name"),
    ("python", "read(path", "read(path, /"),
    ("python", 'mode="r"', 'mode="w"'),
    ("python", 'mode="r"', "mode"),
    ("python", 'mode="r"', 'level=0, mode="r"'),
    ("python", 'mode="r", *', '*, mode="r"'),
    ("python", ", *, force=False", ""),
    ("python", "force=False", "force=False, level"),
    ("python", ", *parts", ""),
    ("python", "*parts", "level=0, *parts"),
    ("python", ", **options", ""),
    ("python", ", KeyError", ""),
    ("python", "_Base(Error)", "_Base(Exception)"),
    ("python", "self.mode", "self._mode"),
    ("python", "__len__", "_length"),
    ("python", "name: str", "name: str, axis"),
    ("python", "    @property\n", ""),
    ("python", "@staticmethod\n    def of(", "def of(self, "),
    ("python", "detail: str", "detail: str\n    error: float = 0"),
    ("python", "@dataclass", "@dataclass(frozen=True)"),
    ("python", "factory=list", "factory=dict"),
    ("python", "= 0.2", "= 0.3"),
    ("python", "    spacing", "    frame: int = 0\n    spacing"),
    ("commands", '"show"', '"print"'),
    ("commands", '"-o", ', ""),
    ("commands", '"--force"', '"--replace"'),
    ("commands", ', action="store_true"', ""),
    ("commands", '"store_true")', '"store_true")\nshow.add_argument("--new", required=True)'),
    ("commands", '"store_true")', '"store_true")\nshow.add_argument("new")'),
    ("commands", '"file"', '"output"'),
    ("commands", ', nargs="+"', ""),
    ("commands", '"hdf5", ', ""),
    ("commands", "type=str.lower, ", ""),
    ("commands", 'default="text"', 'default="hdf5"'),
    ("commands", "type=float", "type=int"),
    ("commands", "type=float", "type=float, required=True"),
    ("commands", "required=True", 'required=True, choices=["a"]'),
    ("json", '"ok"', '"good"'),
    ("json", '"error"', '"deviation"'),
    ("json", '"kind"', '"sort"'),
    ("json", "true", '"yes"'),
    ("c", "END 6", "END 7"),
    ("c", "typedef int32_t", "typedef int64_t"),
    ("c", "trexio_read", "trexio_load"),
    ("c", "int32_t trexio_read", "void trexio_read"),
    ("c", "double", "float"),
    ("c", "values[]", "values[], int32_t size"),
    ("fortran", "module trexio", "module other"),
    ("fortran", "= 6", "= 7"),
    ("fortran", ":: helper", ":: helper, trexio_read"),
    ("fortran", "values", "numbers"),
    ("fortran", "c_double", "c_float"),
    ("fortran", "values(*)", "values"),
    ("fortran", ", optional", ""),
    ("fortran", "(c_int32_t) :: rc", "(c_int64_t) :: rc"),
    ("ocaml", "val flush", "val save"),
    ("ocaml", "unit", "int"),
    ("ocaml", "?wait:bool -> ", ""),
    ("ocaml", " | TEXT", ""),
    ("ocaml", "code : int", "code : string"),
]


def broken_by(part, old, new):
    sample, describe = SAMPLES[part]
    assert old in sample
    return broken(describe(sample), describe(sample.replace(old, new)))


@pytest.mark.parametrize(("part", "old", "new"), HARMLESS)
def test_harmless_change_passes(part, old, new):
    assert broken_by(part, old, new) == []


@pytest.mark.parametrize(("part", "old", "new"), BREAKING)
def test_breaking_change_fails(part, old, new):
    assert broken_by(part, old, new)


def test_recording_only_adds(tmp_path):
    path = tmp_path / "record.txt"
    assert add_to_record(path, ["c: kept", "b: gone", "c: kept"]) == 2
    assert add_to_record(path, ["c: kept", "a: new"]) == 1
    assert path.read_text() == "a: new\nb: gone\nc: kept\n"


def test_a_new_json_output_needs_a_sample():
    facts = [f"trexio {name} --json: takes no value" for name in ("show", "new")]
    assert json_output.commands_without_sample(facts) == ["new"]
