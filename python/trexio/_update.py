"""Writing several fields at once: in order, with their dimensions, and all or nothing."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _constants as c
from . import _fields, _streams, _values
from ._errors import Error, refusal
from ._fields import Field

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ._file import File

COUNTER, LIST = "determinant.num", "determinant.list"
VERSION = "metadata.package_version"
STAND_IN = "-stand-in"
NEEDED_BY_DETERMINANTS = ("mo.num", "electron.up_num", "electron.dn_num")

_scratch_numbers = itertools.count()


def update(file: File, values: Mapping[str, Any], *, infer: bool = True) -> None:
    fields = {name: _fields.describe(file, name) for name in values}
    arrays = {name: _convert(file, field, values[name]) for name, field in fields.items()}
    if infer:
        arrays.pop(VERSION, None)
        _infer_dimensions(file, fields, arrays)
    order = _fields.format_names()
    plan = [
        (_fields.describe(file, name), arrays[name])
        for name in sorted(arrays, key=lambda name: _rank(_fields.describe(file, name), order))
        if not (infer and _is_stored_already(file, name, arrays[name]))
    ]
    count = next((array for field, array in plan if field.name == COUNTER), None) if infer else None
    plan = [(field, array) for field, array in plan if count is None or field.name != COUNTER]
    for field, _ in plan:
        _check_may_write(file, field)
    _rehearse(file, plan, count)
    for field, array in plan:
        _write(file, field, array)


def _rank(field: Field, order: dict[str, int]) -> tuple[bool, int]:
    return field.kind != "scalar", order.get(field.name, len(order))


def _convert(file: File, field: Field, value: object) -> Any:
    return (_streams if field.is_stream else _values).convert(
        field, value, _fields.place(file, field.name)
    )


def _infer_dimensions(file: File, fields: dict[str, Field], arrays: dict[str, Any]) -> None:
    """Only an array of the field's rank tells its dimensions; sparse indices give just a bound."""
    for name, field in fields.items():
        if name not in arrays or field.kind in ("sparse", "determinants") or COUNTER in field.axes:
            continue
        array: NDArray[Any] = arrays[name][1] if field.is_stream else arrays[name]
        for axis, extent in zip(field.axes, array.shape if array.ndim == len(field.axes) else ()):
            if isinstance(axis, str) and axis not in arrays and not _fields.has(file, axis):
                arrays[axis] = np.array(extent, np.int64)


def _is_stored_already(file: File, name: str, array: Any) -> bool:
    if (
        _fields.describe(file, name).kind != "scalar"
        or name == COUNTER
        or not _fields.has(file, name)
    ):
        return False
    return bool(array.tobytes() == _values.read_array(file, name).tobytes())


def _check_may_write(file: File, field: Field) -> None:
    place = _fields.place(file, field.name)
    if file.mode == "r":
        raise refusal(c.TREXIO_READONLY, f"{place} cannot change: the file is open in mode 'r'")
    if _fields.has(file, field.name) and file.mode != "u":
        code = c.TREXIO_DSET_ALREADY_EXISTS if field.axes else c.TREXIO_ATTR_ALREADY_EXISTS
        raise refusal(code, f"{place} is already written; mode 'u' can replace it")


def _write(file: File, field: Field, array: Any) -> None:
    if not field.is_stream:
        _values.write(file, field.name, array)
        return
    if _fields.has(file, field.name):
        _fields.delete(file, field.name)
    _streams.append(file, field, *array)


def _rehearse(file: File, plan: list[tuple[Field, Any]], count: NDArray[Any] | None) -> None:
    """Tries the plan on a file in memory, so that the rules stay in the library alone."""
    label = f"<rehearsal {next(_scratch_numbers)}>"
    scratch = type(file)(label, "u", c.TREXIO_MEMORY)
    try:
        for name in _prerequisites([field for field, _ in plan]):
            if name in file:
                _values.write(scratch, name, file[name])
        for field, array in plan:
            _try_write(file, scratch, field, array)
        _check_count(scratch if LIST in scratch else file, count)
    except Error as error:
        detail = error._detail.replace(label, file.filename).replace(STAND_IN, "")
        raise type(error)(error.error, detail) from None
    finally:
        scratch._discard()


def _prerequisites(fields: list[Field]) -> set[str]:
    names = {field.name for field in fields}
    needed = {axis for field in fields for axis in field.axes if isinstance(axis, str)}
    return needed.union(NEEDED_BY_DETERMINANTS if LIST in names else ()) - names - {COUNTER}


def _try_write(file: File, scratch: File, field: Field, array: Any) -> None:
    if field.kind == "sparse" and COUNTER in field.axes and LIST not in scratch:
        # Only a list sets that dimension, so a private field with fixed extents stands in.
        sizes = [(scratch if axis in scratch else file).get(str(axis)) for axis in field.axes]
        if all(sizes):
            field = field._replace(
                name=field.name + STAND_IN, axes=tuple(map(int, filter(None, sizes)))
            )
    if field.name not in _fields.format_names():
        _fields.define(scratch, field)
    if field.kind == "dense":  # there is no rule on its values, so it need not be copied
        _values.check_shape(
            array, _fields.declared_shape(scratch, field), _fields.place(file, field.name)
        )
    else:
        _write(scratch, field, array)


def _check_count(file: File, count: NDArray[Any] | None) -> None:
    if count is not None and count.ravel().tolist() != [file.get(COUNTER)]:
        detail = f"{_fields.place(file, COUNTER)} is the length of {LIST}, which is not {count}"
        raise refusal(c.TREXIO_INVALID_DETERMINANT_NUM, detail)
