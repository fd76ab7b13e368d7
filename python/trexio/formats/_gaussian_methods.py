"""What Gaussian's names of methods, such as RHF, UB3LYP and ROMP2-FC, say about the orbitals."""

from __future__ import annotations

import re

from ._imported_orbitals import Orbitals, scf_kind

SEMI_EMPIRICAL = r"AM1|PM[367]\w*|PDDG|MNDO|MINDO3?|[CIZ]I?NDO|DFTBA?|HUCKEL"
FORCE_FIELDS = r"AMBER|UFF|DREIDING"
ON_HARTREE_FOCK = r"(HF|SCF|.*MP[2-5].*|ADC.*|CC.*|Q?CI.*|FCI|BD.*|EOM.*|SAC.*|OVGF.*|EPT.*|G[1-4].*|CBS.*|W1.*)(-F.*)?"
# Their first letter is not the O of RO.
OPTX_FUNCTIONALS = r"RO-?(3?LYP|PBE|VWN5?|P86|PW91|TPSS|B95)"
UNNAMED = ("", "NA", "NONE", "TD", "TDA")


def unsupported(method: str) -> str | None:
    """Why the method has no wave function that we can store, if so."""
    if re.fullmatch(rf"(RO|R|U)?({SEMI_EMPIRICAL})", method):
        return f"{method} is a semi-empirical method, whose orbitals are not over a Gaussian basis"
    if re.fullmatch(rf"[RU]?({FORCE_FIELDS})", method):
        return f"{method} is a force field, which has no wave function"
    if "ONIOM" in method:
        return "ONIOM combines several calculations, and none is the wave function of the whole"
    if re.match(r"G(?!VB|EN|[1-4]|96)", method):
        return f"{method} has generalized (GHF) orbitals, which mix the spins and are not supported"
    return None


def multiconfigurational(method: str) -> str | None:
    """The mo.type of a method whose orbitals are not simply filled from the bottom."""
    if re.search("CAS|RASSCF|MCSCF|NEVPT", method):
        return "CASSCF"
    return "GVB" if "GVB" in method else None


def _without_spin(method: str) -> str:
    if re.fullmatch(OPTX_FUNCTIONALS, method):
        return method[1:]
    # An excited state or a frozen core does not change the orbitals.
    return re.sub(r"^(RO|R|U)?(TDA?-)?|-(FC|FU|FULL)$", "", method)


def is_named(method: str) -> bool:
    return method != "UNKNOWN" and _without_spin(method) not in UNNAMED


def is_correlated(method: str) -> bool:
    name = _without_spin(method)
    return name not in ("HF", "SCF") and re.fullmatch(ON_HARTREE_FOCK, name) is not None


def mean_field_type(method: str, sets: list[Orbitals], up: int, down: int) -> str:
    """Such as "UHF" or "RKS B3LYP". Correlated methods store their Hartree-Fock orbitals."""
    kind = scf_kind(sets, up, down)
    name = _without_spin(method)
    if not is_named(method) or re.fullmatch(ON_HARTREE_FOCK, name):
        return kind
    kohn_sham = kind.replace("HF", "KS")
    return kohn_sham if name in ("KS", "DFT") else f"{kohn_sham} {name}"
