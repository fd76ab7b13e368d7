"""The overlap and the density that a step of a Gaussian log prints, for the gate to compare."""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._support import Array
from ._gaussian_steps import Step
from ._printed_matrices import overlap_over_our_aos, read_triangle
from ._source import Source


def printed_overlap(
    source: Source, step: Step, matrix: Array, result: Wavefunction
) -> Array | None:
    """`matrix` is T, with the log's functions = T @ our AOs."""
    if "overlap" not in step.marks:
        return None
    row = step.marks["overlap"].row + 1
    overlap = read_triangle(source, row, len(matrix), r"-?0\.\d{6}E[-+]\d\d")
    if overlap is None:
        result.notes.append("the printed overlap was not understood, and is not compared")
        return None
    return overlap_over_our_aos(overlap, matrix)


def printed_density(
    source: Source, step: Step, matrix: Array, result: Wavefunction
) -> Array | None:
    """Tᵀ P T, if P is that of the SCF orbitals. Gaussian's P of restricted open shells may not be."""
    is_scf = result["mo.type"].startswith(("RHF", "RKS", "UHF", "UKS"))
    analysis = step.marks.get("analysis")
    if not is_scf or not analysis or analysis.match[1].upper() != "SCF":
        return None
    names = ["alpha_density", "beta_density"] if result.is_unrestricted else ["density"]
    if not all(name in step.marks for name in names):
        return None
    density = np.zeros((len(matrix), len(matrix)))
    for name in names:
        part = read_triangle(source, step.marks[name].row + 1, len(matrix), r"-?\d{0,4}\.\d{5}")
        if part is None:
            result.notes.append("the printed density was not understood, and is not compared")
            return None
        density += part
    return np.asarray(matrix.T @ density @ matrix)
