"""What all rooms above the binding need: errors, progress, extras and whole output."""

from .arrays import Array, largest
from .errors import DataError, NotApplicable
from .extras import extra
from .output import PathLike, require_free, staged
from .progress import display, track
from .terminal import printable

__all__ = [
    "Array",
    "DataError",
    "NotApplicable",
    "PathLike",
    "display",
    "extra",
    "largest",
    "printable",
    "require_free",
    "staged",
    "track",
]
