"""PySCF: its checkpoint files, its live objects, and the way back."""

from .back_to_pyscf import to_pyscf
from .checkpoint import is_checkpoint, read
from .live_objects import from_pyscf

__all__ = ["from_pyscf", "is_checkpoint", "read", "to_pyscf"]
