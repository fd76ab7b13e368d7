"""wfn, wfx and mwfn files of a PySCF calculation, written without the package."""

import numpy as np
from pyscf import gto
from pyscf.data import elements
from pyscf.tools import wfn_format


def _rows(template, values, per_line, label=""):
    values = np.ravel(values).tolist()
    lines = (values[start : start + per_line] for start in range(0, len(values), per_line))
    return "".join(label + "".join(template % value for value in line) + "\n" for line in lines)


def _listed(run):
    """The coefficients in rows, the occupations, the energies and whether the spin is down."""
    size = run.mol.nao
    coefficients = np.reshape(run.mo_coeff, (-1, size, size)).transpose(0, 2, 1).reshape(-1, size)
    is_beta = np.arange(len(coefficients)) >= size
    return coefficients, np.ravel(run.mo_occ), np.ravel(run.mo_energy), is_beta


def _over_primitives(run):
    """The centres, types and exponents, and then `_listed` for the occupied orbitals."""
    mole = run.mol
    coefficients, *facts = (values[np.ravel(run.mo_occ) > 0] for values in _listed(run))
    primitives, columns = [], []
    for shell, start in enumerate(mole.ao_loc[:-1]):
        momentum = mole.bas_angular(shell)
        to_monomials = gto.cart2sph(momentum)
        assert momentum < 2 or not mole.cart
        block = coefficients[:, start : mole.ao_loc[shell + 1]]
        block = block.reshape(len(block), mole.bas_nctr(shell), -1) @ to_monomials.T
        for exponent, weights in zip(mole.bas_exp(shell), mole.bas_ctr_coeff(shell)):
            columns.append(weights * gto.gto_norm(momentum, exponent) @ block)
            kinds = wfn_format.TYPE_MAP[momentum]
            primitives += [(mole.bas_atom(shell) + 1, kind, exponent) for kind in kinds]
    return *zip(*primitives), np.hstack(columns), *facts


def wfn_text(run):
    mole = run.mol
    centres, types, exponents, coefficients, occupations, levels, _ = _over_primitives(run)
    text = f" A title\nGAUSSIAN{len(levels):15d} MOL ORBITALS{len(types):7d} PRIMITIVES"
    text += f"{mole.natm:9d} NUCLEI\n"
    for n, (x, y, z) in enumerate(mole.atom_coords()):
        text += f"  {mole.atom_pure_symbol(n):<3}{n + 1:3d}    (CENTRE{n + 1:3d}) "
        text += f"{x:12.8f}{y:12.8f}{z:12.8f}  CHARGE ={mole.atom_charge(n):5.1f}\n"
    text += _rows("%3d", centres, 20, "CENTRE ASSIGNMENTS  ")
    text += _rows("%3d", types, 20, "TYPE ASSIGNMENTS    ")
    text += _rows("%14.7E", exponents, 5, "EXPONENTS ")
    for n, row in enumerate(coefficients):
        text += f"MO{n + 1:5d}     MO 0.0        OCC NO ={occupations[n]:13.7f}"
        text += f"  ORB. ENERGY ={levels[n]:12.6f}\n" + _rows("%16.8E", row, 5).replace("E", "D")
    return f"{text}END DATA\n TOTAL ENERGY ={run.e_tot:20.12f} THE VIRIAL(-V/T)=   2.00000000\n"


