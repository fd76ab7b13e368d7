"""The line in which our exports state what Molden has no section for.

It follows [Molden Format], where PySCF puts its name too, so other readers pass over it:

    made by TREXIO: electrons=16 ms2=2 method=ROKS b3lyp
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._model import Wavefunction
from ..._support import printable
from .._imported_system import LOST_ELECTRONS
from .._options import Options
from .._source import Source
from .molden_blocks import Sections

MARK = "made by TREXIO:"
LINE = rf"{MARK}(?: electrons=(\d{{1,9}})(?: ms2=(-?\d{{1,9}}))?)?(?: method=(.+))?"


class Statement(NamedTuple):
    """None stands for what the exported file did not know."""

    electrons: int | None
    ms2: int | None  # up minus down
    method: str | None


def statement_line(wavefunction: Wavefunction) -> str:
    words = [MARK]
    if "electron.up_num" in wavefunction and "electron.dn_num" in wavefunction:
        up, down = wavefunction.electrons
        words.append(f"electrons={up + down} ms2={up - down}")
    elif "electron.num" in wavefunction:
        words.append(f"electrons={wavefunction['electron.num']}")
    if method := printable(wavefunction.get("mo.type", "")).strip():
        words.append(f"method={method}")
    return " ".join(words)


def read_statement(source: Source, sections: Sections, notes: list[str]) -> Statement | None:
    """It speaks of the first [MO] after it, and not of orbitals that were appended."""
    rows = sections.get("molden format")
    if not rows or not source.match(rows.start, rf"{MARK}.*"):
        return None
    later = [row for row, _ in source.find_worded(r"^\[ ?MO ?\]") if row > rows.start]
    if later[:1] != [sections["mo"].start - 1]:
        return None
    match = source.match(rows.start, LINE)
    if not match:
        notes.append(f"the line '{MARK} ...' was not understood, and is left out")
        return None
    electrons, ms2 = (None if text is None else int(text) for text in (match[1], match[2]))
    return Statement(electrons, ms2, match[3])


def _fits_occupations(result: Wavefunction, electrons: int, ms2: int | None) -> bool:
    if "mo.occupation" not in result:
        return False
    occupations = result["mo.occupation"]
    if abs(occupations.sum() - electrons) > LOST_ELECTRONS:
        return False
    if ms2 is None:
        return True
    if (electrons + ms2) % 2 != 0:
        return False
    if result.is_unrestricted:
        up, down = np.bincount(result.spins, occupations, minlength=2)
        return bool(abs(up - down - ms2) <= 2 * LOST_ELECTRONS)
    most_unpaired = np.abs(np.minimum(occupations, 2 - occupations)).sum()
    return bool(abs(ms2) <= most_unpaired + LOST_ELECTRONS)


def _is_overruled(result: Wavefunction, electrons: int, ms2: int | None, options: Options) -> bool:
    charge = round(result["nucleus.charge"].sum()) - electrons
    multiplicity = None if ms2 is None else abs(ms2) + 1
    return options.charge not in (None, charge) or options.multiplicity not in (None, multiplicity)


def follow_statement(result: Wavefunction, statement: Statement, options: Options) -> bool:
    """Adds what is stated, unless the file was edited since. Returns whether that gave electrons."""
    electrons, ms2, method = statement
    if electrons is not None and not _fits_occupations(result, electrons, ms2):
        result.notes.append(f"the line '{MARK} ...' does not fit Occup, and is left out")
        return False
    if method:
        result.fields["mo.type"] = method
    if electrons is None:
        return False
    if _is_overruled(result, electrons, ms2, options):
        if ms2 is not None:
            result.notes.append(
                f"the file states {electrons} electrons, multiplicity {abs(ms2) + 1}"
            )
        return False
    if ms2 is None:
        result.fields["electron.num"] = electrons
        result.notes.append("the file leaves the spin open; --multiplicity sets one")
    else:
        result.fields["electron.up_num"] = (electrons + ms2) // 2
        result.fields["electron.dn_num"] = (electrons - ms2) // 2
    return True
