"""What a file holds, how two differ, and pictures."""

from .comparison import diff
from .field_slices import field_value
from .listings import (
    Listing,
    determinant_listing,
    determinant_rows,
    orbital_listing,
    orbital_rows,
)
from .overview import summary
from .pictures import plot
from .stored_state import StoredState, stored_state
from .web_page import page_text, require_page_extras

__all__ = [
    "Listing",
    "StoredState",
    "determinant_listing",
    "determinant_rows",
    "diff",
    "field_value",
    "orbital_listing",
    "orbital_rows",
    "page_text",
    "plot",
    "require_page_extras",
    "stored_state",
    "summary",
]
