"""Reads GAMESS logs: chooses among the orbitals that are printed, and puts the parts together."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..._model import Wavefunction
from ..._support import DataError
from ...basis import GAMESS
from .._imported_orbitals import Orbitals, fill, scf_kind
from .._imported_system import molecule
from .._options import Options
from .._orbital_gate import add_orbitals
from .._source import Source
from .._tables import read_orbitals
from .gamess_states import add_expansion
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
}
CI_METHODS = ("guga", "aldet", "ci")
# The orbitals that a run is built on, by its SCFTYP, where they are not those of an SCF.
OWN_ORBITALS = {"MCSCF": "mcscf", "NONE": "guess"}


def _table_and_end(source: Source, row: int, size: int) -> tuple[Orbitals, int]:
    """The orbitals under a heading, and the row after them."""
    table = read_orbitals(source, row, size, decimals=6, heading_decimals=4)
    if not table:
        source.fail(row + 2, "expected a table of orbitals")
    orbitals, end = table
    return orbitals.without_trailing_zeros(), end  # ISPHER can leave them


def _table(source: Source, row: int, size: int) -> Orbitals:
    orbitals, _ = _table_and_end(source, row, size)
    return orbitals


def _scf_sets(source: Source, rows: list[int], size: int, is_unrestricted: bool) -> list[Orbitals]:
    """Two tables have a heading each, or after an optimization they share one."""
    if not is_unrestricted:
        return [_table(source, rows[-1], size)]
    if source.match(rows[-1], "MOLECULAR ORBITALS"):
        alpha, end = _table_and_end(source, rows[-1], size)
        return [alpha, _table(source, end, size)]
    if len(rows) % 2 != 0:
        source.fail(len(source), "the file ends without the beta orbitals")
    return [_table(source, row, size) for row in rows[-2:]]


def _other_set(source: Source, name: str, row: int, size: int) -> Orbitals:
    """Any but those of an SCF. The numbers above the columns are not always energies."""
    orbitals = _table(source, row, size)
    if name == "natural" and orbitals.energies is not None:
        # The core orbitals of an MCSCF have their energy where the others have an occupation.
        numbers = np.array(orbitals.energies)
        orbitals.occupations = np.where(numbers < -0.01, 2, numbers)
    if name in ("natural", "guess"):
        orbitals.energies = None
    return orbitals


def _available(source: Source) -> dict[str, list[int]]:
    """The rows of the headings, for each kind of orbitals that the log has."""
    available = {}
    for name, heading in HEADINGS.items():
        if rows := [found.row for found in source.find(f"^(?:{heading})$")]:
            available[name] = rows
    return available


def _choose(source: Source, available: dict[str, list[int]], own: str, wanted: str | None) -> str:
    name = (wanted or own).lower()
    name = own if name in CI_METHODS else SYNONYMS.get(name, name)
    if name in available:
        return name
    if name == own and not source.last("TERMINATED NORMALLY"):
        source.fail(len(source), "the file ends without orbitals, and the run did not finish")
    problem = f"the log has no '{name}' orbitals, but {', '.join(available) or 'none'}"
    if name == "guess":
        problem += "; PRTMO=.TRUE. in $GUESS prints those of a CI"
    raise DataError(problem)


def _program(source: Source) -> str:
    version = source.last(r"GAMESS VERSION = ([^*]+)")
    return f"GAMESS {version.match[1]}".strip() if version else "GAMESS"


def _orbital_type(name: str, sets: list[Orbitals], electrons: tuple[int, int]) -> str:
    if name == "scf":
        return scf_kind(sets, *electrons)
    if name == "mcscf":
        return "MCSCF"
    return name.capitalize()


def read(path: Path, options: Options) -> Wavefunction:
    source = Source(path)
    control = source.need(r"^SCFTYP=(\w+) RUNTYP=\w+ EXETYP", "the options of $CONTRL")
    method = control.match[1].upper()
    available = _available(source)
    own = OWN_ORBITALS.get(method, "scf")
    name = _choose(source, available, own, options.orbital_set)
    row = available[name][-1]

    atoms = read_atoms(source, row)
    electrons = read_electrons(source)
    shells = read_shells(source, len(atoms))
    size = sum(shell.size for shell in shells)
    if name == "scf":
        sets = _scf_sets(source, available[name], size, is_unrestricted=method == "UHF")
        sets = fill(sets, *electrons)
    else:
        sets = [_other_set(source, name, row, size)]

    energy = source.captured_number(source.last(r"^FINAL .* ENERGY IS (\S+) AFTER"))
    result = molecule(_program(source), atoms, electrons, energy or None)
    if energy == 0:
        result.notes.append("the SCF did not converge, so there is no energy")
    matrix = add_orbitals(result, [shells], [GAMESS], sets, options)
    result.fields["mo.type"] = _orbital_type(name, sets, electrons)
    note = f"took the '{name}' orbitals"
    if len(available) > 1:
        note += f" of {', '.join(available)}; --orbital-set chooses"
    result.notes.append(note)

    natural = None
    if name == own == "mcscf" and "natural" in available:
        natural = _table(source, available["natural"][-1], size).coefficients @ matrix
    add_expansion(result, source, natural, is_own_orbitals=name == own)
    return result
