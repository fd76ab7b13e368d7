"""The typed Python functions and constants."""

from __future__ import annotations

from typing import NamedTuple

from .model import Field, Kind, Release, Spec

NOTICE = "# Generated from spec/. Do not edit.\n"
PRELUDE = '''"""The functions named after each group and field."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _binding

if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    import numpy as np
    from numpy.typing import ArrayLike, DTypeLike, NDArray

    from ._file import File
'''
WINDOW = ["offset_file: int", "buffer_size: int"]


class _Interface(NamedTuple):
    """The functions of the binding that serve a field, and how the named ones present them."""

    reader: str
    result: str
    read_parameters: list[str]
    writer: str
    write_parameters: list[str]
    remark: str = ""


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
    parameter_names = [parameter.split(":")[0] for parameter in parameters]
    arguments = ", ".join(["trexio_file._handle", repr(name), *parameter_names])
    call = f"_binding.{generic}({arguments})"
    body = call if result == "None" else f"return {call}"
    return f"({signature}) -> {result}:\n    {doc!r}\n    {body}\n"


def _presence(key: str, name: str, subject: str) -> dict[str, str]:
    has = _function(name, [], "bool", "has_field", f"Whether {subject} is stored.")
    delete = _function(name, [], "None", "delete_field", f"Delete {name}. Needs mode 'u'.")
    return {f"has_{key}": has, f"delete_{key}": delete}


def _accessors(field: Field) -> dict[str, str]:
    interface = _interface(field)
    about = f"{field.name}.\n\n{field.summary}"
    functions = {}
    doc = f"Read {about}{interface.remark}"
    functions[f"read_{field.key}"] = _function(
        field.name, interface.read_parameters, interface.result, interface.reader, doc
    )
    if field.is_writable:
        verb = "Append buffer_size records to" if field.is_stream else "Write"
        functions[f"write_{field.key}"] = _function(
            field.name, interface.write_parameters, "None", interface.writer, f"{verb} {about}"
        )
    if field.is_stream:
        doc = f"The number of records in {field.name}."
        functions[f"read_{field.key}_size"] = _function(field.name, [], "int", "stream_size", doc)
    return functions


def _interface(field: Field) -> _Interface:
    if field.is_stream:
        return _stream_interface(field)
    dim = "dim: int | None = None"
    if field.kind is Kind.SCALAR and field.is_float:
        return _Interface("read_float", "float", [], "write_value", ["num_w: float"])
    if field.kind is Kind.SCALAR:
        return _Interface("read_int", "int", [], "write_value", ["num_w: int | np.integer[Any]"])
    if field.kind is Kind.STRING and not field.shape:
        return _Interface("read_string", "str", [], "write_value", ["str_w: str"])
    if field.kind is Kind.STRING:
        strings = ["dset_w: Iterable[str]"]
        return _Interface("read_strings", "list[str]", [dim], "write_value", strings)
    options = [dim, "doReshape: bool | None = None", "dtype: DTypeLike | None = None"]
    remark = (
        "\n\ndim, if given, must be the number of elements. doReshape=False gives a flat array."
    )
    array = ["dset_w: ArrayLike"]
    return _Interface("read_array", "NDArray[Any]", options, "write_value", array, remark)


def _stream_interface(field: Field) -> _Interface:
    ending = "the number of records read, and whether the request ran past the end."
    if field.kind is Kind.SPARSE:
        result = "tuple[NDArray[np.int32], NDArray[np.float64], int, bool]"
        arrays = [*WINDOW, "indices: ArrayLike", "values: ArrayLike"]
        remark = f"\n\nReturns the indices, the values, {ending}"
        return _Interface("read_sparse", result, WINDOW, "write_sparse", arrays, remark)
    array = "dset" if field.is_float else "determinants"
    element = "float64" if field.is_float else "int64"
    result = f"tuple[NDArray[np.{element}], int, bool]"
    arrays = [*WINDOW, f"{array}: ArrayLike"]
    remark = f"\n\nReturns the records, {ending}"
    return _Interface("read_buffered", result, WINDOW, "write_buffered", arrays, remark)
