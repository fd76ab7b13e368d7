"""Each row spoils a sound PySCF result, and says which check must notice, and in what words."""

import numpy as np
from trexio.basis import Basis, analytic_overlap
from trexio.wavefunction import Stream

from .mistakes import (
    ANGSTROM,
    EV,
    adding,
    appending,
    change,
    dropping,
    in_order,
    interleaved,
    p_as_xyz,
    setting,
    sound,
    swapping,
    times,
    together,
    without,
)

C, LIST = "determinant.coefficient", "determinant.list"
ERI, AO_ERI, LR = "mo_2e_int.eri", "ao_2e_int.eri", "mo_2e_int.eri_lr"
S, T, V, H = (
    f"ao_1e_int.{name}" for name in ("overlap", "kinetic", "potential_n_e", "core_hamiltonian")
)
X, Y = "ao_1e_int.dipole_x", "ao_1e_int.dipole_y"
LOCAL = "ecp.max_ang_mom_plus_1"
CHEMISTS = [0, 2, 1, 3]
NO_RDM_PARTS = without("rdm.1e_up", "rdm.1e_dn")


def in_other_order(name):
    return lambda data: {name: data[name][np.ix_(p_as_xyz(data), p_as_xyz(data))]}


def rescaled(name):
    scales = np.linspace(1, 2, 18)
    return change(name, lambda matrix: matrix * np.outer(scales, scales))


def eri_in_other_order(data):
    indices, values = data[AO_ERI].whole()
    return {AO_ERI: Stream.of((np.argsort(p_as_xyz(data))[indices], values))}


def k_in_inverse_bohr(data):
    return {"pbc.k_point": data["pbc.k_point"] @ [data[f"cell.g_{axis}"] for axis in "abc"]}


def local_as_minus_one(data):
    is_local = data["ecp.ang_mom"] == np.array(data[LOCAL])[data["ecp.nucleus_index"]]
    return {"ecp.ang_mom": np.where(is_local, -1, data["ecp.ang_mom"])}


def turning(name, i, j):
    """Rotates two orbitals of a one-body matrix, which keeps its trace and eigenvalues."""

    def turn(matrix):
        rotation = np.eye(len(matrix))
        rotation[np.ix_([i, j], [i, j])] = [[0.96, 0.28], [-0.28, 0.96]]
        return rotation @ matrix @ rotation.T

    return change(name, turn)


def negating_the_rest(coefficients):
    return np.append(coefficients[0], -coefficients[1:])


def off_diagonal_doubled(indices, values):
    return indices, np.where(np.all(indices[:, :2] == indices[:, 2:], axis=1), values, 2 * values)


LATTICE_IN_ANGSTROM = together(*(times(f"cell.{axis}", ANGSTROM) for axis in "abc"))
LAST_ELECTRON_MOVED = change("mo.occupation", lambda n: n[[0, 1, 2, 3, 5, 4, 6]])

