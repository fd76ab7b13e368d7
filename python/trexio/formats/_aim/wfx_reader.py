"""Reads wfx files."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ..._model import element_of_label
from ..._support import Array
from .._gaussian_methods import is_named
from .._imported_orbitals import Orbitals
from .._imported_system import Atom, molecule
from .._listed_orbitals import listed_atom, orbital_type, sets_by_spin, stated_energy
from .._options import Options
from .._reading import Reading
from .._source import Source
from .primitive_orbitals import add_primitive_orbitals, over_shells
from .wfx_sections import TaggedSections
from .wfx_writer import ENERGY

SIGNATURE = r"^ ?< ?Number of (Nuclei|Primitives) ?>"
SPINS = "Molecular Orbital Spin Types"
LEVELS = "Molecular Orbital Energies"
LEFT_OUT = r"(?i)EDF|Gradients|Perturb(?!ations)"


def _atoms(sections: TaggedSections) -> list[Atom]:
    count = sections.count("Number of Nuclei")
    charges = sections.values("Nuclear Charges", count)
    positions = sections.values("Nuclear Cartesian Coordinates", 3 * count).reshape(-1, 3)
    if "Atomic Numbers" in sections:
        numbers = sections.values("Atomic Numbers", count).tolist()
    else:
        numbers = [element_of_label(name) for name in sections.lines("Nuclear Names")]
        if len(numbers) != count:
            sections.fail("Nuclear Names", f"does not have {count} names")
    return list(map(listed_atom, numbers, charges, positions))


def _is_beta(sections: TaggedSections, count: int) -> Array:
    spins = [line.lower() for line in sections.lines(SPINS)]
    if len(spins) != count or not set(spins) <= {"alpha", "beta", "alpha and beta"}:
        sections.fail(SPINS, f"does not give Alpha, Beta or both for each of {count} orbitals")
    if {"beta", "alpha and beta"} <= set(spins):
        sections.fail(SPINS, "mixes orbitals of both spins with beta ones, which is not supported")
    return np.array([spin == "beta" for spin in spins])


def _method(sections: TaggedSections) -> str:
    """As Gaussian would name the model. Free text, or just SCF, names none."""
    model = " ".join(sections.lines("Model")).upper()
    model = re.sub(r"^(UNRESTRICTED |RESTRICTED (OPEN.SHELL )?)(?=HF$)", "R", model)
    is_method = re.fullmatch(r"(?!RESTR|UNRESTR|UNKN)(R|U|CAS)\S+", model) and is_named(model)
    return model if is_method and not re.fullmatch("(RO|R|U)SCF", model) else ""


def _require_gaussians(sections: TaggedSections) -> None:
    keywords = " ".join(sections.lines("Keywords")).upper().split()
    if keywords and not {"GTO", "GIAO", "CSGT", "CGST"} & set(keywords):
        sections.fail("Keywords", "does not say GTO, and only Gaussians are read")
    if sections.stated("Number of Translation Vectors"):
        sections.fail("Number of Translation Vectors", "is of a crystal, which is not supported")


def read(path: Path, options: Options) -> Reading:
    sections = TaggedSections(Source(path))
    _require_gaussians(sections)
    atoms = _atoms(sections)
    size = sections.count("Number of Primitives")
    count = sections.count("Number of Occupied Molecular Orbitals")
    shells, coefficients = over_shells(
        sections.values("Primitive Centers", size),
        sections.values("Primitive Types", size),
        sections.values("Primitive Exponents", size),
        sections.coefficients("Molecular Orbital Primitive Coefficients", count, size),
        len(atoms),
    )
    levels = sections.values(LEVELS, count) if LEVELS in sections else None
    occupations = sections.values("Molecular Orbital Occupation Numbers", count)
    electrons = (
        sections.integer("Number of Alpha Electrons"),
        sections.integer("Number of Beta Electrons"),
    )

    notes: list[str] = []
    energy_row = sections.rows(ENERGY).start if ENERGY in sections else 0
    energy = stated_energy(sections.source, energy_row, " ".join(sections.lines(ENERGY)), notes)
    result = molecule("unknown (wfx file)", atoms, electrons, energy)
    result.notes += notes
    if left_out := [name for name in sections.names if re.search(LEFT_OUT, name)]:
        result.notes.append(f"left out: {', '.join(left_out)}")
    listed = Orbitals(coefficients, levels, occupations)
    sets = sets_by_spin(listed, _is_beta(sections, count), result.notes)
    add_primitive_orbitals(result, shells, sets, options)
    method = _method(sections)
    result.fields["mo.type"] = orbital_type(method, sets, electrons)
    if title := " ".join(sections.lines("Title")):
        result.fields["metadata.description"] = title
    return Reading(
        result,
        electrons=sections.stated("Number of Electrons"),
        charge=sections.stated("Net Charge"),
        multiplicity=sections.stated("Electronic Spin Multiplicity"),
        is_method_known=bool(method),
    )
