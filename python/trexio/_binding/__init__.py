"""Calls of the C library, on a bare handle."""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from .arguments import Path, numbers
from .bitfields import (
    to_bitfield_list,
    to_bitfields,
    to_orbital_list,
    to_orbital_list_up_dn,
    to_orbitals,
)
from .elements import element_name_of_symbol, element_number_of_symbol, element_symbol_of_number
from .exceptions import (
    AccessError,
    AlreadyWrittenError,
    Error,
    FileMissingError,
    InvalidValueError,
    LockError,
    MissingFieldError,
    StorageError,
    check,
    known_names,
    refusal,
    string_of_error,
    with_known_names,
    wrong_type,
)
from .fields import (
    COUNTER,
    VERSION,
    Field,
    define,
    delete_field,
    describe,
    foreign_objects,
    format_field,
    format_names,
    has_field,
    is_protected,
    stored_names,
    stored_shape,
)
from .handle import BACK_END_NAMES, Handle, unsafe_to_close
from .library import (
    _cp,
    await_signal,
    exchange_paths,
    has_back_end,
    has_sound_heaps,
    hdf5_version,
    info,
    is_trexio_file,
    lift_deadline,
    open_source,
    recover,
    sync_path,
    thread_count,
)
from .numerical_orbitals import convert_nao_radius, evaluate_nao_radial, evaluate_nao_radial_all
from .streams import (
    CHUNK_RECORDS,
    append_records,
    convert_records,
    read_buffered,
    read_records,
    read_sparse,
    stream_size,
    words_per_spin,
    write_buffered,
    write_sparse,
)
from .updates import planned_update, update
from .values import (
    read_array,
    read_float,
    read_int,
    read_string,
    read_strings,
    read_value,
    write_value,
)

# What only the tools use stays out of `import trexio`.
_LOADED_ON_USE = {
    "DeterminantKernels": ".determinant_kernels",
    "GaussianKernels": ".gaussian_kernels",
    "SqueezedLines": ".number_tables",
    "append_narrow": ".narrow_records",
    "open_to_salvage": ".salvage",
    "overlooked_damage": ".salvage",
    "parse_table": ".number_tables",
    "possible_names": ".salvage",
    "print_table": ".number_tables",
    "read_narrow": ".narrow_records",
    "squeeze_lines": ".number_tables",
}

if TYPE_CHECKING:
    from .determinant_kernels import DeterminantKernels
    from .gaussian_kernels import GaussianKernels
    from .narrow_records import append_narrow, read_narrow
    from .number_tables import SqueezedLines, parse_table, print_table, squeeze_lines
    from .salvage import open_to_salvage, overlooked_damage, possible_names
else:

    def __getattr__(name: str) -> Any:
        if name not in _LOADED_ON_USE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = getattr(importlib.import_module(_LOADED_ON_USE[name], __name__), name)
        globals()[name] = value
        return value


__all__ = [
    "BACK_END_NAMES",
    "CHUNK_RECORDS",
    "COUNTER",
    "VERSION",
    "AccessError",
    "AlreadyWrittenError",
    "DeterminantKernels",
    "Error",
    "Field",
    "FileMissingError",
    "GaussianKernels",
    "Handle",
    "InvalidValueError",
    "LockError",
    "MissingFieldError",
    "Path",
    "SqueezedLines",
    "StorageError",
    "_cp",
    "append_narrow",
    "append_records",
    "await_signal",
    "check",
    "convert_nao_radius",
    "convert_records",
    "define",
    "delete_field",
    "describe",
    "element_name_of_symbol",
    "element_number_of_symbol",
    "element_symbol_of_number",
    "evaluate_nao_radial",
    "evaluate_nao_radial_all",
    "exchange_paths",
    "foreign_objects",
    "format_field",
    "format_names",
    "has_back_end",
    "has_field",
    "has_sound_heaps",
    "hdf5_version",
    "info",
    "is_protected",
    "is_trexio_file",
    "known_names",
    "lift_deadline",
    "numbers",
    "open_source",
    "open_to_salvage",
    "overlooked_damage",
    "parse_table",
    "planned_update",
    "possible_names",
    "print_table",
    "read_array",
    "read_buffered",
    "read_float",
    "read_int",
    "read_narrow",
    "read_records",
    "read_sparse",
    "read_string",
    "read_strings",
    "read_value",
    "recover",
    "refusal",
    "squeeze_lines",
    "stored_names",
    "stored_shape",
    "stream_size",
    "string_of_error",
    "sync_path",
    "thread_count",
    "to_bitfield_list",
    "to_bitfields",
    "to_orbital_list",
    "to_orbital_list_up_dn",
    "to_orbitals",
    "unsafe_to_close",
    "update",
    "with_known_names",
    "words_per_spin",
    "write_buffered",
    "write_sparse",
    "write_value",
    "wrong_type",
]

# Pickles name the module of a class, and those of the first release name these.
sys.modules["trexio._errors"] = sys.modules[Error.__module__]
sys.modules["trexio._fields"] = sys.modules[Field.__module__]
