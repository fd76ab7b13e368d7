"""What the checks make of a file that states that its values are rounded."""

from __future__ import annotations

from collections.abc import Callable

from .._model import stated_precision
from ._result import WARNING, Finding
from ._subject import Subject

OF_VALUES = (
    "RDMs of determinants",
    "integral repeats",
    "integral bounds",
    "two-electron integrals",
    "long-range integrals",
)
OF_SUMS = ("RDM consistency", "energy", "leading determinant", "orbital energies")
OF_TRACES = ("RDM traces",)
SUM_MARGIN = 8


def _errors_in(name: str, orbitals: int) -> int:
    """How many times the error of one value a check may see."""
    if name in OF_VALUES:
        return 2  # equal values may have been rounded apart
    if name in OF_SUMS:
        return SUM_MARGIN * orbitals  # n² errors of either sign add up to about n
    if name in OF_TRACES:
        return orbitals**2  # what is dropped from a diagonal has one sign
    return 0


def allowing_for_rounding(
    name: str, run: Callable[[Subject], Finding], subject: Subject
) -> Finding:
    """What a check finds. Rounding excuses a value; in a sum it may hide a fault, so that warns."""
    finding = run(subject)
    precision = stated_precision(subject.data)
    orbitals = subject.data.get("mo.num", subject.data.get("ao.num", 1))
    if finding.has_passed or precision == 0 or _errors_in(name, orbitals) == 0:
        return finding
    lenient = subject.with_fields({})
    lenient.tolerance += precision * _errors_in(name, orbitals)
    second = run(lenient)
    if name in OF_VALUES or not second.has_passed:
        told = second.read_as(second.status, f"the values are rounded to within {precision:g}")
        return told._replace(leads=second.leads)
    return finding.read_as(WARNING, f"the rounding of values to within {precision:g} may do that")
