"""How long a computation will take, within a factor of a few, before it is begun."""

from __future__ import annotations

import numpy as np

from .._binding import thread_count
from .._model import Stream, Wavefunction
from .._support import Array
from .expansion import (
    DOWN_DOWN,
    ONE_ELECTRON,
    UP_DOWN,
    UP_UP,
    Expansion,
    has_expansion,
)
from .expansion_energy import COST_OF_A_TERM
from .large_expansions import records_at
from .pair_integrals import MOST_ELEMENTS_IN_MEMORY, pair_count

WORK = ("one_body", "two_body", "spin_square", "determinant", "expansion", "density_matrices")

# The connected pairs are counted in a sample that gives about this many ways to take two electrons.
MEMBERS_IN_SAMPLE = 2 * 10**6

# In seconds on one core.
PER_DETERMINANT = 2e-7
PER_MEMBER = 2e-8
PER_PAIR = 2e-9
PER_PAIR_IN_A_TABLE = 1e-8
PER_SPARSE_TERM = 3e-7
PER_FETCHED_INTEGRAL = 1e-6
PER_STORED_RECORD = 5e-7
PER_MULTIPLICATION = 1e-10
INTEGRALS_OF_100_AOS = 1.0

# Records are counted up to here. Beyond, the stream is taken to be complete.
MOST_COUNTED_RECORDS = 3 * 10**7


def estimated_seconds(wavefunction: Wavefunction, what: str) -> float:
    """`what` is one of these:

    "one_body", "two_body"    expansion_densities, without and with the two-body matrices
    "spin_square"             spin_square
    "determinant"             the energy of one determinant, such as the leading one
    "expansion"               energy_of_expansion
    "density_matrices"        energy_of_densities
    """
    if what not in WORK:
        raise ValueError(f"the work must be one of {', '.join(WORK)}, not {what}")
    if what == "determinant":
        return _integral_seconds(wavefunction)
    if what == "density_matrices":
        return 3 * _integral_seconds(wavefunction) + _stored_density_seconds(wavefunction)
    seconds = _kernel_seconds(wavefunction, what) if has_expansion(wavefunction) else 0.0
    if what == "expansion":
        seconds += 3 * _integral_seconds(wavefunction)
    return seconds


def _sample(determinants: Stream, wanted: int) -> tuple[Array, int]:
    """Up to so many at random, and the number of all. Only the sample and a chunk are held."""
    count = sum(map(len, determinants))
    if count <= wanted:
        return determinants.whole(), count
    chosen = np.sort(np.random.default_rng(0).choice(count, wanted, replace=False))
    return records_at(determinants, chosen), count


def _kernel_seconds(wavefunction: Wavefunction, what: str) -> float:
    """A share f of the determinants, taken at random, has the share f^2 of the connected pairs."""
    wanted = max(1000, 2 * MEMBERS_IN_SAMPLE // (1 + sum(wavefunction.electrons) ** 2))
    words, count = _sample(wavefunction["determinant.list"], wanted)
    sample = Expansion(wavefunction, words, np.ones(len(words)))

    operators = list(ONE_ELECTRON)
    members = electrons = sum(sample.active_electrons)
    if what != "one_body":
        operators += [UP_UP, DOWN_DOWN, UP_DOWN]
        members += electrons**2 // 2
    pairs = sum(map(sample.kernels.pair_count, operators)) * (count / len(words)) ** 2
    active = len(sample.active)

    in_kernels = count * members * PER_MEMBER
    in_numpy = count * PER_DETERMINANT
    if what == "two_body":
        in_kernels += pairs * PER_PAIR_IN_A_TABLE
        in_numpy += min(pairs, active**4) * PER_SPARSE_TERM
    elif what != "spin_square" or wavefunction.is_unrestricted:
        in_kernels += pairs * PER_PAIR
    elements = pair_count(active) ** 2
    if what == "expansion" and elements > MOST_ELEMENTS_IN_MEMORY:
        in_numpy += min(pairs, elements / COST_OF_A_TERM) * PER_FETCHED_INTEGRAL
        in_kernels *= 1 + elements / (2 * MOST_ELEMENTS_IN_MEMORY)  # once for each window
    return in_numpy + in_kernels / thread_count()


def _records(wavefunction: Wavefunction, name: str, if_complete: float) -> float:
    count = 0
    for _, values in wavefunction[name]:
        count += len(values)
        if count > MOST_COUNTED_RECORDS:
            return max(count, if_complete)
    return count


def _integral_seconds(wavefunction: Wavefunction) -> float:
    """For one pass over the two-electron integrals. Screening makes computed ones go as n^3."""
    orbitals = wavefunction.orbital_count
    aos = np.shape(wavefunction.get("mo.coefficient", [[]]))[1]
    for level, size in (("mo", orbitals), ("ao", aos)):
        name = f"{level}_2e_int.eri"
        if name in wavefunction:
            return _records(wavefunction, name, size**4 / 8) * PER_STORED_RECORD
        if f"{name}_cholesky" in wavefunction:
            vectors = int(wavefunction.get(f"{name}_cholesky_num", 0))
            return float(vectors * size**2 * (PER_STORED_RECORD / 10 + size * PER_MULTIPLICATION))
    return float(INTEGRALS_OF_100_AOS * (aos / 100) ** 3 / thread_count())


def _stored_density_seconds(wavefunction: Wavefunction) -> float:
    elements = wavefunction.orbital_count**4
    seconds = 0.0
    for part in ("", "_upup", "_dndn", "_updn", "_dnup"):
        name = f"rdm.2e{part}"
        if name in wavefunction:
            seconds += _records(wavefunction, name, elements) * PER_STORED_RECORD
        elif f"{name}_cholesky" in wavefunction:
            vectors = int(wavefunction.get(f"{name}_cholesky_num", 0))
            seconds += vectors * elements * PER_MULTIPLICATION
    return seconds
