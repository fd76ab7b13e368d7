"""What all rooms above the binding need: errors, progress, extras and whole output."""

from .arrays import Array, largest
from .errors import DataError, NotApplicable, wants_traceback
from .extras import MissingExtra, extra, require_extras
from .output import PathLike, known_as, require_free, staged
from .progress import display, track, working_on
from .status_line import progress_on_terminal
from .terminal import printable

__all__ = [
    "Array",
    "DataError",
    "MissingExtra",
    "NotApplicable",
    "PathLike",
    "display",
    "extra",
    "known_as",
    "largest",
    "printable",
    "progress_on_terminal",
    "require_extras",
    "require_free",
    "staged",
    "track",
    "wants_traceback",
    "working_on",
]
