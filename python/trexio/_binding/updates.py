"""Writing several fields at once: in order, with their dimensions, and all or nothing."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _constants as c
from .arguments import encode, pack, pointer
from .exceptions import Error, check, refusal
from .fields import (
    COUNTER,
    VERSION,
    Field,
    declared_shape,
    define,
    describe,
    format_names,
    has_field,
)
from .handle import Handle
from .loader import ffi, lib
from .spin_blocks import SPIN_OF_DENSITY, SPINS, over_all_orbitals
from .streams import append_records, convert_records, try_records
from .values import check_shape, convert_value, read_array, read_int, write_value

if TYPE_CHECKING:
    from numpy.typing import NDArray

LIST = "determinant.list"
STAND_IN = "-stand-in"
NEEDED_BY_DETERMINANTS = ("mo.num", "electron.up_num", "electron.dn_num")

# The fields in the order of writing, each with its converted value.
Plan = list[tuple[Field, Any]]

_scratch_numbers = itertools.count()


def update(handle: Handle, values: Mapping[str, Any], *, infer: bool = True) -> None:
    plan, count = _plan(handle, values, infer)
    for field, _ in plan:
        _check_may_write(handle, field)
    _rehearse(handle, plan, count)
    if plan:
        _write_together(handle, plan)


def planned_update(handle: Handle, values: Mapping[str, Any]) -> Plan:
    """What an update in mode "u" would write, or its refusal. The file need only be readable."""
    plan, count = _plan(handle, values, infer=True)
    _rehearse(handle, plan, count)
    return plan


def _plan(handle: Handle, values: Mapping[str, Any], infer: bool) -> tuple[Plan, Any]:
    """With the number of determinants, if that is among the values."""
    fields = {name: describe(handle, name) for name in values}
    arrays = {name: _convert(handle, field, values[name]) for name, field in fields.items()}
    _widen_spin_blocks(handle, arrays)
    count = None
    if infer:
        arrays.pop(VERSION, None)
        count = arrays.pop(COUNTER, None)
        _infer_dimensions(handle, fields, arrays)
    ordered = sorted((describe(handle, name) for name in arrays), key=_rank)
    plan = [(field, arrays[field.name]) for field in ordered]
    if infer:
        plan = [(field, array) for field, array in plan if not _is_stored(handle, field, array)]
    return plan, count


def _write_together(handle: Handle, plan: Plan) -> None:
    """One call of the library, so that neither a commit nor Ctrl-C can come between two fields."""
    steps = [_step(handle, field, array) for field, array in plan]
    check(lib.update_fields(handle.pointer, steps, len(steps)))


def _step(handle: Handle, field: Field, array: Any) -> tuple[Any, ...]:
    """The members of an update_step. They keep its memory alive."""
    name = ffi.new("char[]", encode(field.name))
    if field.kind == "string":
        packed = pack(array, handle.place(field.name))
        return name, ffi.from_buffer(packed), len(packed), ffi.NULL, 0
    if not field.is_stream:
        return name, pointer(array), array.size, ffi.NULL, 0
    indices, values = array
    return name, pointer(values), values.size, pointer(indices, "int32_t"), indices.size


def _rank(field: Field) -> tuple[bool, int]:
    order = format_names()
    return field.kind != "scalar", order.get(field.name, len(order))


def _convert(handle: Handle, field: Field, value: object) -> Any:
    convert = convert_records if field.is_stream else convert_value
    return convert(field, value, handle.place(field.name))


def _widen_spin_blocks(handle: Handle, arrays: dict[str, Any]) -> None:
    for name in SPIN_OF_DENSITY.keys() & arrays.keys():
        if SPINS in arrays or has_field(handle, SPINS):
            spins = arrays[SPINS] if SPINS in arrays else read_array(handle, SPINS)
            arrays[name] = over_all_orbitals(name, arrays[name], spins)


def _infer_dimensions(handle: Handle, fields: dict[str, Field], arrays: dict[str, Any]) -> None:
    """Only an array of the field's rank tells its dimensions; sparse indices give just a bound."""
    for name, field in fields.items():
        if name not in arrays or field.kind in ("sparse", "determinants") or COUNTER in field.axes:
            continue
        array: NDArray[Any] = arrays[name][1] if field.is_stream else arrays[name]
        if array.ndim != len(field.axes):
            continue
        for axis, extent in zip(field.axes, array.shape):
            if isinstance(axis, str) and axis not in arrays and not has_field(handle, axis):
                arrays[axis] = np.array(extent, np.int64)


