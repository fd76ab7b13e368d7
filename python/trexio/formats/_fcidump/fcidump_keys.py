"""What the header of an FCIDUMP file says beyond the size of the problem."""

from __future__ import annotations

from ..._support import DataError
from .fcidump_text import Dump

UNDERSTOOD = "NORB NELEC MS2 ORBSYM ISYM UHF IUHF TREL IGENERAL ITGENERAL ST SYMLZ"
HOW_TO_TELL = (
    "add UHF=.FALSE. to the header if an orbital holds two electrons, "
    "or UHF=.TRUE. if each has one spin"
)


def require_known_orbitals(dump: Dump) -> None:
    """IGENERAL is written for spatial orbitals and for spin orbitals, even those of mixed spin."""
    if dump.flag("TREL"):
        dump.fail("TREXIO cannot hold relativistic integrals")
    if dump.flag("IGENERAL") and may_be_spin_orbitals(dump):
        raise DataError(
            f"with IGENERAL the file does not tell spatial from spin orbitals; {HOW_TO_TELL} "
            "(TREXIO cannot hold orbitals of mixed spin)"
        )


def may_be_spin_orbitals(dump: Dump) -> bool:
    """Whether the header is silent on the matter, and its numbers allow them."""
    if "UHF" in dump.keys or "IUHF" in dump.keys:
        return False
    size = dump.integer("NORB")
    return size % 2 == 0 and dump.integer("NELEC") <= size


def header_notes(dump: Dump) -> list[str]:
    notes = [
        f"the header's key {key[:40]} is not understood, and is left out"
        for key in dump.keys
        if key not in UNDERSTOOD.split()
    ]
    if "MS2" not in dump.keys:
        notes.append("the header has no MS2, so the lowest spin is assumed")
    if dump.keys.get("ISYM", ["1"]) not in (["0"], ["1"]):
        notes.append("the header's ISYM, the symmetry of the state, is left out")
    return notes
