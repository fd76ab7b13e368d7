"""The program and the method of a GAMESS job, and what of it an import cannot hold."""

from __future__ import annotations

from typing import NamedTuple

from .._source import Source

SCF_TYPES = ("RHF", "UHF", "ROHF", "GVB", "MCSCF", "NONE")
SEMI_EMPIRICAL = r"^(?:GBASIS=|FINAL (?:R|U|RO)-)(MNDO|AM1|RM1|PM\d\S*|DFTB\d?)\b"
# What marks a job that has no wave function to import, and the reason.
REFUSALS = {
    r"^YIELDING A TOTAL OF \d+ MOPAC": "a semi-empirical run has no Gaussian basis",
    r"^The Fragment Molecular Orbital \(FMO\) method|^INPUT CARD> ?\$FMO\b": (
        "an FMO run has orbitals of fragments, and none of the whole system"
    ),
    r"^SCFTYP=\w+ RUNTYP=\w+ EXETYP=CHECK": "a run with EXETYP=CHECK computes nothing",
    r"^(?:PP|ECP) ?= ?MCP\b": "TREXIO has no fields for model core potentials (MCP)",
}
# What adds to the Hamiltonian, and so to the energy.
SURROUNDINGS = {
    r"^INPUT FOR PCM SOLVATION|^INPUT CARD> ?\$(?:PCM|COSGMS|SCRF)\b": "a solvent model",
    r"^READING \$EFRAG GROUP|^INPUT CARD> ?\$EFRAG\b": "effective fragments",
    r"^INPUT CARD> ?\$EFIELD\b": "an electric field",
}
OTHER_TERMS = {
    r"^(?:PP|ECP) ?=\S+ RELWFN=(?!NONE)": "a relativistic correction",
    r"^-- DFT-D DISPERSION CORRECTION|^GRIMME'S DISPERSION ENERGY": "a dispersion correction",
}
# Options of $CONTRL that ask for more than the SCF. A row that echoes the input is no option.
FURTHER_METHODS = r"^(?!INPUT CARD)(?:\S+ ){0,8}?(%s) ?= ?(?!NONE\b|0\b)([\w()-]+)"


class Method(NamedTuple):
    scf: str = ""  # SCFTYP
    run: str = ""  # RUNTYP
    refusal: str | None = None  # why the job has no wave function to import


def read_method(job: Source) -> Method:
    if found := job.last(SEMI_EMPIRICAL):
        return Method(refusal=f"{found.match[1]} is semi-empirical, and has no Gaussian basis")
    for expression, reason in REFUSALS.items():
        if job.last(expression):
            return Method(refusal=reason)
    control = job.last(r"^SCFTYP=(\w+) RUNTYP=(\w+) EXETYP")
    if not control:
        return Method(refusal="the job ends without the options of $CONTRL")
    scf, run = control.match[1].upper(), control.match[2].upper()
    if scf not in SCF_TYPES:
        return Method(refusal=f"SCFTYP={scf} is not understood")
    return Method(scf, run)


def read_program(job: Source) -> str:
    """Firefly, which was PC GAMESS, also names the version of GAMESS that it grew from."""
    if found := job.last(r"^\* (Firefly|PC GAMESS\S*) version ([^,*\n]+)"):
        return f"{found.match[1]} {found.match[2]}".strip()
    version = job.last(r"GAMESS VERSION = ([^*\n]+)")
    return f"GAMESS {version.match[1]}".strip() if version else "GAMESS"


def read_functional(job: Source) -> str | None:
    """None for Hartree-Fock."""
    found = job.last(r"^DFTTYP ?= ?(?!NONE\b)(\S+)") or job.last(
        r"^(?:FINAL )?(?:R|U|RO)-(\S+) (?:ENERGY IS|SCF CALCULATION$)"
    )
    return found.match[1] if found else None


def read_option(job: Source, name: str) -> str | None:
    """The value of an option such as CITYP, or None if it is switched off."""
    found = job.last(FURTHER_METHODS % name)
    return found.match[2].upper() if found else None


def has_surroundings(job: Source) -> bool:
    return any(job.last(expression) for expression in SURROUNDINGS)


def has_further_terms(job: Source) -> bool:
    return any(job.last(expression) for expression in SURROUNDINGS | OTHER_TERMS)


def method_notes(job: Source) -> list[str]:
    notes = []
    for expression, term in (SURROUNDINGS | OTHER_TERMS).items():
        if job.last(expression):
            notes.append(f"the run includes {term}, which is not imported")
    for name in ("MPLEVL", "CCTYP", "TDDFT", "VBTYP"):
        if value := read_option(job, name):
            notes.append(f"the energies and amplitudes of {name}={value} are not imported")
    return notes
