"""The wfn and wfx files of atoms-in-molecules programs: orbitals over bare Cartesian primitives."""

from . import wfn_reader, wfx_reader
from .wfx_writer import write_wfx

__all__ = ["wfn_reader", "wfx_reader", "write_wfx"]
