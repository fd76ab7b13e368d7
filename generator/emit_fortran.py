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
    direct, hidden, wrappers = _named(spec), [], _string_wrappers(spec)
    for prototype in hand_written():
        if prototype.name in in_template:
            hidden += [prototype] * (f"{_hidden_name(prototype)}(" in template)
        elif prototype.result == TEXT or any(map(_is_text, prototype.parameters)):
            hidden.append(prototype)
            wrappers.append(_text_wrapper(prototype))
        else:
            direct.append(prototype)
    interfaces = [_interface(p, p.name) for p in direct] + [
        _interface(p, _hidden_name(p)) for p in hidden
    ]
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
        wrapped = {
            f"trexio_{verb}_{field.key}" for verb in ("read", "write") if field.kind is Kind.STRING
        }
        functions += [
            function for function in field_functions(field) if function.name not in wrapped
        ]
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
    """Long statements are continued, since a line may have 132 characters."""
    lines = [
        (0, f"{kind} {heading}"),
        *((2, statement) for statement in statements),
        (0, f"end {kind}"),
    ]
    return "".join(
        " " * (indent + depth) + " &\n        ".join(textwrap.wrap(text, 110)) + "\n"
        for depth, text in lines
    )


def _interface(prototype: Prototype, name: str) -> str:
    arguments = ", ".join(parameter.name for parameter in prototype.parameters)
    heading = f'{name}({arguments}) bind(C, name="{prototype.name}")'
    statements = ["import", *map(_declaration, prototype.parameters)]
    if prototype.result == "void":
        return _procedure(4, "subroutine", heading, statements)
    return _procedure(
        4, "function", f"{heading} result(rc)", [*statements, f"{TYPES[prototype.result]} :: rc"]
    )


def _text_wrapper(prototype: Prototype) -> str:
    parameters = prototype.parameters
    statements = [
        f"character(len=*), intent(in) :: {p.name}" if _is_text(p) else _declaration(p)
        for p in parameters
    ]
    arguments = ", ".join(f"to_c({p.name})" if _is_text(p) else p.name for p in parameters)
    call = f"{_hidden_name(prototype)}({arguments})"
    if prototype.result == TEXT:
        statements += ["character(len=:), allocatable :: rc", f"call from_c({call}, rc)"]
    else:
        statements += [f"{TYPES[prototype.result]} :: rc", f"rc = {call}"]
    return _procedure(
        2,
        "function",
        f"{prototype.name}({', '.join(p.name for p in parameters)}) result(rc)",
        statements,
    )


def _string_wrappers(spec: Spec) -> list[str]:
    fields = [field for field in spec.fields if field.kind is Kind.STRING]
    return [_string_wrapper(field, verb) for field in fields for verb in ("read", "write")]


def _string_wrapper(field: Field, verb: str) -> str:
    name, intent = "dset" if field.shape else "str", "inout" if verb == "read" else "in"
    value, width = (
        f"character(len=*), intent({intent}) :: {name}{'(*)' * len(field.shape)}",
        f"len({name}, c_int64_t)",
    )
    if verb == "read" and not field.shape:
        value, width = f"character, intent({intent}) :: {name}(*)", "int(max_str_len, c_int64_t)"
    statements = [
        "integer(trexio_t), value :: file",
        value,
        "integer(c_int32_t), value :: max_str_len",
        "integer(trexio_exit_code) :: rc",
        f'rc = trexio_field_{verb}_strings_f(file, "{field.name}", {name}, max_str_len, {width})',
    ]
    return _procedure(
        2,
        "function",
        f"trexio_{verb}_{field.key}(file, {name}, max_str_len) result(rc)",
        statements,
    )
