"""What a file holds, how two differ, and pictures."""

from .comparison import diff
from .overview import field_value, summary
from .pictures import plot

__all__ = ["diff", "field_value", "plot", "summary"]
