"""Leaves out fields, with those that have no meaning without them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._binding import format_field, format_names
from .._model import Wavefunction
from .._support import DataError
from ._draft import Draft

# What a field needs besides its dimensions.
NEEDS = {
    "determinant.num": ("determinant.list",),
    "determinant.list": ("mo.num", "electron.up_num", "electron.dn_num"),
    "csf.num": ("csf.coefficient",),
}


def needs_of(data: Wavefunction, name: str) -> set[str]:
    field = format_field(name) if name in format_names() else data.definitions.get(name)
    needs = {axis for axis in field.axes if isinstance(axis, str)} if field else set()
    if name.endswith("_im"):
        needs.add(name.removesuffix("_im"))
    if name.endswith("_cholesky_num"):
        needs.add(name.removesuffix("_num"))
    if name.startswith("determinant.") and name != "determinant.list":
        needs.add("determinant.list")
    if name == "csf.det_coefficient":
        needs.add("determinant.list")
    return needs | set(NEEDS.get(name, ()))


def named_by(word: str, names: Iterable[str]) -> list[str]:
    return [name for name in names if word in (name, name.split(".")[0])]


def require_known(data: Wavefunction, words: Iterable[str]) -> None:
    for word in words:
        if not named_by(word, [*format_names(), *data.fields]):
            raise DataError(f"'{word}' cannot be dropped, as it is neither a field nor a group")


def require_same_meaning(data: Wavefunction, gone: set[str]) -> None:
    """Without these, what is left would be read as something else."""
    for name in sorted(gone & data.fields.keys()):
        real_part = name.removesuffix("_im")
        if real_part in data and real_part not in gone and np.any(data[name]):
            raise DataError(f"{name} is not zero, and cannot be dropped without {real_part}")
    for name in ("mo.spin", "mo.k_point"):
        if name in gone and np.any(data.get(name, 0)) and "mo.num" not in gone:
            raise DataError(f"{name} tells the orbitals apart, and cannot be dropped without them")


def drop_fields(draft: Draft, words: list[str]) -> None:
    """Each word is the name of a field or of a group."""
    data = draft.data
    asked = {name for word in words for name in named_by(word, data.fields)}
    for word in words:
        if not named_by(word, [*data.fields, *draft.lost]):
            draft.note(f"there is no {word} to drop")
    draft.lost = {name: why for name, why in draft.lost.items() if not _is_among(name, words)}
    # A dimension that is not there yet would follow from the arrays, and so counts as well.
    gone = asked | {name for name in format_names() if _is_among(name, words)}
    while more := {name for name in data.fields.keys() - gone if needs_of(data, name) & gone}:
        gone |= more
    require_same_meaning(data, gone)
    draft.steps.append(f"dropped {', '.join(words)}")
    draft.put(dict.fromkeys(asked))
    draft.lose([name for name in data.fields if name in gone], "they need what was dropped")


def _is_among(name: str, words: list[str]) -> bool:
    return any(named_by(word, [name]) for word in words)
