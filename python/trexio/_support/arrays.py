"""NumPy arrays."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def largest(errors: Array) -> float:
    """A NaN counts as the worst."""
    size = float(np.max(np.abs(errors), initial=0))
    return size if size == size else float("inf")
