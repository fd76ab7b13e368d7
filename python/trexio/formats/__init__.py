"""The files of other programs, to and from TREXIO."""

from ._convert import convert, read, write
from ._dask import to_dask
from ._merge import merge
from ._options import Options
from ._plot import plot
from ._pyscf import from_pyscf, to_pyscf

__all__ = [
    "Options",
    "convert",
    "from_pyscf",
    "merge",
    "plot",
    "read",
    "to_dask",
    "to_pyscf",
    "write",
]
