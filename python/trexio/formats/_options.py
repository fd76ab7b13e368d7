"""The choices that reading and writing offer."""

from __future__ import annotations

from dataclasses import dataclass

from .._physics import Orbital


@dataclass(frozen=True, kw_only=True)
class Options:
    """A format ignores the options that are not its own. docs/command-line.md describes each."""

    # Reading
    unchecked: bool = False
    orbital_set: str | None = None
    basis: str | None = None
    charge: int | None = None
    multiplicity: int | None = None
    frame: int | None = None
    step: int | None = None
    unit: str | None = None

    # Writing
    compression: int = 0
    state_suffix: str = "state"
    spin_order: str = "interleave"
    orbital: Orbital = None
    spacing: float = 0.2
