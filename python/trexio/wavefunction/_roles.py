"""What each field rests on. An edit names the roles that it leaves true, and loses the others.

A field that is not in the table has the role UNKNOWN, which no edit keeps.
"""

from __future__ import annotations

from enum import Enum, auto
from fnmatch import fnmatchcase

from .._binding import format_names
from .._model import PRIVATE_OF_THE_FILE, PRIVATE_OF_THE_SYSTEM


class Role(Enum):
    ABOUT = auto()  # tells of the file, and of nothing that an edit changes
    SYSTEM = auto()  # holds for any orbitals and any state of the same particles
    ELECTRONS = auto()
    ORBITAL_SET = auto()
    ORBITAL_ROWS = auto()  # a row for each MO, which is linear in that MO
    ORBITAL_LABELS = auto()
    ORBITAL_ENERGIES = auto()
    OPERATOR = auto()  # a matrix over the MOs
    REPULSION = auto()
    OCCUPATIONS = auto()
    DENSITY = auto()
    AMPLITUDES = auto()
    EXPANSION = auto()
    OF_STATE = auto()  # holds of this state, in whichever orbitals it is written
    OF_ORIGINAL = auto()  # rests on other states, or on the sign and the norm of this one
    UNKNOWN = auto()


_OPERATORS = ("overlap", "kinetic", "potential_n_e", "ecp", "core_hamiltonian", "dipole_[xyz]")
_PAIR_DENSITIES = ("2e", "2e_upup", "2e_dndn", "2e_updn", "2e_dnup")
_SPARSE_FORMS = ("", "_cholesky", "_cholesky_num")

# Patterns as in the shell. Only a group whose fields must all be alike is given whole.
TABLE: dict[Role, list[str]] = {
    Role.ABOUT: ["metadata.*", "state.num", "state.id", "state.label", "state.current_label"],
    Role.SYSTEM: [
        *(f"nucleus.{name}" for name in ("num", "charge", "coord", "label", "point_group")),
        "nucleus.repulsion",
        *(f"pbc.{name}" for name in ("periodic", "k_point_num", "k_point", "k_point_weight")),
        "pbc.madelung",
        *("cell.*", "basis.*", "auxbasis.*", "auxbasis2.*", "ecp.*", "grid.*", "jastrow.*"),
        *("ao.*", "auxao.*", "auxao2.*", "ao_1e_int.*", "ao_2e_int.*"),
    ],
    Role.ELECTRONS: ["electron.num", "electron.up_num", "electron.dn_num"],
    Role.ORBITAL_SET: ["mo.num", "mo.type"],
    Role.ORBITAL_ROWS: ["mo.coefficient", "mo.coefficient_im"],
    Role.ORBITAL_LABELS: ["mo.class", "mo.symmetry", "mo.spin", "mo.k_point"],
    Role.ORBITAL_ENERGIES: ["mo.energy"],
    Role.OPERATOR: [f"mo_1e_int.{name}{part}" for name in _OPERATORS for part in ("", "_im")],
    Role.REPULSION: [
        f"mo_2e_int.{name}{form}" for name in ("eri", "eri_lr") for form in _SPARSE_FORMS
    ],
    Role.OCCUPATIONS: ["mo.occupation"],
    Role.DENSITY: [
        *("rdm.1e", "rdm.1e_up", "rdm.1e_dn"),
        *(f"rdm.{name}{form}" for name in _PAIR_DENSITIES for form in _SPARSE_FORMS),
    ],
    Role.AMPLITUDES: ["amplitude.*"],
    Role.EXPANSION: [
        *("determinant.num", "determinant.list", "determinant.coefficient"),
        *("csf.num", "csf.coefficient", "csf.det_coefficient"),
    ],
    Role.OF_STATE: ["state.energy", "mo.electronic_temperature", "densityfit.*"],
    Role.OF_ORIGINAL: ["state.file_name", "rdm.[12]e_transition", "qmc.*"],
}

PRIVATE_TABLE: dict[Role, list[str]] = {
    Role.ABOUT: [f"{start}*" for start in PRIVATE_OF_THE_FILE],
    Role.SYSTEM: [f"{start}*" for start in PRIVATE_OF_THE_SYSTEM],
}

# What is untrue of another state in the same orbitals.
OF_THE_STATE = {Role.OCCUPATIONS, Role.DENSITY, Role.AMPLITUDES, Role.OF_STATE}
# What no edit can vouch for.
NEVER_KEPT = {Role.OF_ORIGINAL, Role.UNKNOWN}


def role_of(name: str) -> Role:
    table = TABLE if name in format_names() else PRIVATE_TABLE
    for role, patterns in table.items():
        if any(fnmatchcase(name, pattern) for pattern in patterns):
            return role
    return Role.UNKNOWN
