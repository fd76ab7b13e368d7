"""Formatted checkpoint files of Gaussian and Q-Chem."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from .._model import Wavefunction
from .._support import Array
from ..basis import GAUSSIAN, ForeignShell
from ._assemble import Atom, Orbitals, Term, add_orbitals, fill, molecule, scf_kind, shells_of
from ._options import Options
from ._source import Source

SIGNATURE = r"^\s*(Number of (atoms|electrons)|Atomic numbers|Shell types)\s+I\s+(N=\s*)?\d+\s*$"


class _Sections:
    def __init__(self, source: Source) -> None:
        self.source = source
        self._headers = {
            match[1].lower(): (row, match)
            for row, match in source.find(r"^([a-z].*?) ([IRC]) (N= ?)?([-+.\d]\S*)$")
        }

    @property
    def preamble(self) -> list[str]:
        """The title, unless it is blank, and the line with the job, method and basis."""
        return self.source.rows[: min(2, *(row for row, _ in self._headers.values()))]

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._headers

    def row(self, name: str) -> int:
        if name not in self:
            self.source.fail(len(self.source), f"the file ends without '{name}'")
        return self._headers[name.lower()][0]

    def scalar(self, name: str) -> float:
        return self.source.numbers(self.row(name), 1, self._headers[name.lower()][1][4])[0]

    def array(self, name: str, size: int | None = None) -> Array:
        row, count = self.row(name), int(self.scalar(name))
        if size not in (None, count):
            self.source.fail(
                row, f"'{name}' has {count} values, where the rest of the file asks for {size}"
            )
        values: list[float] = []
        while len(values) < count:
            values += self.source.numbers(row := row + 1)
        if len(values) > count:
            self.source.fail(row, f"'{name}' has more than its {count} values")
        return np.array(values)

    def integers(self, name: str, size: int | None = None) -> Array:
        return np.rint(self.array(name, size)).astype(int)


def _atoms(sections: _Sections) -> list[Atom]:
    numbers = sections.integers("Atomic numbers")
    charges = sections.integers("Nuclear charges", len(numbers))
    positions = sections.array("Current cartesian coordinates", 3 * len(numbers)).reshape(-1, 3)
    atoms = [
        Atom(z, r, core=z - q if q else 0, is_ghost=not q)
        for z, q, r in zip(numbers.tolist(), charges.tolist(), positions)
    ]
    if "ECP-KFirst" not in sections:
        return atoms
    firsts, lasts = (
        sections.integers(f"ECP-{name}").reshape(-1, len(atoms)).T for name in ("KFirst", "KLast")
    )
    terms = list(
        zip(sections.integers("ECP-NLP") - 2, sections.array("ECP-ZLP"), sections.array("ECP-CLP1"))
    )
    for atom, local, is_skipped, starts, ends in zip(
        atoms, sections.integers("ECP-LMax"), sections.integers("ECP-LPSkip"), firsts, lasts
    ):
        if not is_skipped and not atom.is_ghost:
            atom.local_momentum = local
            for momentum, start, end in zip([local, *range(local)], starts, ends):
                atom.terms += [Term(momentum, *term) for term in terms[max(start - 1, 0) : end]]
    return atoms


def _shells(sections: _Sections, atom_count: int) -> list[ForeignShell]:
    """A type is l for a Cartesian shell, -l for a pure one, and -1 for SP."""
    types = sections.integers("Shell types")
    counts, owners = (
        sections.integers(name, len(types))
        for name in ("Number of primitives per shell", "Shell to atom map")
    )
    if not np.all((owners >= 1) & (owners <= atom_count)):
        sections.source.fail(
            sections.row("Shell to atom map"), "a shell is on an atom that the file does not have"
        )
    names = [
        "Primitive exponents",
        "Contraction coefficients",
        *["P(S=P) Contraction coefficients"] * (-1 in types),
    ]
    tables = np.split(
        np.column_stack([sections.array(name, counts.sum()) for name in names]),
        np.cumsum(counts)[:-1],
    )
    return [
        shell
        for kind, owner, table in zip(types.tolist(), owners.tolist(), tables)
        for shell in shells_of(owner - 1, [0, 1] if kind == -1 else [abs(kind)], kind < -1, table)
    ]


def _orbitals(sections: _Sections, spin: str, size: int) -> Orbitals:
    coefficients = sections.array(name := f"{spin} MO coefficients")
    if len(coefficients) % size:
        sections.source.fail(
            sections.row(name), f"these are not whole orbitals of {size} functions"
        )
    coefficients = coefficients.reshape(-1, size)
    coefficients = coefficients[
        : np.flatnonzero(np.any(coefficients, axis=1)).max(initial=0) + 1
    ]  # dependent ones may be zeros
    energies = (
        sections.array(name)[: len(coefficients)]
        if (name := f"{spin} Orbital Energies") in sections
        else None
    )
    return Orbitals(coefficients, energies)


def _program(sections: _Sections) -> str:
    if "Gaussian Version" in sections:
        return f"Gaussian {sections.source[sections.row('Gaussian Version') + 1]}"
    return (
        "Q-Chem"
        if sections.source[0].lower().startswith("jobname") or "Pure Switching" in sections
        else "Gaussian"
    )


def read(path: Path, options: Options) -> Wavefunction:
    sections = _Sections(source := Source(path))
    if (name := "Number of translation vectors") in sections and sections.scalar(name):
        source.fail(sections.row(name), "periodic calculations are not supported")
    atoms = _atoms(sections)
    shells = _shells(sections, len(atoms))
    up, down = (int(sections.scalar(f"Number of {spin} electrons")) for spin in ("alpha", "beta"))
    job = "".join(sections.preamble[-1:]).upper().split()
    method = job[1] if len(job) > 1 else ""
    is_unrestricted = (
        method.startswith("U")
        or "Beta MO coefficients" in sections
        or "Beta Orbital Energies" in sections
    )
    sets = [
        _orbitals(sections, spin, sum(shell.size for shell in shells))
        for spin in ("Alpha", "Beta")[: 1 + is_unrestricted]
    ]
    energy = next(
        (sections.scalar(name) for name in ("SCF Energy", "Total Energy") if name in sections), None
    )
    result = molecule(_program(sections), atoms, (up, down), energy)
    add_orbitals(
        result, [shells], [GAUSSIAN], sets if "CAS" in method else fill(sets, up, down), options
    )
    result.fields["mo.type"] = "CASSCF" if "CAS" in method else scf_kind(sets, up, down)
    if len(sections.preamble) == 2:
        result.fields["metadata.description"] = source[0]
    return result
