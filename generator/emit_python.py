"""The typed Python functions and constants."""

from __future__ import annotations

from typing import NamedTuple

from .model import Field, Kind, Release, Spec

NOTICE = "# Generated from spec/. Do not edit.\n"
PRELUDE = '''"""The functions named after each group and field."""

from __future__ import annotations
'''
TYPES = """
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._file import File
"""
IMPORTS = """
from . import _binding
from ._lazy_functions import LazyFunctions
"""
WINDOW = ["offset_file: int", "buffer_size: int"]


class _Form(NamedTuple):
    """A signature, and the function of the binding that gets its arguments."""

    generic: str
    parameters: tuple[str, ...]
    result: str

    @property
    def signature(self) -> str:
        return f"({', '.join(['trexio_file: File', *self.parameters])}) -> {self.result}"


class _Function(NamedTuple):
    form: _Form
    subject: str  # the name of a field or a group
    doc: str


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


def named_stubs(spec: Spec) -> str:
    """What type checkers and editors read in place of the module."""
    functions = _functions(spec)
    body = "".join(
        f"\n\ndef {name}{function.form.signature}:\n    {function.doc!r}\n"
        for name, function in functions.items()
    )
    return f"{NOTICE}{PRELUDE}{TYPES}\n__all__ = {list(functions)!r}\n{body}"


def named_functions(spec: Spec) -> str:
    """The code of each form, and the table from which LazyFunctions makes the functions."""
    functions = _functions(spec)
    forms = list(dict.fromkeys(function.form for function in functions.values()))
    makers = [f"_form_{number}" for number in range(len(forms))]
    definitions = "".join(map(_maker, makers, forms))
    table = "\f".join(
        f"{name}\t{forms.index(function.form)}\t{function.subject}\t{function.doc}"
        for name, function in functions.items()
    )
    ending = f"_FUNCTIONS = LazyFunctions([{', '.join(makers)}], {table!r})"
    return f"{NOTICE}{PRELUDE}{IMPORTS}{definitions}\n\n{ending}\n_FUNCTIONS.offer_in(__name__)\n"


def _maker(name: str, form: _Form) -> str:
    """A function that makes those of one form, each of which calls a generic one."""
    parameter_names = [parameter.split(":")[0] for parameter in form.parameters]
    arguments = ", ".join(["trexio_file._handle", "subject", *parameter_names])
    call = f"_binding.{form.generic}({arguments})"
    body = call if form.result == "None" else f"return {call}"
    return (
        f"\n\ndef {name}(subject):\n    def {form.generic}{form.signature}:\n        {body}\n\n"
        f"    return {form.generic}\n"
    )


def _functions(spec: Spec) -> dict[str, _Function]:
    functions: dict[str, _Function] = {}
    for group in spec.groups:
        functions |= _presence(group.name, group.name, f"any field of the group {group.name}")
        for field in group.fields:
            functions |= _presence(field.key, field.name, field.name) | _accessors(field)
    return functions


def _function(name: str, parameters: list[str], result: str, generic: str, doc: str) -> _Function:
    return _Function(_Form(generic, tuple(parameters), result), name, doc)


def _presence(key: str, name: str, subject: str) -> dict[str, _Function]:
    has = _function(name, [], "bool", "has_field", f"Whether {subject} is stored.")
    delete = _function(name, [], "None", "delete_field", f"Delete {name}. Needs mode 'u'.")
    return {f"has_{key}": has, f"delete_{key}": delete}


def _accessors(field: Field) -> dict[str, _Function]:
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
