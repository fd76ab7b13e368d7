"""What Gaussian's names of methods, such as RHF, UB3LYP and ROMP2-FC, say about the orbitals."""

from __future__ import annotations

import re

from ._imported_orbitals import Orbitals, scf_kind

SEMI_EMPIRICAL = r"AM1|PM[367]\w*|PDDG|MNDO|MINDO3?|[CIZ]I?NDO|DFTBA?|HUCKEL"
FORCE_FIELDS = r"AMBER|UFF|DREIDING"
ON_HARTREE_FOCK = r"(HF|SCF|.*MP[2-5].*|ADC.*|CC.*|Q?CI.*|FCI|BD.*|EOM.*|SAC.*|OVGF.*|EPT.*|G[1-4].*|CBS.*|W1.*)(-F.*)?"
# Their first letter is not the O of RO.
BEGINNING_WITH_O = r"RO(-?(3?LYP|PBE|VWN5?|P86|PW91|TPSS|B95)|VGF.*)"
DOUBLE_HYBRIDS = r"(B2|MPW2)-?PLYP.*|(REV)?DSD.*|PBE0-?DH|PBE-?QIDH"
UNNAMED = ("", "NA", "NONE", "TD", "TDA")
FURTHER_TERMS = "the job adds a solvent, field or correction, which only the energy holds"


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
    spin = "R" if re.fullmatch(BEGINNING_WITH_O, method) else "RO|R|U"
    # An excited state or a frozen core does not change the orbitals.
    return re.sub(rf"^({spin})?(TDA?-)?|-(FC|FU|FULL)$", "", method)


def is_named(method: str) -> bool:
    return method != "UNKNOWN" and _without_spin(method) not in UNNAMED


def is_correlated(method: str) -> bool:
    name = _without_spin(method)
    return name not in ("HF", "SCF") and re.fullmatch(ON_HARTREE_FOCK, name) is not None


def goes_beyond_scf(method: str) -> bool:
    """Whether its total energy is another than that of its SCF."""
    is_excited = re.match(r"(RO|R|U)?TDA?\b", method) is not None
    is_double_hybrid = re.fullmatch(DOUBLE_HYBRIDS, _without_spin(method)) is not None
    return is_correlated(method) or is_excited or is_double_hybrid


def adds_further_terms(route: str) -> bool:
    """SCRF=Check is in every route that Gaussian writes itself, with a solvent or without."""
    keywords = r"\b(SCRF(?!=CHECK)|FIELD|CHARGE|EM(P\w*)? ?[=(]+ ?(GD|PFD)|DKH|DOUGLAS)"
    return re.search(keywords, route) is not None


def mean_field_type(method: str, sets: list[Orbitals], up: int, down: int) -> str:
    """Such as "UHF" or "RKS B3LYP". Correlated methods store their Hartree-Fock orbitals."""
    kind = scf_kind(sets, up, down)
    name = _without_spin(method)
    if not is_named(method) or re.fullmatch(ON_HARTREE_FOCK, name):
        return kind
    kohn_sham = kind.replace("HF", "KS")
    return kohn_sham if name in ("KS", "DFT") else f"{kohn_sham} {name}"
