"""NumPy arrays."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def largest(errors: Array) -> float:
    """The largest absolute value. A NaN counts as the worst, and gives infinity."""
    size = float(np.max(np.abs(errors), initial=0))
    return math.inf if math.isnan(size) else size
