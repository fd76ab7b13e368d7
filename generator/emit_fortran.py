"""The Fortran module: an interface for each C function, and thin wrappers where strings cross."""

from __future__ import annotations

import re
import textwrap
from pathlib import Path
from string import Template

from .functions import Parameter, Passing, field_functions, group_functions
from .model import Field, Kind, Release, Spec
from .prototypes import TEXT, Prototype, hand_written

TEMPLATE = Path(__file__).parent.parent / "bindings" / "fortran" / "trexio_f.f90.in"
TYPES = {
    "trexio_t*": "integer(trexio_t)",
    "trexio_exit_code": "integer(trexio_exit_code)",
    "back_end_t": "integer(trexio_back_end_t)",
    "int32_t": "integer(c_int32_t)",
    "int64_t": "integer(c_int64_t)",
    "bitfield_t": "integer(c_int64_t)",
    "float": "real(c_float)",
    "double": "real(c_double)",
    "bool": "logical(c_bool)",
    "trexio_read_at": "type(c_funptr)",
    "char": "character(kind=c_char)",
    **dict.fromkeys((TEXT, "void*", "const void*"), "type(c_ptr)"),
}
ATTRIBUTES = {
    Passing.VALUE: "value :: {}",
    Passing.RESULT: "intent(out) :: {}",
    Passing.UPDATE: "intent(inout) :: {}",
    Passing.INPUT: "intent(in) :: {}(*)",
    Passing.OUTPUT: "intent(inout) :: {}(*)",
}


def module(spec: Spec, release: Release) -> str:
    template = TEMPLATE.read_text(encoding="utf-8")
    in_template = set(re.findall(r"(?:function|subroutine) (trexio_\w+)\(", template))
    direct = _named(spec)  # called as they are
    hidden = []  # private, and called by a wrapper of the same name as the C function
    wrappers = _string_wrappers(spec)
    for prototype in hand_written():
        if prototype.name in in_template:
            if f"{_hidden_name(prototype)}(" in template:
                hidden.append(prototype)
        elif prototype.result == TEXT or any(map(_is_text, prototype.parameters)):
            hidden.append(prototype)
            wrappers.append(_text_wrapper(prototype))
        else:
            direct.append(prototype)
    interfaces = [_interface(prototype, prototype.name) for prototype in direct]
    interfaces += [_interface(prototype, _hidden_name(prototype)) for prototype in hidden]
    return Template(template).substitute(
        constants=_constants(spec, release),
        private="\n".join(f"  private :: {_hidden_name(prototype)}" for prototype in hidden),
        interfaces="\n".join(interfaces),
        wrappers="\n".join(wrappers),
    )


def _constants(spec: Spec, release: Release) -> str:
    numbers = {c.name: c.value for c in (*spec.exit_codes, *spec.constants)}
    numbers |= {f"TREXIO_VERSION_{part}": number for part, number in release.numbers.items()}
    texts = {"TREXIO_PACKAGE_VERSION": release.version, "TREXIO_GIT_HASH": release.git_hash}
    lines = [
        f"  integer(c_int32_t), parameter :: {name} = {value}" for name, value in numbers.items()
    ]
    lines += [f'  character(len=*), parameter :: {name} = "{text}"' for name, text in texts.items()]
    return "\n".join(lines)


def _named(spec: Spec) -> list[Prototype]:
    functions = [function for group in spec.groups for function in group_functions(group)]
    for field in spec.fields:
        wrapped = []
        if field.kind is Kind.STRING:
            wrapped = [f"trexio_read_{field.key}", f"trexio_write_{field.key}"]
        for function in field_functions(field):
            if function.name not in wrapped:
                functions.append(function)
    return list(map(Prototype.of, functions))


def _hidden_name(prototype: Prototype) -> str:
    return prototype.name.replace("trexio_", "c_api_")


def _is_text(parameter: Parameter) -> bool:
    return parameter.c_type == TEXT and parameter.passing is Passing.VALUE


def _declaration(parameter: Parameter) -> str:
    if _is_text(parameter):
        parameter = Parameter(parameter.name, "char", Passing.INPUT)
    return f"{TYPES[parameter.c_type]}, {ATTRIBUTES[parameter.passing].format(parameter.name)}"


def _procedure(indent: int, kind: str, heading: str, statements: list[str]) -> str:
    lines = [_statement(indent, f"{kind} {heading}")]
    lines += [_statement(indent + 2, statement) for statement in statements]
    lines.append(_statement(indent, f"end {kind}"))
    return "".join(lines)


def _statement(indent: int, text: str) -> str:
    """A long statement is continued, since a line may have 132 characters."""
    continued = " &\n        ".join(textwrap.wrap(text, 110))
    return " " * indent + continued + "\n"


def _interface(prototype: Prototype, name: str) -> str:
    arguments = ", ".join(parameter.name for parameter in prototype.parameters)
    heading = f'{name}({arguments}) bind(C, name="{prototype.name}")'
    statements = ["import", *map(_declaration, prototype.parameters)]
    if prototype.result == "void":
        return _procedure(4, "subroutine", heading, statements)
    statements.append(f"{TYPES[prototype.result]} :: rc")
    return _procedure(4, "function", f"{heading} result(rc)", statements)


def _text_wrapper(prototype: Prototype) -> str:
    statements = []
    c_arguments = []
    for parameter in prototype.parameters:
        if _is_text(parameter):
            statements.append(f"character(len=*), intent(in) :: {parameter.name}")
            c_arguments.append(f"to_c({parameter.name})")
        else:
            statements.append(_declaration(parameter))
            c_arguments.append(parameter.name)
    call = f"{_hidden_name(prototype)}({', '.join(c_arguments)})"
    if prototype.result == TEXT:
        statements += ["character(len=:), allocatable :: rc", f"call from_c({call}, rc)"]
    else:
        statements += [f"{TYPES[prototype.result]} :: rc", f"rc = {call}"]
    arguments = ", ".join(parameter.name for parameter in prototype.parameters)
    return _procedure(2, "function", f"{prototype.name}({arguments}) result(rc)", statements)


def _string_wrappers(spec: Spec) -> list[str]:
    fields = [field for field in spec.fields if field.kind is Kind.STRING]
    return [_string_wrapper(field, verb) for field in fields for verb in ("read", "write")]


def _string_wrapper(field: Field, verb: str) -> str:
    name = "dset" if field.shape else "str"
    intent = "inout" if verb == "read" else "in"
    if field.shape:
        declaration = f"character(len=*), intent({intent}) :: {name}(*)"
        width = f"len({name}, c_int64_t)"
    elif verb == "read":
        declaration = f"character, intent({intent}) :: {name}(*)"
        width = "int(max_str_len, c_int64_t)"
    else:
        declaration = f"character(len=*), intent({intent}) :: {name}"
        width = f"len({name}, c_int64_t)"
    statements = [
        "integer(trexio_t), value :: file",
        declaration,
        "integer(c_int32_t), value :: max_str_len",
        "integer(trexio_exit_code) :: rc",
        f'rc = trexio_field_{verb}_strings_f(file, "{field.name}", {name}, max_str_len, {width})',
    ]
    heading = f"trexio_{verb}_{field.key}(file, {name}, max_str_len) result(rc)"
    return _procedure(2, "function", heading, statements)