def wfx_text(run):
    mole = run.mol
    centres, types, exponents, coefficients, occupations, levels, is_beta = _over_primitives(run)
    spins = np.where(is_beta, "Beta", np.where(occupations == 2, "Alpha and Beta", "Alpha"))
    orbitals = [
        f"<MO Number>\n{n}\n</MO Number>\n{_rows(' %.12e', row, 4)}"
        for n, row in enumerate(coefficients, 1)
    ]
    sections = {
        "Title": "A title\n",
        "Keywords": "GTO\n",
        "Number of Nuclei": f"{mole.natm}\n",
        "Number of Primitives": f"{len(types)}\n",
        "Number of Occupied Molecular Orbitals": f"{len(levels)}\n",
        "Nuclear Names": "".join(f"{name}{n}\n" for n, name in enumerate(mole.elements, 1)),
        "Nuclear Charges": _rows("%.1f", mole.atom_charges(), 1),
        "Nuclear Cartesian Coordinates": _rows(" %.12e", mole.atom_coords(), 3),
        "Net Charge": f"{mole.charge}\n",
        "Number of Alpha Electrons": f"{mole.nelec[0]}\n",
        "Number of Beta Electrons": f"{mole.nelec[1]}\n",
        "Primitive Centers": _rows(" %d", centres, 10),
        "Primitive Types": _rows(" %d", types, 10),
        "Primitive Exponents": _rows(" %.12e", exponents, 4),
        "Molecular Orbital Occupation Numbers": _rows("%.6f", occupations, 1),
        "Molecular Orbital Energies": _rows("%.8f", levels, 1),
        "Molecular Orbital Spin Types": _rows("%s", spins, 1),
        "Molecular Orbital Primitive Coefficients": "".join(orbitals),
        "Energy = T + Vne + Vee + Vnn": f"{run.e_tot:.12f}\n",
    }
    return "".join(f"<{tag}>\n{text}</{tag}>\n" for tag, text in sections.items())


def mwfn_text(run):
    mole = run.mol
    coefficients, occupations, levels, is_beta = _listed(run)
    shells, order = [], []
    for shell in range(mole.nbas):
        momentum = mole.bas_angular(shell)
        places = [momentum + sign * m for m in range(1, momentum + 1) for sign in (1, -1)]
        places = [0, 1, 2] if momentum == 1 else [momentum, *places]
        for weights in mole.bas_ctr_coeff(shell).T:
            kind = -momentum if momentum > 1 else momentum
            shells.append((kind, mole.bas_atom(shell) + 1, mole.bas_exp(shell), weights))
            order += [len(order) + place for place in places]
    types, centres, exponents, weights = zip(*shells)
    kind = 1 if is_beta.any() else 2 if mole.spin else 0
    text = f"# Generated by Multiwfn\nWfntype= {kind}\nCharge= {mole.charge:.6f}\n"
    text += f"Naelec= {mole.nelec[0]:.6f}\nNbelec= {mole.nelec[1]:.6f}\nE_tot= {run.e_tot:.8E}\n"
    text += f"\nNcenter= {mole.natm}\n$Centers\n"
    for n, (name, position) in enumerate(zip(mole.elements, mole.atom_coords("angstrom"))):
        text += f"{n + 1:6d} {name} {elements.charge(name)} {mole.atom_charge(n):.1f}"
        text += _rows("%16.8f", position, 3)
    text += f"\nNbasis= {mole.nao}\nNindbasis= {mole.nao}\nNshell= {len(shells)}\n"
    text += f"Nprimshell= {sum(map(len, exponents))}\n$Shell types\n{_rows('%3d', types, 25)}"
    text += f"$Shell centers\n{_rows('%8d', centres, 10)}"
    text += f"$Shell contraction degrees\n{_rows('%4d', list(map(len, exponents)), 20)}"
    text += f"$Primitive exponents\n{_rows('%16.8E', np.concatenate(exponents), 5)}"
    text += f"$Contraction coefficients\n{_rows('%16.8E', np.concatenate(weights), 5)}"
    for n, row in enumerate(coefficients):
        spin = 2 if is_beta[n] else int(kind == 1 or occupations[n] == 1)
        text += f"\nIndex= {n + 1}\nType= {spin}\nEnergy= {levels[n]:.8E}\n"
        text += f"Occ= {occupations[n]:.6f}\nSym= ?\n$Coeff\n{_rows('%16.8E', row[order], 5)}"
    return text
