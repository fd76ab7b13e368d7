"""The C, Fortran and OCaml interfaces, read from the generator's text, so without a compiler."""

import re
import sys
import tempfile
from pathlib import Path

from .. import ROOT, run
from .constants import constant_fact

COMMA_OUTSIDE_BRACKETS = re.compile(r",\s*(?![^()]*\))")
FORTRAN_PROCEDURE = re.compile(
    r"^(?:\w+ )*(?P<kind>function|subroutine) (?P<name>\w+) ?\((?P<arguments>[^)]*)\)"
    r"(?:[^\n]*result ?\((?P<result>\w+)\))?(?P<body>.*?)^end (?P=kind)",
    re.MULTILINE | re.DOTALL,
)
OCAML_OPTIONAL = re.compile(r"\?(\w+ ?:.*?) -> ")


def generated(name):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / name
        run(sys.executable, "-m", "generator", path, cwd=ROOT)
        return path.read_text(encoding="utf-8")


def _tidy(text):
    return " ".join(text.split())


def c_facts(header):
    code = re.sub(r"/\*.*?\*/", "", header, flags=re.DOTALL)
    macros = dict(re.findall(r"^#define (\w+) +(\S.*?) *$", code, re.MULTILINE))
    for name, value in macros.items():
        yield f"{name}: {constant_fact(name, _without_cast(macros.get(value, value)))}"
    code = re.sub(r"^#.*", "", code, flags=re.MULTILINE)
    for meaning, name in re.findall(r"typedef ([^;]+) (\w+);", code):
        yield f"{name}: typedef {_tidy(meaning)}"
    for result, name, parameters in re.findall(r"(\w[\w\s*]*?)\b(trexio_\w+)\(([^;]*)\);", code):
        types = ", ".join(map(_c_type, parameters.split(",")))
        yield f"{name}: {_tidy(result)} ({types})"


def _without_cast(value):
    typed = re.fullmatch(r"\(\(\w+\) ([+-])(\d+)\)", value)
    if not typed:
        return value
    return typed[2] if typed[1] == "+" else f"(-{typed[2]})"


def _c_type(parameter):
    """Without the name, which a caller cannot use."""
    pointer = "*" if parameter.endswith("]") else ""
    return re.sub(r"(?<=[\s*])\w+(\[\w*\])?$", "", _tidy(parameter)).strip() + pointer


def fortran_facts(module):
    code = re.sub(r"!.*", "", module)
    code = re.sub(r"&\s*\n", "", code)
    code = "\n".join(map(_tidy, code.splitlines()))
    private = set(re.findall(r"\w+", " ".join(re.findall(r"^private ::(.*)", code, re.MULTILINE))))

    for name in re.findall(r"^module (\w+)$", code, re.MULTILINE):
        yield f"{name}: is a module"
    outside = FORTRAN_PROCEDURE.sub("", code)
    for kind, name, value in re.findall(r"(.*), parameter :: (\w+) = (.*)", outside):
        if name not in private:
            yield f"{name}: {constant_fact(name, value)}, {kind}"
    for procedure in FORTRAN_PROCEDURE.finditer(code):
        if procedure["name"] not in private:
            yield from (f"{procedure['name']}: {call}" for call in _fortran_calls(procedure))


def _fortran_calls(procedure):
    """One with all arguments, and one more for each optional one at the end that is left out."""
    declared, optional = {}, set()
    for attributes, entities in re.findall(r"(.*) :: (.*)", procedure["body"]):
        words = COMMA_OUTSIDE_BRACKETS.split(attributes)
        for entity in COMMA_OUTSIDE_BRACKETS.split(entities):
            name = entity.split("(")[0]
            declared[name] = [*(word for word in words if word != "optional"), entity]
            if "optional" in words:
                optional.add(name)

    result = "subroutine"
    if procedure["kind"] == "function":
        result = " ".join(declared[procedure["result"] or procedure["name"]][:-1])
    names = re.findall(r"\w+", procedure["arguments"])
    while True:
        yield f"{result} ({', '.join(' '.join(declared[name]) for name in names)})"
        if not names or names.pop() not in optional:
            return


def ocaml_facts(interface):
    code = re.sub(r"\(\*.*?\*\)", "", interface, flags=re.DOTALL)
    for item in re.split(r"^(?=val |type |exception )", code, flags=re.MULTILINE)[1:]:
        keyword, name, rest = re.match(r"(\w+) (\w+) ?[:=]? ?(.*)", _tidy(item)).groups()
        if keyword == "val":
            yield f"{name}: {OCAML_OPTIONAL.sub('', rest)}"
            yield from (f"{name}: takes ?{label}" for label in OCAML_OPTIONAL.findall(rest))
        elif keyword == "type":
            yield f"{name}: is a type"
            yield from (f"{name}: can be {case.strip()}" for case in rest.split("|") if case)
        else:
            yield f"{name}: exception {rest}".strip()
