"""Small inputs in the formats of other programs, written here from PySCF calculations.

They use PySCF's own tables and the published orders, and nothing of the package under test.
"""

import json

import numpy as np
from pyscf import fci, gto
from pyscf.data.nist import BOHR

GAMESS_ORDER = ["", "x y z", "xx yy zz xy xz yz", "xxx yyy zzz xxy xxz yyx yyz zzx zzy xyz"]


def shells(mole):
    for s in range(mole.nbas):
        for column in mole.bas_ctr_coeff(s).T:
            yield mole.bas_atom(s), mole.bas_angular(s), list(zip(mole.bas_exp(s), column))


def reordered(calculation, p_as_xyz=True):
    """Rows of orbitals for each spin, over normalized functions in the order of GAMESS, or 0, +1, -1, ..."""
    mole, order = calculation.mol, []
    for _, n, _ in shells(mole):
        if mole.cart:
            alphabetical = sorted("".join(sorted(word)) for word in GAMESS_ORDER[n].split(" "))
            places = [
                alphabetical.index("".join(sorted(word))) for word in GAMESS_ORDER[n].split(" ")
            ]
        else:
            places = (
                [n, *(n + sign * m for m in range(1, n + 1) for sign in (1, -1))]
                if n != 1
                else [0, 1, 2]
                if p_as_xyz
                else [2, 0, 1]
            )
        order += [len(order) + place for place in places]
    spins = np.reshape(calculation.mo_coeff, (-1, mole.nao, np.shape(calculation.mo_coeff)[-1]))
    return [(spin.T * np.sqrt(mole.intor("int1e_ovlp").diagonal()))[:, order] for spin in spins]


def ecp_channels(mole, atom):
    """(l, [(power + 2, exponent, coefficient)]), the local channel first and as l = -1."""
    _, channels = mole._ecp.get(mole.atom_symbol(atom), (0, []))
    return [
        (n, [(power, *term) for power, terms in enumerate(by_power) for term in terms])
        for n, by_power in channels
    ]


def _columns(orbitals, heading, row_format):
    for start in range(0, len(orbitals), 5):
        block = orbitals[start : start + 5]
        yield "".join(f"{i:11d}" for i in range(start + 1, start + 1 + len(block)))
        yield heading(len(block))
        yield from (
            f"{i:5d}  X  1  S " + row_format * len(block) % tuple(row)
            for i, row in enumerate(block.T, 1)
        )


def gaussian_log(calculation):
    mole, rule = calculation.mol, " " + "-" * 60
    lines = [
        " Entering Gaussian System",
        " Gaussian 16, Revision C.01,",
        " Standard orientation:",
        rule,
        " Center",
        " Number",
        rule,
    ]
    for i, position in enumerate(mole.atom_coords() * BOHR):
        lines.append(
            f"{i + 1:7d}{gto.charge(mole.elements[i]):11d}{0:12d}" + "%12.6f" * 3 % tuple(position)
        )
    lines += [rule, " General basis read from cards:  (5D, 7F)"]
    if mole.has_ecp():
        lines += [" Pseudopotential Parameters", " ====", " Center", " Number", " ===="]
        for atom in range(mole.natm):
            lines.append(
                f"{atom + 1:5d}{gto.charge(mole.elements[atom]):11d}{mole.atom_charge(atom):13d}"
            )
            local = "SPDF"[len(ecp_channels(mole, atom)) - 1]
            for n, terms in ecp_channels(mole, atom):
                lines += [
                    f" {local} and up" if n < 0 else f" {'SPD'[n]} - {local}",
                    *("{:3d} {:16.7f} {:16.8f} 0.0".format(*term) for term in terms),
                ]
        lines.append(" ====")
    lines.append(" AO basis set in the form of general basis input:")
    for atom, n, primitives in shells(mole):
        lines += [
            f"{atom + 1:7d} 0",
            f" {'SPDF'[n]}{len(primitives):4d} 1.00",
            *(("%18.10E" * 2 % p).replace("E", "D") for p in primitives),
            " ****",
        ]
    lines += [
        " {} alpha electrons {} beta electrons".format(*mole.nelec),
        f" SCF Done:  E(HF) = {calculation.e_tot:.9f} A.U.",
    ]
    spins = reordered(calculation)
    for name, orbitals in zip(["Alpha ", "Beta "] if len(spins) == 2 else [""], spins):
        lines += [
            f" {name}Molecular Orbital Coefficients:",
            *_columns(orbitals, lambda n: " Eigenvalues --" + "-100.00000" * n, "%10.5f"),
        ]
    return "\n".join([*lines, " Density Matrix:", " Normal termination of Gaussian 16", ""])


def _gamess_table(heading, orbitals):
    return [heading, " ------", "", *_columns(orbitals, lambda n: "    -1.0000" * n, "%11.6f")]


