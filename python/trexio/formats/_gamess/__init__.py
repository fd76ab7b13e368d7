"""Logs of GAMESS-US."""

from .gamess_reader import SIGNATURE, read

__all__ = ["SIGNATURE", "read"]