# The mistake: the sound result, how it is spoilt, the check that fails, and what that says.
CONTRADICTIONS = {
    "energy far off": ("HF", adding("state.energy", (), -20), "energy", "state.energy"),
    "electronic energy": (
        "HF",
        lambda d: {"state.energy": d["state.energy"] - d["nucleus.repulsion"]},
        "energy",
        "state.energy lacks the nuclear repulsion",
    ),
    "energy in eV": ("CAS", times("state.energy", EV), "energy", "state.energy is in eV"),
    "energy in rydberg": ("UHF", times("state.energy", 2), "energy", "state.energy is in rydberg"),
    "DFT energy's sign": (
        "DFT",
        times("state.energy", -1),
        "energy",
        "state.energy has the wrong sign",
    ),
    "orbital energies in eV": (
        "HF",
        times("mo.energy", EV),
        "orbital energies",
        "mo.energy is in eV",
    ),
    "interleaved, by energy": ("determinants", interleaved, "energy", C, "interleaved"),
    "interleaved, by spin": (
        "stretched",
        together(interleaved, without("state.energy")),
        "spin",
        C,
        "interleaved",
    ),
    "interleaved, by RDM": ("CAS", interleaved, "RDMs of determinants", C, "interleaved"),
    "signs of excitations": (
        "determinants",
        change(C, negating_the_rest),
        "leading determinant",
        C,
    ),
    "coefficients in reverse": ("CAS", change(C, lambda c: c[::-1]), "RDMs of determinants", C),
    "weights for coefficients": (
        "determinants",
        change(C, np.square),
        "determinant norm",
        C,
        "squares",
    ),
    "coefficients too large": ("determinants", times(C, 1.2), "determinant norm", C),
    "a coefficient short": ("determinants", change(C, lambda c: c[:-1]), "determinant counts", C),
    "determinants from 1": (
        "determinants",
        change(LIST, lambda w: w << 1),
        "determinant counts",
        LIST,
        "counts from 1",
    ),
    "determinants without core": (
        "determinants",
        change(LIST, lambda w: w >> 3),
        "determinant counts",
        LIST,
        "3 closed",
    ),
    "spins of determinants": (
        "spins",
        change(LIST, lambda w: w[:, ::-1]),
        "determinant counts",
        LIST,
        "swapped",
    ),
    "determinants from 1, in range": (
        "spare orbitals",
        change(LIST, lambda w: w << 1),
        "energy",
        f"{LIST} counts from 1",
    ),
    "2-RDM from 1, in range": (
        "spare orbitals",
        change("rdm.2e", lambda i, v: (i + 1, v)),
        "RDM consistency",
        "rdm.2e counts from 1",
    ),
    "a state's own transition": (
        "CAS",
        lambda d: {"rdm.1e_transition": d["rdm.1e"][None, None] / 2},
        "RDM consistency",
        "rdm.1e_transition[0, 0]",
    ),
    "a determinant twice": (
        "determinants",
        change(LIST, lambda w: np.vstack([w[:1], w[:-1]])),
        "determinant repeats",
        LIST,
    ),
    "one state twice": (
        "states",
        lambda d: {C: d.other_states[0][C]},
        "linked states",
        C,
        "same state",
    ),
    "1-RDM of one spin": ("CAS", times("rdm.1e", 0.5), "RDM traces", "rdm.1e is half"),
    "1-RDM not symmetric": (
        "CAS",
        adding("rdm.1e", (3, 5), 0.1),
        "RDM consistency",
        "rdm.1e[3, 5]",
    ),
    "1-RDM rotated": ("CAS", turning("rdm.1e", 4, 5), "RDMs of determinants", "rdm.1e[4, 5]"),
    "1-RDM against 2-RDM": (
        "CCSD",
        together(turning("rdm.1e", 4, 5), NO_RDM_PARTS),
        "RDM consistency",
        "rdm.2e[4, 5]",
        "rdm.1e",
    ),
    "1-RDM beyond 2": (
        "CCSD",
        together(adding("rdm.1e", ([0, 1], [1, 0]), 0.3), without("rdm.2e")),
        "RDM consistency",
        "eigenvalue of rdm.1e",
    ),
    "spins of 1-RDMs": (
        "spins",
        swapping("rdm.1e_up", "rdm.1e_dn"),
        "RDM traces",
        "rdm.1e_up and rdm.1e_dn are swapped",
    ),
    "parts of the 1-RDM": ("spins", turning("rdm.1e_dn", 0, 1), "RDM consistency", "rdm.1e_dn"),
    "2-RDM over pairs": ("CAS", times("rdm.2e", 0.5), "RDM traces", "rdm.2e is half"),
    "2-RDM in chemists' order": (
        "CAS",
        in_order("rdm.2e", CHEMISTS),
        "RDM traces",
        "rdm.2e is in chemists' order",
    ),
    "2-RDM's last indices": (
        "CCSD",
        in_order("rdm.2e", [0, 1, 3, 2]),
        "RDM traces",
        "rdm.2e has its last two",
    ),
    "2-RDM off the diagonal": (
        "CAS",
        change("rdm.2e", off_diagonal_doubled),
        "RDMs of determinants",
        "rdm.2e[",
    ),
    "2-RDM repeated": (
        "CCSD",
        appending("rdm.2e", [1, 2, 5, 6], 0.3),
        "RDM consistency",
        "rdm.2e[1, 2, 5, 6]",
        "repeated",
    ),
    "2-RDM from 1": (
        "CAS",
        change("rdm.2e", lambda i, v: (i + 1, v)),
        "index ranges",
        "rdm.2e counts from 1",
    ),
    "parts of the 2-RDM": (
        "spins",
        change("rdm.2e_dndn", off_diagonal_doubled),
        "RDM consistency",
        "rdm.2e_dndn and rdm.2e_updn give",
    ),
    "up-down 2-RDM": (
        "spins",
        change("rdm.2e_updn", off_diagonal_doubled),
        "RDMs of determinants",
        "rdm.2e_updn[",
    ),
    "occupation beyond 2": (
        "HF",
        adding("mo.occupation", [0, 1], [1, -1]),
        "occupations",
        "mo.occupation[0] is 3",
    ),
    "occupation below 0": (
        "HF",
        adding("mo.occupation", [5, 6], [0.3, -0.3]),
        "occupations",
        "mo.occupation[6] is -0.3",
    ),
    "spin orbital with two": (
        "UHF",
        adding("mo.occupation", [0, 1], [1, -1]),
        "occupations",
        "outside 0 to 1",
    ),
    "occupations of one spin": (
        "HF",
        times("mo.occupation", 0.5),
        "electron counts",
        "mo.occupation",
        "one spin",
    ),
    "occupations against RDM": (
        "MO integrals",
        LAST_ELECTRON_MOVED,
        "occupations of density",
        "mo.occupation[4]",
        "rdm.1e",
    ),
    "occupations against determinant": (
        "MO integrals",
        together(LAST_ELECTRON_MOVED, without("rdm.1e"), NO_RDM_PARTS),
        "occupations of density",
        "mo.occupation[4]",
        LIST,
    ),
    "occupations against classes": (
        "CAS",
        change("mo.occupation", lambda n: n[::-1]),
        "occupations",
        "mo.class[",
    ),
    "a triplet of closed shells": (
        "HF",
        lambda d: {"electron.up_num": 6, "electron.dn_num": 4},
        "occupations",
        "electron.up_num",
    ),
    "spins of orbitals": ("UHF", change("mo.spin", lambda s: 1 - s), "electron counts", "mo.spin"),
    "T + V as V": ("HF", lambda d: {V: d[H]}, "one-electron integrals", f"{V} holds T + V"),
    "T + V as V, without a basis": (
        "HF",
        lambda d: {V: d[H], "basis.type": None},
        "one-electron matrices",
        f"{V} holds T + V",
    ),
    "sign of V": ("HF", times(V, -1), "one-electron integrals", f"{V} has the wrong sign"),
    "sign of a dipole": ("HF", times(X, -1), "one-electron integrals", f"{X} has the wrong sign"),
    "axes of dipoles": ("HF", swapping(X, Y), "one-electron integrals", f"{X} holds dipole_y"),
    "T without its half": ("HF", times(T, 2), "one-electron integrals", f"{T} is twice"),
    "AO order in T": (
        "HF",
        in_other_order(T),
        "one-electron integrals",
        T,
        "p functions are in the order x, y, z",
    ),
    "AO order in S": (
        "HF",
        in_other_order(S),
        "AO overlap",
        S,
        "p functions are in the order x, y, z",
    ),
    "AO scale in h": (
        "HF",
        rescaled(H),
        "one-electron integrals",
        f"{H} is over AOs of another scale",
    ),
    "a triangle of V": (
        "HF",
        change(V, np.tril),
        "one-electron integrals",
        f"{V} has one triangle",
    ),
    "one element of T": ("HF", adding(T, (0, 0), 0.25), "one-electron integrals", f"{T}[0, 0]"),
    "AO matrix as MO one": (
        "MO integrals",
        lambda d: {"mo_1e_int.kinetic": d[T]},
        "one-electron integrals",
        "mo_1e_int.kinetic is over the AOs",
    ),
    "h without the ECP": (
        "ccECP",
        lambda d: {H: d[T] + d[V]},
        "one-electron integrals",
        f"{H} lacks the ECP",
    ),
    "an integral missing": (
        "MO integrals",
        dropping(ERI, lambda i, v: np.all(i == [3, 1, 1, 0], axis=1)),
        "two-electron integrals",
        f"{ERI}[3, 1, 1, 0] is missing",
    ),
    "negative integrals missing": (
        "HF",
        dropping(AO_ERI, lambda i, v: v < 0),
        "two-electron integrals",
        AO_ERI,
        "missing",
    ),
    "the last chunk missing": (
        "MO integrals",
        change(ERI, lambda i, v: (i[:-20], v[:-20])),
        "two-electron integrals",
        ERI,
        "missing",
    ),
    "an integral repeated": (
        "MO integrals",
        appending(ERI, [0, 1, 0, 1], 0.1),
        "integral repeats",
        f"{ERI}[0, 1, 0, 1]",
    ),
    "integrals in chemists' order": (
        "MO integrals",
        in_order(ERI, CHEMISTS),
        "two-electron integrals",
        f"{ERI} is in chemists' order",
    ),
    "chemists' order, without a basis": (
        "MO integrals",
        together(in_order(ERI, CHEMISTS), without("basis.type")),
        "integral repeats",
        f"{ERI} is in chemists' order",
    ),
    "integrals from 1": (
        "MO integrals",
        change(ERI, lambda i, v: (i + 1, v)),
        "index ranges",
        f"{ERI} counts from 1",
    ),
    "integrals halved": ("UHF", times(ERI, 0.5), "two-electron integrals", f"{ERI} is half"),
    "AO order in integrals": (
        "HF",
        eri_in_other_order,
        "two-electron integrals",
        AO_ERI,
        "order x, y, z",
    ),
    "a long-range integral": (
        "long range",
        change(LR, lambda i, v: (i, v + 0.1 * np.all(i == [0, 1, 2, 3], axis=1))),
        "long-range integrals",
        f"{LR}[0, 1, 2, 3]",
        "μ = 0.4",
    ),
    "short range for long": (
        "long range",
        lambda d: {LR: sound("short range")[LR]},
        "long-range integrals",
        f"{LR} holds the integrals of the short range",
    ),
    "whole range for long": (
        "long range",
        lambda d: {LR: sound("MO integrals")[ERI]},
        "long-range integrals",
        f"{LR} holds the integrals of the whole",
    ),
    "long range of zeros": ("long range", times(LR, 0), "long-range integrals", LR, "zero"),
    "a channel that crashes PySCF": ("ccECP", adding("ecp.ang_mom", -1, -7), "ECP", "ecp.ang_mom["),
    "a negative core": (
        "ccECP",
        adding("ecp.z_core", 1, -7),
        "nuclear charges",
        "ecp.z_core[1] is -7",
    ),
    "a NaN for a charge": (
        "CAS",
        adding("nucleus.charge", 1, np.nan),
        "shapes",
        "nucleus.charge[1]",
    ),
    "a negative count": ("CAS", setting("electron.up_num", -7), "electron counts", "-7 up"),
    "a basis of zeros": (
        "CAS",
        times("basis.coefficient", 0),
        "MO orthonormality",
        "squared norm 0",
    ),
    "ECP powers of the input": (
        "ccECP",
        adding("ecp.power", ..., 2),
        "ECP",
        "ecp.power is too high by 2",
    ),
    "ECP powers less 2 twice": (
        "ccECP",
        adding("ecp.power", ..., -2),
        "ECP",
        "ecp.power is too low by 2",
    ),
    "possible ECP powers, by matrix": (
        "LANL",
        adding("ecp.power", ..., 2),
        "one-electron integrals",
        "ecp.power is too high by 2",
    ),
    "possible ECP powers, by energy": (
        "LANL",
        lambda d: {n: None for n in d.fields if "_int." in n} | adding("ecp.power", ..., 2)(d),
        "energy",
        "ecp.power is too high by 2",
    ),
    "local channel -1": ("LANL", local_as_minus_one, "ECP", "ecp.ang_mom -1"),
    "local channel too low": ("LANL", adding(LOCAL, 0, -1), "ECP", f"{LOCAL} is too low"),
    "local channel too high": ("ccECP", adding(LOCAL, ..., 1), "ECP", f"{LOCAL} is too high"),
    "ECP columns": (
        "ccECP",
        swapping("ecp.exponent", "ecp.coefficient"),
        "ECP",
        "ecp.exponent and ecp.coefficient are swapped",
    ),
    "ECP on the wrong atom": (
        "LANL",
        adding("ecp.nucleus_index", ..., 1),
        "ECP",
        "ecp.nucleus_index counts from 1",
    ),
    "ECP's atoms from 1": (
        "ccECP",
        adding("ecp.nucleus_index", ..., 1),
        "index ranges",
        "ecp.nucleus_index counts from 1",
    ),
    "bare charge": (
        "ccECP",
        adding("nucleus.charge", 0, 2),
        "nuclear charges",
        "nucleus.charge is that of the bare nucleus",
    ),
    "z_core of the valence": (
        "LANL",
        adding("ecp.z_core", 0, -3),
        "nuclear charges",
        "ecp.z_core counts the electrons that are left",
    ),
    "z_core forgotten": ("ccECP", times("ecp.z_core", 0), "nuclear charges", "ecp.z_core[0] is 0"),
    "core electrons counted": (
        "LANL",
        lambda d: {"electron.up_num": 9, "electron.dn_num": 9},
        "nuclear charges",
        "electron.up_num",
        "ecp.z_core",
    ),
    "another element": (
        "HF",
        setting("nucleus.label", ["N", "H", "H"]),
        "nuclear charges",
        "nucleus.label[0]",
    ),
    "atoms in angstrom": (
        "HF",
        times("nucleus.coord", ANGSTROM),
        "nuclear repulsion",
        "nucleus.coord is in Ångström",
    ),
    "weights of k-points": (
        "crystal",
        times("pbc.k_point_weight", 0.8),
        "k-points",
        "pbc.k_point_weight adds up to 0.8",
    ),
    "a negative weight": (
        "crystal",
        setting("pbc.k_point_weight", [1, 0.5, -0.5]),
        "k-points",
        "pbc.k_point_weight[2]",
    ),
    "k in 1/bohr": ("crystal", k_in_inverse_bohr, "MO orthonormality", "pbc.k_point is in 1/bohr"),
    "sign of k": (
        "crystal",
        times("pbc.k_point", -1),
        "MO orthonormality",
        "pbc.k_point has the wrong sign",
    ),
    "lattice in angstrom, by orbitals": (
        "crystal",
        LATTICE_IN_ANGSTROM,
        "MO orthonormality",
        "cell.c are in Ångström",
    ),
    "lattice in angstrom, by cell": (
        "crystal",
        LATTICE_IN_ANGSTROM,
        "cell",
        "cell.c are in Ångström",
    ),
    "2 pi": ("crystal", setting("cell.two_pi", 0), "cell", "cell.two_pi should be 1"),
    "reciprocal vectors swapped": ("crystal", swapping("cell.g_a", "cell.g_b"), "cell", "cell.g_"),
    "two forms of shells": (
        "HF",
        lambda d: {"ao.cartesian_shell": np.ones(d["basis.shell_num"], int)},
        "AO count",
        "ao.cartesian_shell",
    ),
}

