"""The public C header and the one-line functions behind it."""

from __future__ import annotations

from pathlib import Path
from string import Template

from .emit_json import trex_json
from .functions import Function, Parameter, Passing, field_functions, group_functions
from .model import Constant, Release, Spec

PUBLIC = Path(__file__).parent.parent / "csrc" / "public"
NOTICE = "/* Generated from spec/. Do not edit. */\n"


def declarations() -> str:
    """The hand-written functions, in a form that both a compiler and cffi accept."""
    return (PUBLIC / "declarations.h").read_text(encoding="utf-8")


def header(spec: Spec, release: Release) -> str:
    version = [f'#define TREXIO_PACKAGE_VERSION "{release.version}"']
    version += [f"#define TREXIO_VERSION_{part} {n}" for part, n in release.numbers.items()]
    version += [f'#define TREXIO_GIT_HASH "{release.git_hash}"']
    template = Template((PUBLIC / "trexio.h.in").read_text(encoding="utf-8"))
    text = template.substitute(
        version="\n".join(version),
        exit_codes=_macros(spec.exit_codes),
        constants=_macros(spec.constants),
        declarations=declarations(),
        named_functions=_named_prototypes(spec),
        json=trex_json(spec),
    )
    return NOTICE + text


def named_functions(spec: Spec) -> str:
    lines = [NOTICE, '#include "api/generic.h"\n']
    for group in spec.groups:
        lines += [_definition(fn, f'trx_by_name("{group.name}")') for fn in group_functions(group)]
        for field in group.fields:
            lines += [
                _definition(fn, f"trx_by_id(TRX_{field.key})") for fn in field_functions(field)
            ]
    return "\n".join(lines) + "\n"


def _macros(constants: tuple[Constant, ...]) -> str:
    return "\n".join(f"#define {c.name} {_expansion(c)} /* {c.text} */" for c in constants)


def _expansion(constant: Constant) -> str:
    """The Rust crate learns the type from the text of the cast. The sign keeps the macro valid in
    an #if, where the name of the type counts as 0."""
    if constant.c_type:
        return f"(({constant.c_type}) {constant.value:+d})"
    return constant.same_as or str(constant.value)


def _named_prototypes(spec: Spec) -> str:
    lines = []
    for group in spec.groups:
        lines += [f"\n/* ---- Group {group.name} ---- */\n"]
        lines += [f"{_signature(function)};" for function in group_functions(group)]
        for field in group.fields:
            lines += [f"\n/* {field.name} ({field.type}): {field.summary} */"]
            lines += [f"{_signature(function)};" for function in field_functions(field)]
    return "\n".join(lines)


def _parameter(parameter: Parameter) -> str:
    const = "const " if parameter.passing is Passing.INPUT else ""
    pointer = "" if parameter.passing is Passing.VALUE else "*"
    return f"{const}{parameter.c_type}{pointer} {parameter.name}"


def _signature(function: Function) -> str:
    parameters = ", ".join(["trexio_t* file", *map(_parameter, function.parameters)])
    return f"trexio_exit_code {function.name}({parameters})"


def _definition(function: Function, target: str) -> str:
    arguments = ", ".join(filter(None, ["file", target, function.arguments]))
    return f"{_signature(function)} {{ return {function.generic}({arguments}); }}"
