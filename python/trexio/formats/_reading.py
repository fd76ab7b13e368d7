"""What a reader hands to the gate."""

from __future__ import annotations

from dataclasses import dataclass

from .._model import Wavefunction
from .._support import Array


@dataclass(frozen=True)
class Reading:
    """A wave function, and what its file states besides, so that the gate can compare the two.

    All are of the step that was read, and None stands for "not stated". `electrons` leaves out
    those of ECPs. `overlap` and the spin-summed `density` have the axes (AO, AO), over our AOs.
    `is_plain_scf` tells that the file names its method, and that the energy is of that SCF alone:
    without correlation, a solvent or another term that is not imported. `is_method_known` is
    false if a mo.type of RHF, ROHF or UHF tells only the spins, and the orbitals may be of DFT.
    """

    wavefunction: Wavefunction
    nuclear_repulsion: float | None = None
    electrons: int | None = None
    charge: int | None = None
    multiplicity: int | None = None
    overlap: Array | None = None
    density: Array | None = None
    is_plain_scf: bool = False
    is_method_known: bool = True