def gamess_log(calculation, results=None):
    """`results` are the lines of a CI, and then the orbitals are those of an MCSCF."""
    mole, spins = calculation.mol, reordered(calculation)
    lines = [
        " * GAMESS VERSION = 1 JAN 2020 *",
        " ATOM  ATOMIC  COORDINATES (BOHR)",
        "  CHARGE  X  Y  Z",
    ]
    lines += [
        f" {s:<10}{gto.charge(s):5.1f}" + "%20.10f" * 3 % tuple(r)
        for s, r in zip(mole.elements, mole.atom_coords())
    ]
    lines.append("  SHELL TYPE  PRIMITIVE  EXPONENT  CONTRACTION COEFFICIENT(S)")
    for atom in (0, 2):  # the hydrogens are listed once, as if by symmetry
        lines.append(f" {mole.elements[atom]}")
        for s, (owner, n, primitives) in enumerate(shells(mole), 1):
            lines += [
                f"{s:7d}   {'SPDF'[n]}       1{a:22.7f}{c:18.12f}"
                for a, c in primitives
                if owner == atom
            ]
    lines += [" TOTAL NUMBER OF BASIS SET SHELLS = 0"]
    lines += [
        f" NUMBER OF OCCUPIED ORBITALS ({spin}) = {n}"
        for spin, n in zip(("ALPHA", "BETA "), mole.nelec)
    ]
    lines += [
        f" SCFTYP={'MCSCF' if results else 'UHF' if len(spins) == 2 else 'ROHF'}  RUNTYP=ENERGY  EXETYP=RUN"
    ]
    for atom in range(2) if mole.has_ecp() else ():
        channels = ecp_channels(mole, atom)
        lines.append(
            f' PARAMETERS FOR "ECP" ON ATOM {atom + 1} WITH ZCORE {mole.atom_nelec_core(atom)} '
            f"AND LMAX {len(channels) - 1} ARE"
        )
        for n, terms in channels:
            lines += [
                f" FOR L= {n % len(channels)}  COEFF  N  ZETA",
                *(f"  1 {c:14.5f} {power} {a:14.5f}" for power, a, c in terms),
            ]
    lines += [' PARAMETERS FOR "ECP" ON ATOM 3 ARE THE SAME AS ATOM 2'] * bool(mole.has_ecp())
    lines += [f" FINAL HF ENERGY IS {calculation.e_tot:.10f} AFTER 9 ITERATIONS", *(results or [])]
    for orbitals in spins:
        lines += _gamess_table(
            " MCSCF OPTIMIZED ORBITALS" if results else " EIGENVECTORS", orbitals
        )
    return "\n".join([*lines, " ...... END ......", " EXECUTION OF GAMESS TERMINATED NORMALLY", ""])


def _ci_terms(cas, vector):
    strings = [fci.cistring.make_strings(range(cas.ncas), n) for n in cas.nelecas]
    for (a, b), weight in np.ndenumerate(vector):
        yield (
            [[k for k in range(cas.ncas) if s >> k & 1] for s in (strings[0][a], strings[1][b])],
            weight,
        )


def aldet_states(cas):
    for state, (energy, vector) in enumerate(zip(cas.e_tot, cas.ci), 1):
        yield from (
            f" STATE {state:3d}  ENERGY= {energy:.10f}  S=  0.00",
            " ALPHA | BETA | COEFFICIENT",
            "---|---|---",
        )
        for spins, weight in _ci_terms(cas, vector):
            yield (
                " | ".join("".join("01"[k in spin] for k in range(cas.ncas)) for spin in spins)
                + f" | {weight:.10f}"
            )


def guga_states(cas):
    """Each determinant stands for a CSF, with its spin orbitals shuffled."""
    rng = np.random.default_rng(0)
    yield " DETERMINANT CONTRIBUTION TO CSF'S (BETA IS MINUS)"
    for number, ((up, down), _) in enumerate(_ci_terms(cas, cas.ci[0]), 1):
        orbitals = np.array([cas.ncore + 1 + k for k in up] + [-cas.ncore - 1 - k for k in down])
        order = rng.permutation(len(orbitals))
        sign = np.linalg.det(np.eye(len(order))[order])
        yield from (
            f" CASE VECTOR = {number}",
            " 1144",
            f" CSF {number:6d}: C(  1)={sign:9.6f} :  "
            + "".join(f"{n:3d}" for n in orbitals[order]),
        )
    yield " TOTAL NUMBER OF INTEGRALS = 1"
    for state, (energy, vector) in enumerate(zip(cas.e_tot, cas.ci), 1):
        yield from (
            f" STATE # {state:4d}  ENERGY = {energy:.9f}",
            "  CSF  COEF  OCCUPANCY",
            "  ---  ----  ---",
        )
        yield from (
            f"{number:9d}{weight:12.6f}  2200" for number, weight in enumerate(vector.ravel(), 1)
        )


def orca_json(calculation, key="Basis"):
    mole, spins = calculation.mol, reordered(calculation, p_as_xyz=False)
    signs = np.concatenate(
        [[-1 if k >= 5 else 1 for k in range(2 * n + 1)] for _, n, _ in shells(mole)]
    )
    atoms = [
        {
            "ElementNumber": int(charge),
            "NuclearCharge": float(charge),
            "Coords": position.tolist(),
            key: [
                {
                    "Shell": "spdf"[n],
                    "Exponents": [a for a, _ in p],
                    "Coefficients": [c for _, c in p],
                }
                for owner, n, p in shells(mole)
                if owner == atom
            ],
        }
        for atom, (charge, position) in enumerate(zip(mole.atom_charges(), mole.atom_coords()))
    ]
    rows = zip(
        (np.concatenate(spins) * signs).tolist(),
        np.ravel(calculation.mo_occ),
        np.ravel(calculation.mo_energy),
    )
    orbitals = {
        "MOs": [{"MOCoefficients": c, "Occupancy": n, "OrbitalEnergy": e} for c, n, e in rows]
    }
    facts = {
        "Charge": mole.charge,
        "Multiplicity": mole.spin + 1,
        "CoordinateUnits": "Bohrs",
        "HFTyp": "RU"[len(spins) - 1] + "HF",
    }
    return json.dumps(
        {"Molecule": {"Atoms": atoms, "MolecularOrbitals": orbitals} | facts}, indent=1
    )
