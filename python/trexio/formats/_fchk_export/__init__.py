"""Writes formatted checkpoint files as Gaussian does."""

from .fchk_writer import write

__all__ = ["write"]