# These have an innocent reading.
DOUBTS = {
    "interleaved, with little contamination": (
        "determinants",
        together(interleaved, without("state.energy")),
        "spin",
        C,
        "interleaved",
    ),
    "a QMC energy": ("CAS", adding("state.energy", (), -0.2), "energy", "state.energy", "QMC"),
    "a DFT energy as RHF": ("DFT", setting("mo.type", "RHF"), "energy", "state.energy", "DFT"),
    "another functional": ("DFT", setting("mo.type", "RKS pbe"), "energy", "state.energy", "pbe"),
    "determinants perhaps from 1": (
        "spare orbitals",
        change(LIST, lambda w: w << 1),
        "determinant counts",
        LIST,
        "counted from 1",
    ),
    "correlation that raises": (
        "CCSD",
        together(adding("state.energy", (), 0.2), without("rdm.2e")),
        "energy",
        "state.energy",
        "lower",
    ),
    "an ECP without a trace": (
        "LANL",
        lambda d: (
            {n: None for n in d.fields if n.startswith("ecp")} | {"nucleus.charge": [17.0, 1]}
        ),
        "nuclear charges",
        "nucleus.charge of Cl",
    ),
    "a truncated expansion": (
        "determinants",
        times(C, 0.994),
        "determinant norm",
        C,
        "0.994",
        "truncated",
    ),
    "another origin": (
        "HF",
        lambda d: {X: d[X] + 0.5 * d[S]},
        "one-electron integrals",
        X,
        "x = 0.5",
    ),
    "an active space of integrals": (
        "MO integrals",
        dropping(ERI, lambda i, v: np.any(i == 6, axis=1)),
        "two-electron integrals",
        ERI,
        "active space",
    ),
    "a Coulomb integral missing": (
        "MO integrals",
        together(
            dropping(ERI, lambda i, v: np.all(i == [1, 0, 1, 0], axis=1)), without("basis.type")
        ),
        "integral bounds",
        f"{ERI}[0, 1, 0, 1] is missing",
    ),
    "multiplicities of k-points": (
        "crystal",
        setting("pbc.k_point_weight", [1.0, 1, 1]),
        "k-points",
        "multiplicities",
    ),
    "shifted levels": (
        "HF",
        adding("mo.energy", slice(5, None), 0.2),
        "orbital energies",
        "mo.energy[",
    ),
    "both forms of shells": (
        "HF",
        lambda d: {"ao.cartesian_shell": np.zeros(d["basis.shell_num"], int)},
        "AO count",
        "both",
    ),
}


