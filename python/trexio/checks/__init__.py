"""Looking at files: what one holds, whether its physics is right, and how two differ."""

from .._reports import diff, field_value, summary
from ._result import Result
from ._run import check, overlap_error_norm

__all__ = ["Result", "check", "diff", "field_value", "overlap_error_norm", "summary"]
