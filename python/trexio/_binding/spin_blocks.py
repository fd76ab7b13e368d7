"""A density matrix over the orbitals of one spin alone, as PySCF's UHF export passes it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

SPINS = "mo.spin"
SPIN_OF_DENSITY = {"rdm.1e_up": 0, "rdm.1e_dn": 1}


def over_all_orbitals(name: str, matrix: NDArray[Any], spins: NDArray[Any]) -> NDArray[Any]:
    """The block in the rows and columns of its orbitals. Any other array is left as it is."""
    own = np.flatnonzero(spins == SPIN_OF_DENSITY[name])
    if len(own) in (0, spins.size) or matrix.shape not in ((len(own),) * 2, (len(own) ** 2,)):
        return matrix
    whole = np.zeros((spins.size, spins.size))
    whole[np.ix_(own, own)] = matrix.reshape(len(own), len(own))
    return whole