def within_shells(momentum, order=None, signs=1):
    def plant(data):
        places = np.flatnonzero(data["basis.shell_ang_mom"][data["ao.shell"]] == momentum).reshape(
            -1, len(order or signs)
        )
        coefficients = data["mo.coefficient"].copy()
        coefficients[:, places] = coefficients[:, places[:, order or slice(None)]] * signs
        return {"mo.coefficient": coefficients}

    return plant


def unit_cartesians_without_their_factors(data):
    return {
        "mo.coefficient": data["mo.coefficient"] * analytic_overlap(Basis(data)).diagonal() ** 0.5
    }


# Whether the AOs are Cartesian, how the orbitals are spoilt, and what their check says.
IN_ORBITALS = [
    (False, lambda data: {"mo.coefficient": data["mo.coefficient"].T}, "transposed"),
    (False, lambda data: {"nucleus.coord": data["nucleus.coord"] * 0.52917721}, "Ångström"),
    (False, within_shells(1, [1, 2, 0]), "p functions are in the order x, y, z"),
    (False, within_shells(2, [4, 2, 0, 1, 3]), "d functions are in PySCF's order"),
    (True, within_shells(2, [0, 3, 5, 1, 2, 4]), "d functions are in the order of Molden"),
    (
        True,
        within_shells(3, [0, 6, 9, 1, 2, 3, 7, 5, 8, 4]),
        "f functions are in the order of GAMESS",
    ),
    (False, within_shells(3, [0, 1, 2, 4, 3, 5, 6]), "f functions m=+2 and m=-2 are swapped"),
    (
        False,
        within_shells(3, signs=[1, 1, 1, 1, 1, -1, -1]),
        "wrong signs: the f functions have ORCA's",
    ),
    (False, within_shells(2, signs=[1, -1, -1, 1, 1]), "Condon-Shortley"),
    (True, within_shells(1, signs=[1, -1, 1]), "p function y is negated"),
    (
        False,
        lambda data: {"basis.prim_factor": np.ones(data["basis.prim_num"])},
        "primitive normalization",
    ),
    (True, unit_cartesians_without_their_factors, "Cartesian normalization"),
    (
        False,
        lambda data: {"mo.coefficient": data["mo.coefficient"] + 0.01},
        "none of the usual",
    ),
]
