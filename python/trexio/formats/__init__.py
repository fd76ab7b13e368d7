"""The files of other programs, to and from TREXIO."""

from .._parallel import to_dask
from .._reports import plot
from ._conversion import convert, merge, read, write
from ._conversion import format_of as format_of
from ._conversion import read_state as read_state
from ._extraction import extract
from ._fixing import fix
from ._options import UNITS as UNITS
from ._options import Options
from ._pyscf import from_pyscf, to_pyscf

__all__ = [
    "Options",
    "convert",
    "extract",
    "fix",
    "from_pyscf",
    "merge",
    "plot",
    "read",
    "to_dask",
    "to_pyscf",
    "write",
]
