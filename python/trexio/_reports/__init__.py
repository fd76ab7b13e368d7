"""What a file holds, how two differ, and pictures."""

from .comparison import diff
from .field_slices import field_value
from .overview import summary
from .pictures import plot

__all__ = ["diff", "field_value", "plot", "summary"]
