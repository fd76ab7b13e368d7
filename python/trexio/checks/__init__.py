"""Looking at files: what one holds, whether its physics is right, and how two differ."""

from ._diff import diff
from ._result import Result
from ._run import check, overlap_error_norm
from ._summary import field_value, summary

__all__ = ["Result", "check", "diff", "field_value", "overlap_error_norm", "summary"]
