"""The elements that the labels of an xyz file stand for."""

from __future__ import annotations

import re

from .._model import element_of_label
from .._support import DataError

# A force field names an atom by its element and one more letter, as in OW, HW1 and CB.
FORCE_FIELD_NAME = r"([HCNOS])([A-Za-z])\d*"
MOST_DIGITS = 12


def _plain_number(label: str) -> int:
    if label.isdecimal() and len(label) <= MOST_DIGITS:
        return int(label)
    if label.upper() in ("D", "T"):  # the isotopes of hydrogen
        return 1
    return element_of_label(label)


def atomic_numbers(labels: list[str], notes: list[str]) -> list[int]:
    """0 for a label that names no element."""
    numbers = {label: _plain_number(label) for label in dict.fromkeys(labels)}
    shaped = [label for label in numbers if re.fullmatch(FORCE_FIELD_NAME, label)]
    names = [label for label in shaped if numbers[label] == 0]
    if names:
        # No force field has a carbon named CL.
        doubtful = [x for x in shaped if numbers[x] and x.isupper() and not x.startswith("CL")]
        if doubtful:
            raise DataError(
                f"beside a force field's name such as {names[0]}, {doubtful[0]} may be "
                f"{doubtful[0][0]} or {doubtful[0][:2].capitalize()}; write the element"
            )
        numbers |= {label: element_of_label(label[0]) for label in names}
        taken = ", ".join(f"{label} as {label[0]}" for label in names[:6])
        notes.append(f"labels that are no elements are read by their first letter: {taken}")
    return [numbers[label] for label in labels]
