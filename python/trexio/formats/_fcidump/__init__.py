"""FCIDUMP files."""

from .fcidump_reader import SIGNATURE, read
from .fcidump_writer import write

__all__ = ["SIGNATURE", "read", "write"]
