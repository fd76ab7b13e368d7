"""Formatted checkpoint files of Gaussian, Q-Chem and Psi4."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..basis import GAUSSIAN, ForeignShell
from ._fchk_occupations import in_place_of_energies, occupied, settle_occupations
from ._fchk_sections import Sections, electrons_of, jobs_of
from ._gaussian_methods import (
    FURTHER_TERMS,
    adds_further_terms,
    goes_beyond_scf,
    is_named,
    unsupported,
)
from ._gaussian_steps import step_index
from ._imported_orbitals import Orbitals
from ._imported_shells import shells_of
from ._imported_system import Atom, Term, molecule
from ._options import Options
from ._orbital_gate import add_orbitals
from ._printed_matrices import overlap_over_our_aos
from ._reading import Reading
from ._source import Source

SIGNATURE = r"^\s*(Number of (atoms|electrons)|Atomic numbers|Shell types)\s+I\s+(N=\s*)?\d+\s*$"
SP_SHELL = -1
HIGHEST_MOMENTUM = 12


def _read_ecps(sections: Sections, atoms: list[Atom]) -> None:
    """KFirst and KLast give the terms of a channel, from 1, and have the axes (channel, atom).

    The local channel comes first, and then s, p and so on.
    """
    size = len(atoms) * (int(sections.scalar("ECP-KFirst")) // len(atoms))
    firsts = sections.integers("ECP-KFirst", size).reshape(-1, len(atoms))
    lasts = sections.integers("ECP-KLast", size).reshape(-1, len(atoms))
    powers = sections.integers("ECP-NLP") - 2
    exponents = sections.array("ECP-ZLP", len(powers))
    coefficients = sections.array("ECP-CLP1", len(powers))
    terms = list(zip(powers, exponents, coefficients))
    local_momenta = sections.integers("ECP-LMax", len(atoms))
    skipped = sections.integers("ECP-LPSkip", len(atoms))
    for index, (atom, local, is_skipped) in enumerate(zip(atoms, local_momenta, skipped)):
        if is_skipped or atom.is_ghost:
            continue
        if not 0 <= local < len(firsts):
            sections.fail("ECP-LMax", f"an ECP cannot have {local} projectors")
        atom.local_momentum = local
        momenta = [local, *range(local)]
        for momentum, first, last in zip(momenta, firsts[:, index], lasts[:, index]):
            atom.terms += [Term(momentum, *term) for term in terms[max(first - 1, 0) : last]]


def _atoms(sections: Sections) -> list[Atom]:
    numbers = sections.integers("Atomic numbers")
    if len(numbers) == 0:
        sections.fail("Atomic numbers", "there are no atoms")
    has_charges = "Nuclear charges" in sections
    charges = sections.integers("Nuclear charges", len(numbers)) if has_charges else numbers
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


def _shells(sections: Sections, atom_count: int) -> list[ForeignShell]:
    """A type is l for a Cartesian shell, -l for a pure one, and -1 for SP."""
    types = sections.integers("Shell types")
    counts = sections.integers("Number of primitives per shell", len(types))
    owners = sections.integers("Shell to atom map", len(types))
    if not np.all((owners >= 1) & (owners <= atom_count)):
        sections.fail("Shell to atom map", "a shell is on an atom that the file does not have")

    if len(types) == 0 or counts.min() < 1 or np.abs(types).max() > HIGHEST_MOMENTUM:
        sections.fail("Shell types", "the shells have impossible types or numbers of primitives")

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


def _orbitals(sections: Sections, spin: str, size: int) -> Orbitals:
    name = f"{spin} MO coefficients"
    coefficients = sections.array(name)
    functions = sections.stated("Number of independent functions") or size
    if len(coefficients) > size * size and len(coefficients) % (2 * size * functions) == 0:
        sections.fail(name, "complex and generalized (GHF) orbitals are not supported")
    if len(coefficients) == 0 or len(coefficients) % size != 0:
        sections.fail(name, f"these are not whole orbitals of {size} functions")
    orbitals = Orbitals(coefficients.reshape(-1, size))
    if f"{spin} Orbital Energies" in sections:
        orbitals.energies = sections.array(f"{spin} Orbital Energies")
    orbitals = orbitals.without_trailing_zeros()
    if orbitals.energies is not None and len(orbitals.energies) < orbitals.count:
        sections.fail(f"{spin} Orbital Energies", "there are fewer energies than orbitals")
    return orbitals


def _is_from_psi4(sections: Sections) -> bool:
    return any(row.lower() == "generated by psi4" for row in sections.preamble)


def _method(sections: Sections) -> str:
    """The second word of the line with the job, method and basis; empty if there is none."""
    preamble = sections.preamble
    words = preamble[-1].upper().split() if preamble else []
    if len(words) == 2 and not words[1].startswith(("R", "U", "CAS", "GHF")):
        return ""  # the job and the basis
    method = words[1] if len(words) > 1 else ""
    if _is_from_psi4(sections) and method in ("RHF", "ROHF", "UHF"):
        return method.replace("HF", "")  # it writes these for DFT too
    return method


def _energy(sections: Sections) -> float | None:
    for name in ("SCF Energy", "Total Energy"):
        if name in sections:
            return sections.scalar(name)
    return None


def _program(sections: Sections) -> str:
    if "Gaussian Version" in sections:
        version = sections.source[sections.row("Gaussian Version") + 1]
        return f"Gaussian {version}"
    if sections.source[0].lower().startswith("jobname") or "Pure Switching" in sections:
        return "Q-Chem"
    return "Psi4" if _is_from_psi4(sections) else "Gaussian"


def _orbital_sets(sections: Sections, size: int, up: int, down: int) -> list[Orbitals]:
    """One set if the beta block only repeats the alpha one, unless that is a UHF solution."""
    alpha = _orbitals(sections, "Alpha", size)
    is_unrestricted = _method(sections).startswith("U") and _method(sections) != "UNKNOWN"
    if not is_unrestricted and not sections.names("Beta (MO coefficients|Orbital Energies)"):
        return [alpha]
    beta = _orbitals(sections, "Beta", size)
    if not np.array_equal(alpha.coefficients, beta.coefficients):
        return [alpha, beta]
    if up != down and in_place_of_energies([alpha, beta], up, down):
        return [alpha, beta]
    if not is_unrestricted or in_place_of_energies([alpha], up, down):
        return [alpha]
    return [alpha, beta]


def _refuse_unsupported(sections: Sections) -> None:
    translations = "Number of translation vectors"
    if sections.stated(translations):
        sections.fail(translations, "periodic calculations are not supported")
    if reason := unsupported(_method(sections)):
        sections.fail("Atomic numbers", reason)
    if sections.preamble and "ONIOM" in sections.preamble[-1].upper():
        sections.fail("Atomic numbers", str(unsupported("ONIOM")))


def _has_correlated_energy(sections: Sections) -> bool:
    has_only_the_total = "SCF Energy" not in sections and "Total Energy" in sections
    return has_only_the_total and goes_beyond_scf(_method(sections))


def _has_two_energies(sections: Sections) -> bool:
    if "SCF Energy" not in sections or "Total Energy" not in sections:
        return False
    return sections.scalar("Total Energy") != sections.scalar("SCF Energy")


def _has_further_terms(sections: Sections) -> bool:
    if "External E-field" in sections and np.any(sections.array("External E-field")):
        return True
    if sections.stated("Number of point charges in /Mol/"):
        return True
    return "Route" in sections and adds_further_terms(sections.text("Route").upper())


def _notes(sections: Sections) -> list[str]:
    notes = []
    if "Nuclear charges" not in sections:
        notes.append("the file has no nuclear charges, so the atomic numbers stand for them")
    if unread := sections.names(r"(?!(Alpha|Beta) MO coefficients$).*(MO|Orbital) coefficients"):
        notes.append(f"these orbitals are left out: {', '.join(unread)}")
    if "ECP-CLP2" in sections and np.any(sections.array("ECP-CLP2")):
        notes.append("the spin-orbit terms of the ECP are left out")
    if _has_correlated_energy(sections):
        method = _method(sections)
        notes.append(f"the energy is that of {method}, not of the determinant of the orbitals")
    if _has_further_terms(sections):
        notes.append(FURTHER_TERMS)
    return notes


def read(path: Path, options: Options) -> Reading:
    source = Source(path)
    jobs = jobs_of(source)
    index = step_index(source, -1 if options.step is None else options.step, len(jobs))
    sections = Sections(source, jobs[index])
    _refuse_unsupported(sections)
    atoms = _atoms(sections)
    shells = _shells(sections, len(atoms))
    up, down = electrons_of(sections)
    size = sum(shell.size for shell in shells)
    sets = _orbital_sets(sections, size, up, down)

    result = molecule(_program(sections), atoms, (up, down), _energy(sections))
    notes = _notes(sections)
    if len(sets) == 1 and "Beta MO coefficients" in sections:
        notes.append("the beta orbitals repeat the alpha ones, and are stored once")
    sets, kind = occupied(sets, _method(sections), up, down, notes)
    matrix = add_orbitals(result, [shells], [GAUSSIAN], sets, options)
    result.fields["mo.type"] = kind
    density = settle_occupations(sections, sets, matrix, result)
    if _has_two_energies(sections):
        notes.append(f"the total energy, {sections.scalar('Total Energy'):.8f}, is left out")
        if result["mo.type"] == "Natural":
            del result.fields["state.energy"]
            notes.append("the SCF energy is left out: it is not that of the natural orbitals")
    if "mo.occupation" not in result.fields:
        notes.append("the file does not give the occupations of its orbitals")
    if len(jobs) > 1 and options.step is None:
        notes.append(f"took the last of {len(jobs)} steps; --step chooses")
    result.notes.extend(notes)
    if len(sections.preamble) == 2 and index == 0:  # later, the row may be data of the job before
        result.fields["metadata.description"] = sections.preamble[0]

    overlap = None
    if "Overlap Matrix" in sections and matrix.shape == (size, size):
        overlap = overlap_over_our_aos(sections.symmetric("Overlap Matrix", size), matrix)
    has_other_energy = _has_correlated_energy(sections) or _has_further_terms(sections)
    return Reading(
        result,
        electrons=sections.stated("Number of electrons"),
        charge=sections.stated("Charge"),
        multiplicity=sections.stated("Multiplicity"),
        overlap=overlap,
        density=density,
        is_plain_scf=is_named(_method(sections)) and not has_other_energy,
        is_method_known=is_named(_method(sections)),
    )
