"""The gate: a reader reports what a file says, and this decides whether to believe it."""

from .admission import admit
from .plausibility import has_hidden_ecp
from .verification import verify_energy

__all__ = ["admit", "has_hidden_ecp", "verify_energy"]
