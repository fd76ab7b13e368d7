"""The named C functions of each field, as data that the C and Fortran emitters share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

from .model import Field, Group, Kind


class Passing(Enum):
    VALUE = "value"
    RESULT = "result"  # pointer to one value that the call sets
    UPDATE = "update"  # pointer to one value that the call reads and sets
    INPUT = "input"  # array that the call reads
    OUTPUT = "output"  # array that the call fills


@dataclass(frozen=True)
class Parameter:
    name: str
    c_type: str
    passing: Passing = Passing.VALUE


@dataclass(frozen=True)
class Function:
    """A function whose first parameter, the file, is implied."""

    name: str
    parameters: tuple[Parameter, ...]
    generic: str  # the hand-written function that does the work
    arguments: str  # what that function takes after the file and the field


ELEMENT_TYPES = {
    "int32_t": "TREXIO_TYPE_INT32",
    "int64_t": "TREXIO_TYPE_INT64",
    "float": "TREXIO_TYPE_FLOAT32",
    "double": "TREXIO_TYPE_FLOAT64",
}
# The C type that goes with each suffix of a function's name.
FLOAT_TYPES = {"": "double", "_32": "float", "_64": "double"}
INTEGER_TYPES = {"": "int32_t", "_32": "int32_t", "_64": "int64_t"}
UNCOUNTED = "TRX_UNCOUNTED"


def group_functions(group: Group) -> list[Function]:
    return [
        Function(f"trexio_{verb}_{group.name}", (), f"trx_{verb}", "") for verb in ("has", "delete")
    ]


def field_functions(field: Field) -> list[Function]:
    functions = [Function(f"trexio_has_{field.key}", (), "trx_has", "")]
    if field.is_stream:
        accessors = _stream_functions
    elif field.kind is Kind.STRING:
        accessors = _string_functions
    else:
        accessors = _number_functions
    functions += accessors(field, "read")
    if field.is_writable:
        functions += accessors(field, "write")
    if field.kind in (Kind.SPARSE, Kind.BUFFERED):
        size = Parameter("size", "int64_t", Passing.RESULT)
        functions.append(Function(f"trexio_read_{field.key}_size", (size,), "trx_size", "size"))
    return functions


def _array(verb: str, name: str, c_type: str) -> Parameter:
    return Parameter(name, c_type, Passing.OUTPUT if verb == "read" else Passing.INPUT)


def _number_functions(field: Field, verb: str) -> Iterator[Function]:
    generic = f"trx_{verb}_numbers"
    c_types = FLOAT_TYPES if field.is_float else INTEGER_TYPES
    for suffix, c_type in c_types.items():
        name = f"{field.key}{suffix}"
        element = ELEMENT_TYPES[c_type]
        if field.kind is Kind.SCALAR:
            value = Parameter("num", c_type, Passing.RESULT if verb == "read" else Passing.VALUE)
            address = "num" if verb == "read" else "&num"
            yield Function(f"trexio_{verb}_{name}", (value,), generic, f"{address}, 1, {element}")
            continue
        array = _array(verb, "dset", c_type)
        count = Parameter("dim", "int64_t")
        yield Function(f"trexio_{verb}_{name}", (array,), generic, f"dset, {UNCOUNTED}, {element}")
        yield Function(
            f"trexio_{verb}_safe_{name}", (array, count), generic, f"dset, dim, {element}"
        )


def _string_functions(field: Field, verb: str) -> Iterator[Function]:
    def function(suffix: str, array: Parameter, generic: str) -> Function:
        name = f"trexio_{verb}_{field.key}{suffix}"
        parameters = (array, Parameter("max_str_len", "int32_t"))
        return Function(name, parameters, generic, f"{array.name}, max_str_len")

    if field.shape:
        yield function("", _array(verb, "dset", "char*"), f"trx_{verb}_string_array")
        yield function("_low", _array(verb, "dset", "char"), f"trx_{verb}_joined_strings")
    else:
        yield function("", _array(verb, "str", "char"), f"trx_{verb}_string")


def _stream_functions(field: Field, verb: str) -> Iterator[Function]:
    window = (
        Parameter("offset_file", "int64_t"),
        Parameter("buffer_size", "int64_t", Passing.UPDATE if verb == "read" else Passing.VALUE),
    )
    if field.kind is Kind.SPARSE:
        arrays = [_array(verb, "index_sparse", "int32_t"), _array(verb, "value_sparse", "double")]
    elif field.kind is Kind.BUFFERED:
        arrays = [_array(verb, "dset", "double")]
    else:
        arrays = [_array(verb, "list", "int64_t")]
    for prefix in ("", "safe_"):
        parameters = list(window)
        arguments = [parameter.name for parameter in window]
        if field.kind is not Kind.SPARSE:
            arguments += ["NULL", UNCOUNTED]
        for array in arrays:
            if prefix == "safe_":
                length = Parameter(f"{array.name}_size", "int64_t")
                parameters += [array, length]
                arguments += [array.name, length.name]
            else:
                parameters.append(array)
                arguments += [array.name, UNCOUNTED]
        name = f"trexio_{verb}_{prefix}{field.key}"
        yield Function(name, tuple(parameters), f"trx_{verb}_records", ", ".join(arguments))
