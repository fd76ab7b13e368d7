"""The sets of orbitals that a step of a GAMESS job prints, and the choice among them."""

from __future__ import annotations

import numpy as np

from .._imported_orbitals import Orbitals
from .._source import Source, pattern
from .._tables import read_orbitals

HEADINGS = {
    "scf": "EIGENVECTORS|MOLECULAR ORBITALS",
    "mcscf": "(?:MCSCF|-MCHF-) OPTIMIZED ORBITALS",
    "natural": (
        r"(?:MCSCF|-MCHF-|U?MP2|CIS|CCSD|EOM-CC|TD-?DFT) NATURAL ORBITALS"
        r"|UHF NATURAL ORBITALS AND OCCUPATION NUMBERS|NATURAL ORBITALS IN ATOMIC ORBITAL BASIS"
    ),
    "guess": "INITIAL GUESS ORBITALS",
    "localized": r"(?:THE )?[\w -]{1,40} LOCALIZED ORBITALS(?: ARE)?",
}
# The names that trexio-tools takes. Those of CI methods mean the orbitals that the CI is built on.
SYNONYMS = {
    "rhf": "scf",
    "rohf": "scf",
    "uhf": "scf",
    "gvb": "scf",
    "optimized": "mcscf",
    "initial": "guess",
}
CI_METHODS = ("guga", "aldet", "ci")
# The orbitals that a run is built on, by its SCFTYP, where they are not those of an SCF.
OWN_ORBITALS = {"MCSCF": "mcscf", "NONE": "guess"}
POPULATIONS = "(?:ALPHA|BETA) ORBITALS"  # what the Mulliken tables of a UHF are headed
# A heading, perhaps underlined, above the numbers of the first columns.
ANY_TABLE = r"^(.{0,60}ORBITALS.{0,40})\n(?:[-*]+\n)?1 2(?: \d+){0,8}$"


def _table_and_end(source: Source, row: int, size: int) -> tuple[Orbitals, int]:
    """The orbitals under a heading, and the row after them."""
    table = read_orbitals(source, row, size, decimals=6, heading_decimals=4)
    if not table:
        source.fail(row + 2, "expected a table of orbitals")
    orbitals, end = table
    return orbitals.without_trailing_zeros(), end  # ISPHER can leave them


def read_table(source: Source, row: int, size: int) -> Orbitals:
    orbitals, _ = _table_and_end(source, row, size)
    return orbitals


def read_scf_sets(
    source: Source, rows: list[int], size: int, is_unrestricted: bool
) -> list[Orbitals]:
    """Two tables have a heading each, or after an optimization they share one."""
    if not is_unrestricted:
        return [read_table(source, rows[-1], size)]
    if source.match(rows[-1], "MOLECULAR ORBITALS"):
        alpha, end = _table_and_end(source, rows[-1], size)
        return [alpha, read_table(source, end, size)]
    if len(rows) % 2 != 0:
        source.fail(len(source), "the file ends without the beta orbitals")
    return [read_table(source, row, size) for row in rows[-2:]]


def read_other_set(source: Source, name: str, row: int, size: int) -> Orbitals:
    """Any but those of an SCF. The numbers above the columns are not always energies."""
    orbitals = read_table(source, row, size)
    if name == "natural" and orbitals.energies is not None:
        # The core orbitals of an MCSCF have their energy where the others have an occupation.
        numbers = np.array(orbitals.energies)
        orbitals.occupations = np.where(numbers < -0.01, 2, numbers)
    if name in ("natural", "guess"):
        orbitals.energies = None
    return orbitals


def available_sets(text: Source, scf_type: str) -> dict[str, list[int]]:
    """The rows of the headings, for each kind of orbitals that a step has."""
    available = {}
    for name, heading in HEADINGS.items():
        if rows := [found.row for found in text.find(f"^(?:{heading})$")]:
            available[name] = rows
    if scf_type == "MCSCF" and "scf" in available:  # the plain heading, in the summary of a search
        available.setdefault("mcscf", available.pop("scf"))
    return available


def own_set(scf_type: str) -> str:
    return OWN_ORBITALS.get(scf_type, "scf")


def wanted_set(available: dict[str, list[int]], scf_type: str, asked: str | None) -> str:
    """The name of the set to import, which need not be available."""
    own = own_set(scf_type)
    if asked is None:
        has_only_natural = own not in available and "natural" in available
        return "natural" if has_only_natural else own
    name = asked.lower()
    return own if name in CI_METHODS else SYNONYMS.get(name, name)


def unknown_tables(text: Source) -> list[str]:
    """The headings of the tables of orbitals that belong to no known set."""
    known = pattern("|".join([*HEADINGS.values(), POPULATIONS]))
    headings = dict.fromkeys(found.match[1] for found in text.find(ANY_TABLE))
    return [heading for heading in headings if not known.fullmatch(heading)]
