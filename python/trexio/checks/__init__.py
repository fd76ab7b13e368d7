"""Looking at files: what one holds, whether its physics is right, and how two differ."""

from .._reports import diff, field_value, summary
from ._ecp_checks import TERM_FIELDS as TERM_FIELDS
from ._nuclear_checks import MOST_NEGATIVE_CHARGE as MOST_NEGATIVE_CHARGE
from ._repair import NoRepair, Undone, repair
from ._result import Result
from ._run import CHEAP as CHEAP
from ._run import CHECKS as CHECKS
from ._run import HOLDING_DETERMINANTS as HOLDING_DETERMINANTS
from ._run import Outcome as Outcome
from ._run import check, overlap_error_norm
from ._run import examine as examine

# The other names above serve the other rooms. Only the names in this list are promised.
__all__ = [
    "NoRepair",
    "Result",
    "Undone",
    "check",
    "diff",
    "field_value",
    "overlap_error_norm",
    "repair",
    "summary",
]
