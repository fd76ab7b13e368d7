"""The choices that reading and writing offer, and the formats that each is for."""

from __future__ import annotations

from dataclasses import dataclass

from .._model import require_precision
from .._physics import Orbital
from .._support import DataError

UNITS = ("bohr", "angstrom")
READING_OPTIONS = {
    "orbital_set": ("gamess", "gaussian", "pyscf"),
    "basis": ("xyz",),
    "charge": ("molden", "xyz"),
    "multiplicity": ("molden", "pyscf", "wfn", "xyz"),
    "functional": ("fchk", "orca", "pyscf", "wfn", "wfx", "mwfn"),
    "frame": ("xyz",),
    "step": ("fchk", "gamess", "gaussian", "molden"),
    "unit": ("molden", "xyz"),
}
WRITING_OPTIONS = {
    "state_suffix": ("hdf5", "text"),
    "spin_order": ("fcidump",),
    "orbital": ("cube",),
    "spacing": ("cube",),
}
# Passing over one of these would give other data than were asked for.
BINDING = ("step", "unit")


@dataclass(frozen=True, kw_only=True)
class Options:
    """An option that a format has no use for gets a note, or an error. See docs/importing.md."""

    # Reading
    unchecked: bool = False
    verify: bool = False
    orbital_set: str | None = None
    basis: str | None = None
    charge: int | None = None
    multiplicity: int | None = None
    functional: str | None = None
    frame: int | None = None
    step: int | None = None
    unit: str | None = None

    # Writing
    compression: int = 0
    state_suffix: str = "state"
    spin_order: str = "interleave"
    orbital: Orbital = None
    spacing: float = 0.2
    precision: float | None = None

    def __post_init__(self) -> None:
        if self.unit not in (None, *UNITS):
            raise DataError(f"the unit is '{self.unit}', and must be {' or '.join(UNITS)}")
        if self.precision is not None:
            require_precision(self.precision)


def unused(options: Options, format_name: str, uses: dict[str, tuple[str, ...]]) -> dict[str, str]:
    """The options among `uses` that are given in vain, each with a note that says so."""
    notes = {}
    for name, formats in uses.items():
        if format_name in formats or getattr(options, name) == getattr(Options, name):
            continue
        scope = f"--{name.replace('_', '-')} is for {', '.join(formats)} files"
        if name in BINDING:
            raise DataError(f"{scope}, and not for {format_name} files")
        notes[name] = f"{scope}, and has no effect on {format_name} files"
    return notes
