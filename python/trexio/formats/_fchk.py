"""Formatted checkpoint files of Gaussian and Q-Chem."""

from __future__ import annotations

from pathlib import Path
from typing import NoReturn

import numpy as np

from .._model import Wavefunction
from .._support import Array
from ..basis import GAUSSIAN, ForeignShell
from ._imported_orbitals import Orbitals, fill, scf_kind
from ._imported_shells import shells_of
from ._imported_system import Atom, Term, molecule
from ._options import Options
from ._orbital_gate import add_orbitals
from ._source import Source

SIGNATURE = r"^\s*(Number of (atoms|electrons)|Atomic numbers|Shell types)\s+I\s+(N=\s*)?\d+\s*$"
HEADER = r"^([a-z].*?) ([IRC]) (N= ?)?([-+.\d]\S*)$"  # a name, a type, and a value or a length
SP_SHELL = -1


class _Sections:
    def __init__(self, source: Source) -> None:
        self.source = source
        self._headers = {found.match[1].lower(): found for found in source.find(HEADER)}

    @property
    def preamble(self) -> list[str]:
        """The title, unless it is blank, and the line with the job, method and basis."""
        first_header = min(found.row for found in self._headers.values())
        return self.source.rows[: min(2, first_header)]

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._headers

    def row(self, name: str) -> int:
        if name not in self:
            self.source.fail(len(self.source), f"the file ends without '{name}'")
        return self._headers[name.lower()].row

    def fail(self, name: str, problem: str) -> NoReturn:
        self.source.fail(self.row(name), problem)

    def scalar(self, name: str) -> float:
        row = self.row(name)
        return self.source.number(row, self._headers[name.lower()].match[4])

    def array(self, name: str, size: int | None = None) -> Array:
        count = int(self.scalar(name))
        if size not in (None, count):
            self.fail(
                name, f"'{name}' has {count} values, where the rest of the file asks for {size}"
            )
        row = self.row(name)
        values: list[float] = []
        while len(values) < count:
            row += 1
            values += self.source.numbers(row)
        if len(values) > count:
            self.source.fail(row, f"'{name}' has more than its {count} values")
        return np.array(values)

    def integers(self, name: str, size: int | None = None) -> Array:
        return np.rint(self.array(name, size)).astype(int)


def _read_ecps(sections: _Sections, atoms: list[Atom]) -> None:
    """KFirst and KLast give the terms of a channel, from 1, and have the axes (channel, atom).

    The local channel comes first, and then s, p and so on.
    """
    firsts = sections.integers("ECP-KFirst").reshape(-1, len(atoms))
    lasts = sections.integers("ECP-KLast").reshape(-1, len(atoms))
    powers = sections.integers("ECP-NLP") - 2
    exponents = sections.array("ECP-ZLP")
    coefficients = sections.array("ECP-CLP1")
    terms = list(zip(powers, exponents, coefficients))
    local_momenta = sections.integers("ECP-LMax")
    skipped = sections.integers("ECP-LPSkip")
    for index, (atom, local, is_skipped) in enumerate(zip(atoms, local_momenta, skipped)):
        if is_skipped or atom.is_ghost:
            continue
        atom.local_momentum = local
        momenta = [local, *range(local)]
        for momentum, first, last in zip(momenta, firsts[:, index], lasts[:, index]):
            atom.terms += [Term(momentum, *term) for term in terms[max(first - 1, 0) : last]]


def _atoms(sections: _Sections) -> list[Atom]:
    numbers = sections.integers("Atomic numbers")
    charges = sections.integers("Nuclear charges", len(numbers))
    positions = sections.array("Current cartesian coordinates", 3 * len(numbers)).reshape(-1, 3)
    atoms = []
    for number, charge, position in zip(numbers.tolist(), charges.tolist(), positions):
        if charge == 0:
            atoms.append(Atom(number, position, is_ghost=True))
        else:
            atoms.append(Atom(number, position, core=number - charge))
    if "ECP-KFirst" in sections:
        _read_ecps(sections, atoms)
    return atoms


def _shells(sections: _Sections, atom_count: int) -> list[ForeignShell]:
    """A type is l for a Cartesian shell, -l for a pure one, and -1 for SP."""
    types = sections.integers("Shell types")
    counts = sections.integers("Number of primitives per shell", len(types))
    owners = sections.integers("Shell to atom map", len(types))
    if not np.all((owners >= 1) & (owners <= atom_count)):
        sections.fail("Shell to atom map", "a shell is on an atom that the file does not have")

    names = ["Primitive exponents", "Contraction coefficients"]
    if SP_SHELL in types:
        names.append("P(S=P) Contraction coefficients")
    primitives = np.column_stack([sections.array(name, counts.sum()) for name in names])
    tables = np.split(primitives, np.cumsum(counts)[:-1])

    shells = []
    for kind, owner, table in zip(types.tolist(), owners.tolist(), tables):
        momenta = [0, 1] if kind == SP_SHELL else [abs(kind)]
        is_pure = kind < SP_SHELL
        shells += shells_of(owner - 1, momenta, is_pure, table)
    return shells


def _orbitals(sections: _Sections, spin: str, size: int) -> Orbitals:
    name = f"{spin} MO coefficients"
    coefficients = sections.array(name)
    if len(coefficients) % size != 0:
        sections.fail(name, f"these are not whole orbitals of {size} functions")
    orbitals = Orbitals(coefficients.reshape(-1, size))
    if f"{spin} Orbital Energies" in sections:
        orbitals.energies = sections.array(f"{spin} Orbital Energies")
    return orbitals.without_trailing_zeros()


def _method(sections: _Sections) -> str:
    """The second word of the line with the job, method and basis; empty if there is none."""
    preamble = sections.preamble
    words = preamble[-1].upper().split() if preamble else []
    return words[1] if len(words) > 1 else ""


def _energy(sections: _Sections) -> float | None:
    for name in ("SCF Energy", "Total Energy"):
        if name in sections:
            return sections.scalar(name)
    return None


def _program(sections: _Sections) -> str:
    if "Gaussian Version" in sections:
        version = sections.source[sections.row("Gaussian Version") + 1]
        return f"Gaussian {version}"
    if sections.source[0].lower().startswith("jobname") or "Pure Switching" in sections:
        return "Q-Chem"
    return "Gaussian"


def read(path: Path, options: Options) -> Wavefunction:
    source = Source(path)
    sections = _Sections(source)
    translations = "Number of translation vectors"
    if translations in sections and sections.scalar(translations) != 0:
        sections.fail(translations, "periodic calculations are not supported")
    atoms = _atoms(sections)
    shells = _shells(sections, len(atoms))
    up = int(sections.scalar("Number of alpha electrons"))
    down = int(sections.scalar("Number of beta electrons"))

    method = _method(sections)
    size = sum(shell.size for shell in shells)
    sets = [_orbitals(sections, "Alpha", size)]
    has_beta = "Beta MO coefficients" in sections or "Beta Orbital Energies" in sections
    if method.startswith("U") or has_beta:
        sets.append(_orbitals(sections, "Beta", size))

    energy = _energy(sections)
    result = molecule(_program(sections), atoms, (up, down), energy)
    if "CAS" in method:
        kind = "CASSCF"
    else:
        kind = scf_kind(sets, up, down)
        sets = fill(sets, up, down)
    add_orbitals(result, [shells], [GAUSSIAN], sets, options)
    result.fields["mo.type"] = kind
    if len(sections.preamble) == 2:
        result.fields["metadata.description"] = source[0]
    return result