def _is_stored(handle: Handle, field: Field, array: Any) -> bool:
    """Whether a scalar is in the file with this very value."""
    if field.kind != "scalar" or not has_field(handle, field.name):
        return False
    return bool(array.tobytes() == read_array(handle, field.name).tobytes())


def _check_may_write(handle: Handle, field: Field) -> None:
    place = handle.place(field.name)
    if handle.mode == "r":
        raise refusal(c.TREXIO_READONLY, f"{place} cannot change: the file is open in mode 'r'")
    if has_field(handle, field.name) and handle.mode != "u":
        code = c.TREXIO_DSET_ALREADY_EXISTS if field.axes else c.TREXIO_ATTR_ALREADY_EXISTS
        raise refusal(code, f"{place} is already written; mode 'u' can replace it")


def _rehearse(handle: Handle, plan: Plan, count: NDArray[Any] | None) -> None:
    """Tries the plan on a file in memory, so that the rules stay in the library alone."""
    label = f"<rehearsal {next(_scratch_numbers)}>"
    scratch = Handle(label, "u")
    scratch.open(c.TREXIO_MEMORY)
    try:
        for name in _prerequisites([field for field, _ in plan]):
            if has_field(handle, name):
                write_value(scratch, name, read_int(handle, name))
        for field, array in plan:
            is_alone = count is None and sum(each.is_stream for each, _ in plan) == 1
            _try_write(handle, scratch, field, array, is_alone)
        _check_count(scratch if has_field(scratch, LIST) else handle, count)
    except Error as error:
        detail = error._detail.replace(label, handle.filename).replace(STAND_IN, "")
        raise type(error)(error.error, detail) from None
    finally:
        scratch.discard()


def _prerequisites(fields: list[Field]) -> set[str]:
    names = {field.name for field in fields}
    needed = {axis for field in fields for axis in field.axes if isinstance(axis, str)}
    if LIST in names:
        needed.update(NEEDED_BY_DETERMINANTS)
    return needed - names - {COUNTER}


def _first_stored(name: str, *handles: Handle) -> int | None:
    """An integer, from the first file that has it."""
    for handle in handles:
        if has_field(handle, name):
            return read_int(handle, name)
    return None


def _try_write(handle: Handle, scratch: Handle, field: Field, array: Any, is_alone: bool) -> None:
    """A stream `is_alone` if nothing else in the plan rests on its length."""
    if field.kind == "sparse" and COUNTER in field.axes and not has_field(scratch, LIST):
        # Only a list sets that dimension, so a private field with fixed extents stands in.
        sizes = [_first_stored(str(axis), scratch, handle) for axis in field.axes]
        if all(sizes):
            field = field._replace(name=field.name + STAND_IN, axes=tuple(filter(None, sizes)))
    if field.name not in format_names():
        define(scratch, field)
    if field.kind == "dense":  # there is no rule on its values, so it need not be copied
        check_shape(array, declared_shape(scratch, field), handle.place(field.name))
    elif field.is_stream and is_alone:
        try_records(scratch, field, *array)
    elif field.is_stream:
        append_records(scratch, field, *array)
    else:
        write_value(scratch, field.name, array)


def _check_count(handle: Handle, count: NDArray[Any] | None) -> None:
    if count is not None and count.ravel().tolist() != [_first_stored(COUNTER, handle)]:
        detail = f"{handle.place(COUNTER)} is the length of {LIST}, which is not {count}"
        raise refusal(c.TREXIO_INVALID_DETERMINANT_NUM, detail)
