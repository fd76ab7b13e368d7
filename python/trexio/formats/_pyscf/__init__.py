"""PySCF: its checkpoint files, its live objects, and the way back."""

from .checkpoint import is_checkpoint, read
from .live_objects import from_pyscf, to_pyscf

__all__ = ["from_pyscf", "is_checkpoint", "read", "to_pyscf"]
