"""Files that many processes write or read."""

from .dask_arrays import to_dask
from .parts import join_parts

__all__ = ["join_parts", "to_dask"]
