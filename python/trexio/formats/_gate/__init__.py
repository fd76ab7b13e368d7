"""The gate: a reader reports what a file says, and this decides whether to believe it."""

from .admission import admit
from .verification import verify_energy

__all__ = ["admit", "verify_energy"]
