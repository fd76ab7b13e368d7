"""Logs of GAMESS-US."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..._model import Wavefunction
from ..._support import DataError
from ...basis import GAMESS
from .._assemble import Orbitals, add_orbitals, fill, molecule, scf_kind
from .._options import Options
from .._source import Source
from .._tables import read_orbitals
from .printed_ci import add_expansion
from .printed_system import read_atoms, read_electrons, read_shells

SIGNATURE = r"GAMESS\s+VERSION|EXECUTION\s+OF\s+GAMESS"

HEADINGS = {
    "scf": "EIGENVECTORS|MOLECULAR ORBITALS",
    "mcscf": "MCSCF OPTIMIZED ORBITALS",
    "natural": r"(?:MCSCF|MP2|CIS) NATURAL ORBITALS|NATURAL ORBITALS IN ATOMIC ORBITAL BASIS",
    "guess": "INITIAL GUESS ORBITALS",
    "localized": r"(?:THE )?[\w -]+ LOCALIZED ORBITALS(?: ARE)?",
}
# The names that trexio-tools takes. Those of CI methods mean the orbitals that the CI is built on.
SYNONYMS = {
    "rhf": "scf",
    "rohf": "scf",
    "uhf": "scf",
    "optimized": "mcscf",
    "initial": "guess",
    "guga": None,
    "aldet": None,
    "ci": None,
}


def _table(source: Source, row: int, size: int) -> tuple[Orbitals, int]:
    orbitals, end = read_orbitals(source, row, size, 6, 4) or source.fail(
        row + 2, "expected a table of orbitals"
    )
    count = (
        np.flatnonzero(np.any(orbitals.coefficients, axis=1)).max(initial=0) + 1
    )  # ISPHER can leave zeros
    parts = (orbitals.coefficients, orbitals.energies, None, orbitals.symmetries)
    return Orbitals(*(None if part is None else part[:count] for part in parts)), end  # type: ignore[arg-type]


def _scf_sets(source: Source, rows: list[int], size: int, is_unrestricted: bool) -> list[Orbitals]:
    """Two tables have a heading each, or after an optimization they share one."""
    if not is_unrestricted:
        return [_table(source, rows[-1], size)[0]]
    if source.match(rows[-1], "MOLECULAR ORBITALS"):
        first, end = _table(source, rows[-1], size)
        return [first, _table(source, end, size)[0]]
    if len(rows) % 2:
        source.fail(len(source), "the file ends without the beta orbitals")
    return [_table(source, row, size)[0] for row in rows[-2:]]


def _natural(source: Source, row: int, size: int) -> Orbitals:
    """The core orbitals of an MCSCF have their energy where the others have an occupation."""
    orbitals = _table(source, row, size)[0]
    if orbitals.energies is not None:
        numbers = np.array(orbitals.energies)
        orbitals.energies, orbitals.occupations = None, np.where(numbers < -0.01, 2, numbers)
    return orbitals


def _choose(source: Source, available: dict[str, list[int]], own: str, wanted: str | None) -> str:
    name = (SYNONYMS.get(wanted.lower(), wanted.lower()) if wanted else None) or own
    if name in available:
        return name
    if name == own and not source.last("TERMINATED NORMALLY"):
        source.fail(len(source), "the file ends without orbitals, and the run did not finish")
    hint = "; PRTMO=.TRUE. in $GUESS prints those of a CI" * (name == "guess")
    raise DataError(f"the log has no '{name}' orbitals, but {', '.join(available) or 'none'}{hint}")


def read(path: Path, options: Options) -> Wavefunction:
    source = Source(path)
    method = source.need(r"^SCFTYP=(\w+) RUNTYP=\w+ EXETYP", "the options of $CONTRL")[1][1].upper()
    available = {
        name: rows
        for name, text in HEADINGS.items()
        if (rows := [row for row, _ in source.find(f"^(?:{text})$")])
    }
    own = {"MCSCF": "mcscf", "NONE": "guess"}.get(method, "scf")
    name = _choose(source, available, own, options.orbital_set)
    row = available[name][-1]
    atoms, electrons = read_atoms(source, row), read_electrons(source)
    shells = read_shells(source, len(atoms))
    size = sum(shell.size for shell in shells)
    if name == "scf":
        sets = fill(_scf_sets(source, available[name], size, method == "UHF"), *electrons)
    else:
        sets = [_natural(source, row, size) if name == "natural" else _table(source, row, size)[0]]
    version, final = (
        source.last(r"GAMESS VERSION = ([^*]+)"),
        source.last(r"^FINAL .* ENERGY IS (\S+) AFTER"),
    )
    energy = source.captured_number(final)
    result = molecule(
        f"GAMESS {version[1][1] if version else ''}".strip(), atoms, electrons, energy or None
    )
    if energy == 0:
        result.notes.append("the SCF did not converge, so there is no energy")
    if name == "guess":
        sets[0].energies = None  # what is printed there are not orbital energies
    matrix = add_orbitals(result, [shells], [GAMESS], sets, options)
    result.fields["mo.type"] = {"scf": scf_kind(sets, *electrons), "mcscf": "MCSCF"}.get(
        name, name.capitalize()
    )
    result.notes.append(
        f"took the '{name}' orbitals"
        + f" of {', '.join(available)}; --orbital-set chooses" * (len(available) > 1)
    )
    natural = None
    if name == own == "mcscf" and "natural" in available:
        natural = _table(source, available["natural"][-1], size)[0].coefficients @ matrix
    add_expansion(result, source, natural, is_own_orbitals=name == own)
    return result
