"""The MDET block of CASINO's correlation.data: determinants as promotions from the first one."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..._binding import print_table
from ..._support import Array, DataError, Location, local_path
from .trial_function import Determinants

HEADING = """\
START MDET
Title
 Written by TREXIO
Multideterminant/excitation specification (see manual)
MD
"""


def _holes_and_particles(table: Array, electrons: tuple[int, int]) -> tuple[Array, Array]:
    """Against the first orbitals of each spin, with the axes (determinant, spin, orbital)."""
    is_in_reference = np.arange(table.shape[2]) < np.array(electrons)[:, None]
    return is_in_reference & ~table, table & ~is_in_reference


def _signs(holes: Array, electrons: tuple[int, int]) -> Array:
    """A promoted electron keeps the column of its hole, where ours are in rising order.

    The lowest particle fills the lowest hole, and so on. To sort the columns, each passes the
    occupied ones to the right of its hole.
    """
    is_in_reference = np.arange(holes.shape[2]) < np.array(electrons)[:, None]
    holes_to_the_left = np.cumsum(holes, axis=2)
    swaps = np.sum(holes_to_the_left, axis=(1, 2), where=is_in_reference & ~holes)
    return np.where(swaps % 2 == 0, 1, -1)


def _coefficient_lines(determinants: Determinants, electrons: tuple[int, int]) -> Iterator[bytes]:
    """Each has a label of its own. CASINO wants one fixed, which sets the scale of the others."""
    first = 1
    for table, coefficients in determinants.chunks:
        holes, _ = _holes_and_particles(table, electrons)
        labels = first + np.arange(len(table))
        is_free = (labels != determinants.leading + 1).astype(int)
        signed = coefficients * _signs(holes, electrons)
        yield print_table("%24.16E %9d %1d", signed, labels, is_free)
        first += len(table)


def _promotion_lines(determinants: Determinants, electrons: tuple[int, int]) -> Iterator[bytes]:
    """The determinant and the spin, and then from and to an orbital, each with the k-point 1."""
    first = 1
    for table, _ in determinants.chunks:
        holes, particles = _holes_and_particles(table, electrons)
        numbers, spins, sources = np.nonzero(holes)
        targets = np.nonzero(particles)[2]
        points = np.ones_like(numbers)
        columns = (first + numbers, spins + 1, sources + 1, points, targets + 1, points)
        yield print_table("DET %1d %1d PR %1d %1d %1d %1d", *columns)
        first += len(table)


def write_mdet(determinants: Determinants, electrons: tuple[int, int], path: Path) -> None:
    with open(path, "wb") as file:
        file.write(f"{HEADING} {determinants.count}\n".encode())
        file.writelines(_coefficient_lines(determinants, electrons))
        file.writelines(_promotion_lines(determinants, electrons))
        file.write(b"END MDET\n")


def blocks_in(path: Location) -> set[str]:
    """Such as MDET and JASTROW, of a correlation.data that may not exist."""
    if not path.is_file():
        return set()
    with open(local_path(path), encoding="latin-1") as file:
        matches = (re.match(r"\s*START (\w+)", line) for line in file)
        return {match[1] for match in matches if match}


def require_only_mdet(path: Location) -> None:
    """An optimized Jastrow factor is in the same file, and has cost much more than we can give back."""
    if blocks_in(path) - {"MDET", "HEADER", "VERSION"}:
        raise DataError(f"{path} holds more than determinants, and is not replaced; move it away")
