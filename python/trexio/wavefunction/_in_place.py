"""Sets and deletes fields of a stored file.

Mode "u" marks a file as it is opened. So whatever can be refused is refused while it is only read.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from .._binding import COUNTER, VERSION, Error, format_names, planned_update
from .._constants import TREXIO_INVALID_DETERMINANT_NUM, TREXIO_INVALID_ELECTRON_NUM
from .._file import File
from .._model import BOOKKEEPING, inherited_names, linked_file, load
from .._remote import remote_or_none
from .._support import DataError, PathLike
from ._dimensions import broken_by, require_one_for_each
from ._dropping import named_by, needs_of, require_same_meaning
from ._given_records import as_records

SPIN_COUNTS = ("electron.up_num", "electron.dn_num")
ELECTRON_COUNTS = ("electron.num", *SPIN_COUNTS)


@contextmanager
def _editing(path: PathLike, mode: str) -> Iterator[File]:
    """Closing saves, and then reports counts that disagree. Those did so before the edit."""
    f = File(path, mode)
    try:
        yield f
        try:
            f.close()
        except Error as error:
            if error.error not in (TREXIO_INVALID_DETERMINANT_NUM, TREXIO_INVALID_ELECTRON_NUM):
                raise
    finally:
        f._discard()


def _require_closable(f: File, going: Container[str]) -> None:
    """Closing reads these, and would tell of damage in them only after it has saved the edit."""
    staying = [name for name in f if name not in going]
    for name in (*ELECTRON_COUNTS, COUNTER):
        if name in staying:
            f[name]
    if "determinant.coefficient" in staying:
        f.shape("determinant.coefficient")


def _lacks_spin(f: File) -> bool:
    return "electron.num" in f and not any(each in f for each in SPIN_COUNTS)


def _electron_counts(f: File, name: str, value: int) -> dict[str, int]:
    """The other counts that closing the file would change along with this one."""
    counts = {each: f[each] for each in SPIN_COUNTS if each in f} | {name: value}
    if not counts.keys() & SPIN_COUNTS:
        return {}
    # A file that knows only its number of electrons keeps that.
    rest = f["electron.num"] - value if len(counts) == 1 and _lacks_spin(f) else 0
    spins = {each: counts.get(each, rest) for each in SPIN_COUNTS}
    total = sum(spins.values())
    if min(spins.values()) < 0 or total == 0:
        up, down = spins.values()
        raise DataError(f"{f.filename} cannot have {up} up and {down} down electrons")
    if counts.get("electron.num", total) != total:
        raise DataError(
            f"{f.filename}: {name} is the sum of {' and '.join(SPIN_COUNTS)}; set those"
        )
    counts = spins | {"electron.num": total}
    return {each: count for each, count in counts.items() if f.get(each) != count}


def _planned_values(f: File, name: str, value: Any) -> dict[str, Any]:
    """What is to be written: the field unless it has that value, and those that follow from it."""
    if name == VERSION:
        raise DataError(f"{name} tells how the file is laid out, and cannot be changed")
    if f.describe(name).is_stream:
        value = as_records(f.describe(name), value, f"{f.filename}: {name}")
    values: dict[str, Any] = {}
    for field, converted in planned_update(f._handle, {name: value}):
        values[field.name] = converted
        if field.is_stream:
            require_one_for_each(f, field, converted[1])
        if field.is_stream and field.kind != "sparse":
            values[field.name] = converted[1]
        if field.kind == "scalar" and (broken := broken_by(f, field.name, converted)):
            raise DataError(
                f"{f.filename}: {field.name} cannot be {converted}, as {', '.join(broken)} would "
                "no longer fit; delete those first"
            )
        if field.name in ELECTRON_COUNTS:
            values |= _electron_counts(f, field.name, converted.item())
    return values


def set_field(path: PathLike, name: str, value: Any) -> list[str]:
    """Stores a field in an existing TREXIO file, in place, whole or not at all.

    It returns the fields that were written: missing dimensions and electron.num follow from the
    value. A dimension that stored data would no longer fit is refused. A stream is replaced as a
    whole; a sparse one takes the pair (indices, values), a dictionary with those keys, or a table
    with the indices and the value in each row. Replacing a field sets metadata.unsafe.
    """
    path = remote_or_none(path) or path
    with File(path) as f:
        values = _planned_values(f, name, value)
        _require_closable(f, values)
        replaces = any(each in f for each in values)
    if values:
        with _editing(path, "u" if replaces else "w") as f:
            f.update(values)
    return list(values)


def _stored_under(f: File, word: str) -> list[str]:
    names = named_by(word, f)
    if not names and named_by(word, format_names()):
        raise DataError(f"{f.filename} has no {word}")
    if not names:
        raise DataError(f"'{word}' is neither a field nor a group")
    if word == "metadata":
        return [name for name in names if name not in BOOKKEEPING]
    return names


def _require_deletable(f: File, gone: set[str]) -> None:
    if VERSION in gone:
        raise DataError(f"{VERSION} tells how the file is laid out, and cannot be deleted")
    staying = [name for name in SPIN_COUNTS if name in f and name not in gone]
    if staying and gone & set(ELECTRON_COUNTS):
        raise DataError(
            f"{f.filename}: the counts of electrons are completed from {' and '.join(staying)}; "
            "delete the group electron"
        )


def _require_unneeded(path: PathLike, f: File, gone: set[str]) -> None:
    """A dimension may stay without its arrays."""
    data = load(path, damaged={})
    staying = [name for name in f if name not in gone and f.describe(name).kind != "scalar"]
    needing = [name for name in staying if needs_of(data, name) & gone]
    if needing:
        needed = sorted(gone & set().union(*(needs_of(data, name) for name in needing)))
        raise DataError(
            f"{f.filename}: {', '.join(needing)} cannot be read without {', '.join(needed)}; "
            "delete those too"
        )
    require_same_meaning(data, gone)


def _require_unneeded_by_states(path: PathLike, f: File, gone: set[str]) -> None:
    """Further states take from the main file what their own fields need, such as the determinants."""
    if f.get("state.id", 0):
        return
    for file_name in f.get("state.file_name", [])[1:]:
        try:
            linked = linked_file(path, file_name)
            own = load(linked, damaged={})
        except Error:  # a broken link is for check to report
            continue
        taken = gone.intersection(inherited_names(own.fields, f))
        state = replace(own, fields=dict.fromkeys(taken) | own.fields)
        needing = [name for name in own.fields if needs_of(state, name) & taken]
        if needing:
            raise DataError(
                f"{linked}: {', '.join(needing)} cannot be read without what it takes from "
                f"{f.filename}; delete those there first"
            )


def _delete_all(f: File, names: list[str]) -> None:
    for name in names:
        if name in f:
            del f[name]


def delete_fields(path: PathLike, names: str | Iterable[str]) -> list[str]:
    """Deletes fields or groups from a TREXIO file, in place, all or none, and returns the fields.

    It is refused if one is not stored, or if what stays needs it, as an array needs its dimension.
    It sets metadata.unsafe.
    """
    words = [names] if isinstance(names, str) else list(names)
    path = remote_or_none(path) or path
    with File(path) as f:
        gone = {name for word in words for name in _stored_under(f, word)}
        if "determinant.list" in gone:
            gone.add(COUNTER)
        _require_deletable(f, gone)
        _require_closable(f, gone)
        _require_unneeded(path, f, gone)
        _require_unneeded_by_states(path, f, gone)
        ordered = [name for name in f if name in gone]
    if ordered:
        with _editing(path, "u") as f:
            try:
                _delete_all(f, ordered[::-1])
            except KeyboardInterrupt:  # closing saves, and must not save a part
                _delete_all(f, ordered[::-1])
                raise
    return ordered
