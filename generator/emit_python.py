"""The typed Python functions and constants."""

from __future__ import annotations

from .model import Field, Kind, Release, Spec

NOTICE = "# Generated from spec/. Do not edit.\n"
PRELUDE = '''"""The functions named after each group and field."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _fields, _streams, _values

if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    import numpy as np
    from numpy.typing import ArrayLike, DTypeLike, NDArray

    from ._file import File
'''
WINDOW = ["offset_file: int", "buffer_size: int"]


def constants(spec: Spec, release: Release) -> str:
    values: dict[str, object] = {c.name: c.value for c in (*spec.exit_codes, *spec.constants)}
    values |= {f"TREXIO_VERSION_{part}": number for part, number in release.numbers.items()}
    values |= {"TREXIO_PACKAGE_VERSION": release.version, "TREXIO_GIT_HASH": release.git_hash}
    values |= {"TREXIO_DELIM": "\n"}
    lines = [f"{name} = {value!r}\n" for name, value in values.items()]
    return NOTICE + '"""Exit codes and other constants."""\n\n' + "".join(lines)


def named_functions(spec: Spec) -> str:
    functions: dict[str, str] = {}
    for group in spec.groups:
        functions |= _presence(group.name, group.name, f"any field of the group {group.name}")
        for field in group.fields:
            functions |= _presence(field.key, field.name, field.name) | _accessors(field)
    body = "".join(f"\n\ndef {name}{rest}" for name, rest in functions.items())
    return f"{NOTICE}{PRELUDE}\n__all__ = {list(functions)!r}\n{body}"


def _function(name: str, parameters: list[str], result: str, generic: str, doc: str) -> str:
    """What follows `def <name>`: a function that hands its arguments to a generic one."""
    signature = ", ".join(["trexio_file: File", *parameters])
    arguments = ", ".join(["trexio_file", repr(name), *(p.split(":")[0] for p in parameters)])
    keyword = "" if result == "None" else "return "
    return f"({signature}) -> {result}:\n    {doc!r}\n    {keyword}{generic}({arguments})\n"


def _presence(key: str, name: str, subject: str) -> dict[str, str]:
    return {
        f"has_{key}": _function(name, [], "bool", "_fields.has", f"Whether {subject} is stored."),
        f"delete_{key}": _function(
            name, [], "None", "_fields.delete", f"Delete {name}. Needs mode 'u'."
        ),
    }


def _accessors(field: Field) -> dict[str, str]:
    module, reader, result, read_parameters, write_parameters, remark = _interface(field)
    writer = "write_sparse" if field.kind is Kind.SPARSE else "write"
    about = f"{field.name}.\n\n{field.summary}"
    functions = {
        f"read_{field.key}": _function(
            field.name, read_parameters, result, f"{module}.{reader}", f"Read {about}{remark}"
        )
    }
    if field.is_writable:
        verb = "Append buffer_size records to" if field.is_stream else "Write"
        functions[f"write_{field.key}"] = _function(
            field.name, write_parameters, "None", f"{module}.{writer}", f"{verb} {about}"
        )
    if field.is_stream:
        functions[f"read_{field.key}_size"] = _function(
            field.name, [], "int", "_streams.size", f"The number of records in {field.name}."
        )
    return functions


def _interface(field: Field) -> tuple[str, str, str, list[str], list[str], str]:
    """Module, generic reader, its result, read and write parameters, and a remark on reading."""
    dim = "dim: int | None = None"
    ending = "the number of records read, and whether the request ran past the end."
    if field.kind is Kind.SCALAR:
        number = "float" if field.is_float else "int"
        parameter = "num_w: float" if field.is_float else "num_w: int | np.integer[Any]"
        return "_values", f"read_{number}", number, [], [parameter], ""
    if field.kind is Kind.STRING and not field.shape:
        return "_values", "read_string", "str", [], ["str_w: str"], ""
    if field.kind is Kind.STRING:
        return "_values", "read_strings", "list[str]", [dim], ["dset_w: Iterable[str]"], ""
    if field.kind is Kind.DENSE:
        options = [dim, "doReshape: bool | None = None", "dtype: DTypeLike | None = None"]
        remark = (
            "\n\ndim, if given, must be the number of elements. doReshape=False gives a flat array."
        )
        return "_values", "read_array", "NDArray[Any]", options, ["dset_w: ArrayLike"], remark
    if field.kind is Kind.SPARSE:
        result = "tuple[NDArray[np.int32], NDArray[np.float64], int, bool]"
        arrays = [*WINDOW, "indices: ArrayLike", "values: ArrayLike"]
        return (
            "_streams",
            "read_sparse",
            result,
            WINDOW,
            arrays,
            f"\n\nReturns the indices, the values, {ending}",
        )
    array, element = ("dset", "float64") if field.is_float else ("determinants", "int64")
    result = f"tuple[NDArray[np.{element}], int, bool]"
    return (
        "_streams",
        "read",
        result,
        WINDOW,
        [*WINDOW, f"{array}: ArrayLike"],
        f"\n\nReturns the records, {ending}",
    )
