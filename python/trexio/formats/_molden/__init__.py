"""Molden files."""

from .molden_reader import SIGNATURE, read
from .molden_writer import write

__all__ = ["SIGNATURE", "read", "write"]
