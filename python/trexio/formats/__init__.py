"""The files of other programs, to and from TREXIO."""

from ._convert import convert, read, write
from ._options import Options
from ._plot import plot

__all__ = ["Options", "convert", "plot", "read", "write"]
