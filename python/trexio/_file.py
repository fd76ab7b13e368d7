"""An open TREXIO file."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, MutableMapping
from typing import TYPE_CHECKING, Any

from . import _constants as c
from . import _convert, _fields, _streams, _update, _values
from ._binding import ffi, lib
from ._errors import Error, check, refusal
from ._fields import Field

if TYPE_CHECKING:
    from typing_extensions import Self

BACK_END_NAMES = {c.TREXIO_HDF5: "HDF5", c.TREXIO_TEXT: "text", c.TREXIO_MEMORY: "memory"}
CHUNK_RECORDS = 1 << 18


class File(MutableMapping[str, Any]):
    """A TREXIO file, and a mapping from names such as "nucleus.coord" to what it stores.

    Mode "r" reads; "w" creates or adds, and never truncates; "u" also overwrites and deletes.
    Without a back end, that of an existing file is used, and a new file is HDF5. A compression
    level from 1 to 9 applies to the arrays and streams that an HDF5 file gets.

    A sparse field is a pair (indices, values); the other streams are arrays with a record a row.
    """

    def __init__(
        self,
        filename: _convert.Path,
        mode: str = "r",
        back_end: int | None = None,
        *,
        info: object = None,
        compression: int = 0,
    ) -> None:
        self._open_marks: list[None] = []
        self._state = 0
        self.filename = os.fsdecode(filename)
        self.mode = mode
        self.info = info
        if back_end is None or back_end == c.TREXIO_AUTO:
            back_end = c.TREXIO_AUTO if os.path.exists(self.filename) else c.TREXIO_HDF5
        letter = mode.encode() if mode in ("r", "w", "u") else b"?"
        answer = ffi.new("int32_t*")
        self._handle = lib.trexio_open(
            _convert.path_bytes(filename),
            letter,
            _convert.integer(back_end, "back_end", 32),
            answer,
        )
        check(answer[0])
        self._open_marks.append(None)
        self.exists = True
        check(lib.trexio_get_back_end(self._handle, answer))
        self.back_end: int = answer[0]
        try:
            if compression:
                check(
                    lib.trexio_set_compression(
                        self._handle, _convert.integer(compression, "compression", 32)
                    )
                )
        except Error:
            self._discard()
            raise

    @property
    def isOpen(self) -> bool:
        return bool(self._open_marks)

    @property
    def state(self) -> int:
        return self.get_state() if self.isOpen else self._state

    def _discard(self) -> int:
        """Closes the handle and returns the exit code."""
        try:
            self._open_marks.pop()  # atomic, so that one of two threads does the closing
        except IndexError:
            return c.TREXIO_SUCCESS
        return int(lib.trexio_close(self._handle))

    def close(self) -> None:
        """Save and close. The data are saved even if this reports counts that disagree."""
        check(self._discard())

    def flush(self) -> None:
        """Save all that was written so far, and wait until the device has it."""
        check(lib.trexio_flush(self._handle))

    def inquire(self) -> bool:
        """Whether a TREXIO file is at this path. Also sets `exists`."""
        if self.back_end == c.TREXIO_MEMORY:
            self.exists = self.isOpen
        else:
            self.exists = lib.trexio_inquire(_convert.path_bytes(self.filename)) == c.TREXIO_SUCCESS
        return self.exists

    def get_state(self) -> int:
        """state.id, or 0 if it is absent."""
        state = ffi.new("int32_t*")
        check(lib.trexio_get_state(self._handle, state))
        self._state = int(state[0])
        return self._state

    def set_state(self, state: int) -> None:
        """Store state.id if it is absent, or in mode "u"."""
        check(lib.trexio_set_state(self._handle, _convert.integer(state, "state.id", 32)))
        self.get_state()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if error is None:
            self.close()
        else:
            self._close_or_warn()  # counts left uneven must not hide the error that caused that

    def __del__(self) -> None:
        if getattr(self, "_open_marks", None):
            self._close_or_warn()

    def _close_or_warn(self) -> None:
        try:
            self.close()
        except Error as error:
            warnings.warn(str(error), RuntimeWarning, stacklevel=3)

    # A file is an open resource first: it compares by identity, and is true when empty.
    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return id(self)

    def __bool__(self) -> bool:
        return True

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and "." in name and _fields.has(self, name)

    def __iter__(self) -> Iterator[str]:
        return iter(_fields.stored_names(self))

    def __len__(self) -> int:
        return len(_fields.stored_names(self))

    def _stored(self, name: str) -> Field:
        field = self.describe(name)
        if name not in self:
            code = c.TREXIO_DSET_MISSING if field.axes else c.TREXIO_ATTR_MISSING
            raise refusal(code, f"{_fields.place(self, name)} is not in the file")
        return field

    def __getitem__(self, name: str) -> Any:
        field = self._stored(name)
        return self.records(name) if field.is_stream else _values.read(self, field)

    def __setitem__(self, name: str, value: Any) -> None:
        if self.describe(name).is_stream:
            _update.update(self, {name: value}, infer=False)
        else:
            _values.write(self, name, value)

    def __delitem__(self, name: str) -> None:
        _fields.delete(self, self._stored(name).name)

    def update(self, values: Any = (), /, **more: Any) -> None:
        """Write several fields, given in any order. If one is refused, none is written.

        Missing dimensions are taken from the shapes of arrays. A scalar that is stored with the
        same value is left alone, as is metadata.package_version, so `b.update(a)` copies a file.
        """
        if isinstance(values, File):
            for name in values:
                self.define(values.describe(name))
        _update.update(self, dict(values, **more))

    def describe(self, name: str) -> Field:
        """The kind, type and axes of a field of the format, or of a private one in this file."""
        return _fields.describe(self, name)

    def define(self, field: Field) -> None:
        """Make a private field known to this file, so that it can be written."""
        try:
            is_known = self.describe(field.name) == field
        except KeyError:
            is_known = False
        if not is_known:
            _fields.define(self, field)

    def shape(self, name: str) -> tuple[int, ...]:
        """The shape of a stored field, without reading it. For a stream it is (records,)."""
        field = self._stored(name)
        return (
            (_streams.size(self, name),) if field.is_stream else _fields.stored_shape(self, field)
        )

    def records(self, name: str, start: int = 0, stop: int | None = None) -> Any:
        """The records of a stream from start up to stop, which count as in a slice."""
        window = range(_streams.size(self, name))[start:stop]
        return _streams.read_records(self, self.describe(name), window.start, len(window))

    def chunks(self, name: str, size: int = CHUNK_RECORDS) -> Iterator[Any]:
        """The records of a stream, at most `size` at a time."""
        if size < 1:
            raise refusal(
                c.TREXIO_INVALID_ARG_2,
                f"{_fields.place(self, name)}: a chunk holds at least 1 record",
            )
        return (
            self.records(name, start, start + size)
            for start in range(0, _streams.size(self, name), size)
        )

    def append(self, name: str, records: Any, values: Any = None) -> None:
        """Add records to a stream. A sparse field takes indices and values, apart or as a pair."""
        field, place = self.describe(name), _fields.place(self, name)
        if not field.is_stream or (values is not None and field.kind != "sparse"):
            raise refusal(
                c.TREXIO_INVALID_ARG_2, f"{place} is {field.kind}, and cannot take these records"
            )
        _streams.append(
            self,
            field,
            *_streams.convert(field, records if values is None else (records, values), place),
        )

    def __repr__(self) -> str:
        if not self.isOpen:
            return f"<trexio.File {self.filename!r}, closed>"
        head = (
            f"<trexio.File {self.filename!r}, mode {self.mode!r}, {BACK_END_NAMES[self.back_end]}"
        )
        try:
            names = list(self)
            counts = [f"{name}={self[name]}" for name in names if name.endswith(".num")]
        except Error as error:
            return f"{head}: {error}>"
        groups = ", ".join(dict.fromkeys(name.split(".")[0] for name in names))
        return f"{head}: {'; '.join([f'{len(names)} fields in {groups}', *counts])}>"


def flush(trexio_file: File) -> None:
    """Save all that was written so far, and wait until the device has it."""
    trexio_file.flush()
