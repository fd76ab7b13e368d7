"""Reads wfn files, as Gaussian, GAMESS, ORCA, AIMAll and Multiwfn write them."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ..._model import element_of_label
from ..._support import Array
from .._imported_orbitals import Orbitals
from .._imported_system import Atom, molecule
from .._listed_orbitals import listed_atom, orbital_type, sets_by_spin, stated_energy
from .._options import Options
from .._reading import Reading
from .._source import Source
from .primitive_orbitals import add_primitive_orbitals, orbital_overlap, over_shells
from .wfn_spins import MOST_OF_ONE_SPIN, add_electrons, beta_orbitals

SIGNATURE = r"^ ?([a-z]+) ?(\d+) MOL ORBITALS ?(\d+) PRIMITIVES ?(\d+) NUCLEI"
ATOM = r"(\S+?) ?\d* ?\( ?CENT(?:RE|ER) ?[\d*]+ ?\)(.*)CHARGE ?=(.*)"
ORBITAL = r"MO ?(\d+)\b.*?OCC NO ?=(.*?)ORB\.? ENERGY ?=(.*)"
ENERGY = r"[^=]*ENERGY ?=(.*?)(?:THE )?VIRIAL.*"
TOUCHING_COORDINATE = re.compile(r"(\.\d{8})(?=\d{3}\.)")  # from 100 bohr on
ASSIGNMENT_WIDTH = 3
MOSPIN_BETA = 2


def _atom(source: Source, row: int) -> Atom:
    match = source.match(row, ATOM)
    if not match:
        source.fail(row, f"expected a nucleus, but found '{source[row][:60]}'")
    position = np.array(source.numbers(row, 3, TOUCHING_COORDINATE.sub(r"\1 ", match[2])))
    return listed_atom(element_of_label(match[1]), source.number(row, match[3]), position)


def _touching_integers(text: str) -> str:
    """From centre 100 on, the numbers fill their columns."""
    words = []
    for word in text.split():
        ends = range(len(word), 0, -ASSIGNMENT_WIDTH)
        words += [word[max(end - ASSIGNMENT_WIDTH, 0) : end] for end in reversed(ends)]
    return " ".join(words)


def _labelled(source: Source, row: int, label: str, count: int) -> tuple[Array, int]:
    """The numbers of rows that each start with the label, and the row after them."""
    values: list[float] = []
    while match := source.match(row, f"{label}(.*)"):
        text = _touching_integers(match[1]) if "ASSIGNMENTS" in label else match[1]
        values += source.numbers(row, text=text)
        row += 1
    if len(values) != count:
        source.fail(row, f"there are {len(values)} {label}, for {count} primitives")
    return np.array(values), row


def _orbitals(source: Source, row: int, count: int, size: int) -> tuple[Orbitals, Array, int]:
    """With their numbers, and the row after END DATA."""
    headings = []
    rows = []
    for _ in range(count):
        match = source.match(row, ORBITAL)
        if not match:
            source.fail(row, f"expected one of {count} orbitals, but found '{source[row][:60]}'")
        headings.append([source.number(row, text) for text in match.groups()])
        coefficients, row = source.values(row + 1, size, "an orbital")
        rows.append(coefficients)
    if not source.match(row, "END DATA.*"):
        source.fail(row, f"END DATA does not follow the {count} orbitals")
    numbers, occupations, energies = np.transpose(headings)
    return Orbitals(np.array(rows), energies, occupations), numbers, row + 1


def _energy(source: Source, row: int, notes: list[str]) -> float | None:
    match = source.match(row, ENERGY)
    return stated_energy(source, row, match[1] if match else "", notes)


def _stated_beta(source: Source, count: int) -> Array | None:
    """Some converters add a list with 1 for alpha, 2 for beta and 3 for both."""
    found = source.find_worded(r"^\$MOSPIN")
    if not found:
        return None
    spins, _ = source.values(found[0].row + 1, count, "$MOSPIN")
    if not np.all(np.isin(spins, (1, 2, 3))):
        source.fail(found[0].row, "a spin of $MOSPIN is not 1, 2 or 3")
    return np.asarray(spins == MOSPIN_BETA)


def _header(source: Source) -> tuple[int, list[int]]:
    """Its row, and the numbers of orbitals, primitives and nuclei."""
    headers = source.find_worded(SIGNATURE)
    if not headers:
        source.fail(len(source), "the file ends without the line that counts MOL ORBITALS")
    if len(headers) > 1:
        source.fail(headers[1].row, "a second wave function starts here; split the file")
    row, match = headers[0]
    if match[1].upper() not in ("GAUSSIAN", "GTO"):
        source.fail(row, f"the primitives are of the kind {match[1]}, and only Gaussians are read")
    counts = [int(count) for count in match.groups()[1:]]
    if min(counts) == 0:
        source.fail(row, "there are no orbitals, primitives or nuclei")
    return row, counts


def read(path: Path, options: Options) -> Reading:
    source = Source(path)
    start, (count, size, atom_count) = _header(source)
    atoms = [_atom(source, start + 1 + index) for index in range(atom_count)]
    centres, row = _labelled(source, start + 1 + atom_count, "CENTRE ASSIGNMENTS", size)
    types, row = _labelled(source, row, "TYPE ASSIGNMENTS", size)
    exponents, row = _labelled(source, row, "EXPONENTS", size)
    listed, numbers, row = _orbitals(source, row, count, size)
    orbitals = over_shells(centres, types, exponents, listed.coefficients, atom_count)
    listed.coefficients = orbitals.coefficients

    notes: list[str] = []
    result = molecule("unknown (wfn file)", atoms, None, _energy(source, row, notes))
    is_beta = _stated_beta(source, count)
    if is_beta is None and count > 1 and listed.occupations.max() <= MOST_OF_ONE_SPIN:
        overlap = orbital_overlap(result, orbitals)
        is_beta = beta_orbitals(listed, numbers, overlap, options.multiplicity, notes)
    sets = sets_by_spin(listed, np.zeros(count, bool) if is_beta is None else is_beta, notes)
    add_primitive_orbitals(result, orbitals.shells, sets, options)
    add_electrons(result, sets, options.multiplicity)
    electrons = result.electrons if "electron.up_num" in result else None
    result.fields["mo.type"] = orbital_type("", sets, electrons)
    if start > 0:
        result.fields["metadata.description"] = source[start - 1]
    result.notes += notes
    return Reading(result, multiplicity=options.multiplicity, is_method_known=False)
