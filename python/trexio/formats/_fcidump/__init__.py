"""FCIDUMP files."""

from ._read import SIGNATURE, read
from ._write import write

__all__ = ["SIGNATURE", "read", "write"]
