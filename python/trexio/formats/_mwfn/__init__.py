"""Multiwfn's own files."""

from .mwfn_reader import SIGNATURE, read

__all__ = ["SIGNATURE", "read"]
