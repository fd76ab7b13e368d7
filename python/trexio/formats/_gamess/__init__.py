"""Logs of GAMESS-US, Firefly and PC GAMESS."""

from .gamess_reader import SIGNATURE, read

__all__ = ["SIGNATURE", "read"]
