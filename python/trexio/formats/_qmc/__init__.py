"""Trial wave functions for the quantum Monte Carlo programs QMCPACK and CASINO.

Each has several files, so its function gives their paths, with what writes each to a draft.
"""

from .casino_writer import casino_files
from .qmcpack_writer import qmcpack_files

__all__ = ["casino_files", "qmcpack_files"]
