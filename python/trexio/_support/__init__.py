"""What all rooms above the binding need: errors, progress, extras and whole output."""

from .arrays import Array, largest
from .errors import DataError, NotApplicable, wants_traceback
from .extras import MissingExtra, extra, require_extras, require_release
from .locations import Location, PathLike, beside, local_path, locate
from .output import abandon_drafts, known_as, require_free, staged, staged_together
from .progress import display, track, working_on
from .status_line import progress_on_terminal
from .terminal import printable

__all__ = [
    "Array",
    "DataError",
    "Location",
    "MissingExtra",
    "NotApplicable",
    "PathLike",
    "abandon_drafts",
    "beside",
    "display",
    "extra",
    "known_as",
    "largest",
    "local_path",
    "locate",
    "printable",
    "progress_on_terminal",
    "require_extras",
    "require_free",
    "require_release",
    "staged",
    "staged_together",
    "track",
    "wants_traceback",
    "working_on",
]
