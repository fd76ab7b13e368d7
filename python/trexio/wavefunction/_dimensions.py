"""Whether the data in a file would still fit after a dimension or a stream has been replaced."""

from __future__ import annotations

import itertools

from .._binding import COUNTER, Field, InvalidValueError
from .._constants import TREXIO_MEMORY
from .._file import File, get_int64_num
from .._support import Array, DataError

LIST = "determinant.list"
OF_DETERMINANTS = ("mo.num", "electron.up_num", "electron.dn_num")

_scratch_numbers = itertools.count()


def _dimensions(field: Field) -> list[str]:
    if field.name == LIST:
        return list(OF_DETERMINANTS)
    return [axis for axis in field.axes if isinstance(axis, str)]


def _try_records(f: File, field: Field, sizes: dict[str, int]) -> None:
    """Each chunk is tried on a file in memory, so that the rules stay in the library alone."""
    for chunk in f.chunks(field.name):
        scratch = File(f"<fit {next(_scratch_numbers)}>", "w", TREXIO_MEMORY)
        try:
            scratch.update(sizes)
            scratch.append(field.name, chunk)
        finally:
            scratch._discard()


def _fits(f: File, field: Field, change: dict[str, int]) -> bool:
    """An array that cannot be read as it is does not fit."""
    sizes = {name: f[name] for name in _dimensions(field) if name in f} | change
    try:
        if field.kind in ("sparse", "determinants") and COUNTER not in sizes:
            _try_records(f, field, sizes)
            return True
        if field.kind == "sparse":
            limits = [sizes.get(str(axis), 0) for axis in field.axes]
            return all((indices < limits).all() for indices, _ in f.chunks(field.name))
        shape = f.shape(field.name)
    except (InvalidValueError, KeyError):
        return False
    return all(sizes.get(str(axis), length) == length for axis, length in zip(field.axes, shape))


def broken_by(f: File, name: str, value: Array) -> list[str]:
    """The fields that fit now, and would not with this value of a scalar."""
    fields = [field for field in map(f.describe, f) if name in _dimensions(field)]
    return [
        field.name
        for field in fields
        if not _fits(f, field, {name: value.item()}) and _fits(f, field, {})
    ]


def require_one_for_each(f: File, field: Field, values: Array) -> None:
    """A stream that is not sparse has a record for each of the things that its dimension counts."""
    place = f"{f.filename}: {field.name}"
    if values.size == 0:
        raise DataError(f"{place} needs at least one record")
    if field.name == LIST:
        count = values.size // (2 * get_int64_num(f))
        others = [each for each in map(f.describe, f) if each.name.startswith("determinant.")]
        broken = [e.name for e in others if e.kind == "buffered" and f.shape(e.name) != (count,)]
        if "csf.det_coefficient" in f and count != f.get(COUNTER):
            broken.append("csf.det_coefficient")
        if broken:
            raise DataError(
                f"{place} cannot have {count} determinants, as {', '.join(broken)} would no "
                "longer fit; delete those first"
            )
    elif field.kind == "buffered":
        for dimension in _dimensions(field):
            if f.get(dimension, values.size) != values.size:
                raise DataError(
                    f"{place} takes {dimension} = {f[dimension]} values, not {values.size}"
                )
