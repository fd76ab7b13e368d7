"""The product that passes over zeros is the plain product."""

import numpy as np
import pytest
from trexio.formats._shell_blocks import times_blocks
from trexio.wavefunction import DataError


def test_any_pattern_of_zeros_gives_the_plain_product():
    rng = np.random.default_rng(0)
    matrix = rng.normal(size=(150, 200)) * np.tri(150, 200, 3) * (1 - np.tri(150, 200, -9))
    matrix[149, 0] = 2
    coefficients = rng.normal(size=(5, 150)) + 1j
    assert np.allclose(
        times_blocks(coefficients, matrix), coefficients @ matrix, rtol=0, atol=1e-13
    )
    with pytest.raises(DataError, match="150 coefficients for 149 functions"):
        times_blocks(coefficients, matrix[:-1])
