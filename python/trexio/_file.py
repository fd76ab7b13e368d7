"""An open TREXIO file."""

from __future__ import annotations

import _thread
import os
import warnings
from collections.abc import Iterator, Mapping, MutableMapping
from typing import IO, TYPE_CHECKING, Any, cast

from . import _binding
from . import _constants as c
from ._binding import BACK_END_NAMES, CHUNK_RECORDS, Error, Field, Handle, refusal

if TYPE_CHECKING:
    from typing_extensions import Self

    from ._remote import Remote


def _as_remote(
    place: object, back_end: int | None, options: Mapping[str, Any] | None
) -> Remote | None:
    """None for a path, which nearly always is told without importing anything."""
    is_path = (
        "://" not in place if isinstance(place, str) else isinstance(place, (bytes, os.PathLike))
    )
    if (is_path and not options) or back_end == c.TREXIO_MEMORY:
        return None
    from ._remote import remote_or_none

    return remote_or_none(place, options)


class File(MutableMapping[str, Any]):
    """A TREXIO file, and a mapping from names such as "nucleus.coord" to what it stores.

    Mode "r" reads; "w" creates or adds, and never truncates; "u" also overwrites and deletes.
    Without a back end, that of an existing file is used, and a new file is HDF5. A compression
    level from 1 to 9 applies to the arrays and streams that an HDF5 file gets.

    The file may also be a URL, with the `storage_options` of fsspec, or an open binary file.
    Reading fetches only what it needs, and what is written is uploaded by `close`.

    A sparse field is a pair (indices, values); the other streams are arrays with a record a row.
    """

    def __init__(
        self,
        filename: _binding.Path | IO[bytes] | Remote,
        mode: str = "r",
        back_end: int | None = None,
        *,
        info: object = None,
        compression: int = 0,
        storage_options: Mapping[str, Any] | None = None,
    ) -> None:
        self._state = 0
        self.info = info
        self._remote = _as_remote(filename, back_end, storage_options)
        if self._remote is not None and (path := self._remote.as_path()):
            filename, self._remote = path, None
        if self._remote is None:
            self._open_path(cast("_binding.Path", filename), mode, back_end)
        else:
            from ._remote import open_remote

            self._handle = open_remote(self._remote, mode, back_end)
        self.exists = True
        self.back_end = self._handle.back_end()
        try:
            if compression:
                self._handle.set_compression(compression)
        except Error:
            self._discard()
            raise

    def _open_path(self, path: _binding.Path, mode: str, back_end: int | None) -> None:
        self._handle = Handle(path, mode)
        if back_end is None or back_end == c.TREXIO_AUTO:
            back_end = c.TREXIO_AUTO if os.path.exists(self.filename) else c.TREXIO_HDF5
        self._handle.open(back_end)

    @property
    def filename(self) -> str:
        """The name under which it was opened."""
        return self._handle.filename

    @filename.setter
    def filename(self, filename: str) -> None:
        self._handle.filename = filename

    @property
    def mode(self) -> str:
        """One of "r", "w" and "u"."""
        return self._handle.mode

    @mode.setter
    def mode(self, mode: str) -> None:
        self._handle.mode = mode

    @property
    def isOpen(self) -> bool:
        """True until it is closed."""
        return self._handle.is_open

    @property
    def state(self) -> int:
        """As get_state(), but also after closing."""
        return self.get_state() if self.isOpen else self._state

    def _discard(self) -> None:
        """Closes, and keeps quiet about the outcome."""
        self._handle.discard()

    def close(self) -> None:
        """Save and close. The data are saved even if this reports counts that disagree."""
        self._handle.close()

    def flush(self) -> None:
        """Save all that was written so far, and wait until the device has it."""
        self._handle.flush()

    def inquire(self) -> bool:
        """Whether a TREXIO file is at this path. Also sets `exists`."""
        if self.back_end == c.TREXIO_MEMORY:
            self.exists = self.isOpen
        elif self._remote is not None:
            self.exists = self.isOpen or self._remote.exists()
        else:
            self.exists = _binding.is_trexio_file(self.filename)
        return self.exists

    def get_state(self) -> int:
        """state.id, or 0 if it is absent."""
        self._state = self._handle.get_state()
        return self._state

    def set_state(self, state: int) -> None:
        """Store state.id if it is absent, or in mode "u"."""
        self._handle.set_state(state)
        self.get_state()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if error is None:
            self.close()
        else:
            self._close_or_warn()  # counts left uneven must not hide the error that caused that

    def __del__(self) -> None:
        if not hasattr(self, "_handle") or not self.isOpen:
            return
        if _thread.get_ident() in _binding.unsafe_to_close:
            _thread.start_new_thread(self._close_or_warn, ())
        else:
            self._close_or_warn()

    def _close_or_warn(self) -> None:
        self._handle.abandon()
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
        return isinstance(name, str) and "." in name and _binding.has_field(self._handle, name)

    def __iter__(self) -> Iterator[str]:
        return iter(_binding.stored_names(self._handle))

    def __len__(self) -> int:
        return len(_binding.stored_names(self._handle))

    def _stored(self, name: str) -> Field:
        field = self.describe(name)
        if name not in self:
            code = c.TREXIO_DSET_MISSING if field.axes else c.TREXIO_ATTR_MISSING
            raise refusal(code, f"{self._handle.place(name)} is not in the file")
        return field

    def __getitem__(self, name: str) -> Any:
        field = self._stored(name)
        return self.records(name) if field.is_stream else _binding.read_value(self._handle, field)

    def __setitem__(self, name: str, value: Any) -> None:
        if self.describe(name).is_stream:
            _binding.update(self._handle, {name: value}, infer=False)
        else:
            _binding.write_value(self._handle, name, value)

    def __delitem__(self, name: str) -> None:
        field = self._stored(name)
        _binding.delete_field(self._handle, field.name)

    def update(self, values: Any = (), /, **more: Any) -> None:
        """Write several fields, given in any order. If one is refused, none is written.

        Missing dimensions are taken from the shapes of arrays. A scalar that is stored with the
        same value is left alone, as is metadata.package_version, so `b.update(a)` copies a file.
        """
        if isinstance(values, File):
            for name in values:
                self.define(values.describe(name))
        _binding.update(self._handle, dict(values, **more))

    def describe(self, name: str) -> Field:
        """The kind, type and axes of a field of the format, or of a private one in this file."""
        return _binding.describe(self._handle, name)

    def define(self, field: Field) -> None:
        """Make a private field known to this file, so that it can be written."""
        try:
            is_known = self.describe(field.name) == field
        except KeyError:
            is_known = False
        if not is_known:
            _binding.define(self._handle, field)

    def shape(self, name: str) -> tuple[int, ...]:
        """The shape of a stored field, without reading it. For a stream it is (records,)."""
        field = self._stored(name)
        if field.is_stream:
            return (_binding.stream_size(self._handle, name),)
        return _binding.stored_shape(self._handle, field)

    def records(self, name: str, start: int = 0, stop: int | None = None) -> Any:
        """The records of a stream from start up to stop, which count as in a slice."""
        window = range(_binding.stream_size(self._handle, name))[start:stop]
        return _binding.read_records(self._handle, self.describe(name), window.start, len(window))

    def chunks(self, name: str, size: int = CHUNK_RECORDS) -> Iterator[Any]:
        """The records of a stream, at most `size` at a time."""
        if size < 1:
            detail = f"{self._handle.place(name)}: a chunk holds at least 1 record"
            raise refusal(c.TREXIO_INVALID_ARG_2, detail)
        starts = range(0, _binding.stream_size(self._handle, name), size)
        return (self.records(name, start, start + size) for start in starts)

    def append(self, name: str, records: Any, values: Any = None) -> None:
        """Add records to a stream. A sparse field takes indices and values, apart or as a pair."""
        field = self.describe(name)
        place = self._handle.place(name)
        if not field.is_stream or (values is not None and field.kind != "sparse"):
            detail = f"{place} is {field.kind}, and cannot take these records"
            raise refusal(c.TREXIO_INVALID_ARG_2, detail)
        if values is not None:
            records = (records, values)
        indices, words = _binding.convert_records(field, records, place)
        _binding.append_records(self._handle, field, indices, words)

    def _chunks_to_copy(self, name: str) -> Iterator[Any]:
        """As `chunks`, but indices may be as narrow as they are stored."""
        field = self.describe(name)
        size = _binding.stream_size(self._handle, name)
        for start in range(0, size, CHUNK_RECORDS):
            stop = min(size, start + CHUNK_RECORDS)
            narrow = _binding.read_narrow(self._handle, field, range(start, stop))
            yield narrow or self.records(name, start, stop)

    def _append_copied(self, name: str, chunk: Any) -> None:
        if not _binding.append_narrow(self._handle, self.describe(name), chunk):
            self.append(name, chunk)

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
        facts = [f"{len(names)} fields in {groups}", *counts]
        return f"{head}: {'; '.join(facts)}>"


def flush(trexio_file: File) -> None:
    """Save all that was written so far, and wait until the device has it."""
    trexio_file.flush()


def get_int64_num(trexio_file: File) -> int:
    """The number of 64-bit words that one spin of a determinant takes: ceil(mo.num / 64)."""
    return _binding.words_per_spin(trexio_file._handle)
