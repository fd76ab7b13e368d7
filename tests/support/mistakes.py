"""Sound PySCF results, and ways to spoil them."""

from functools import cache

import numpy as np
from pyscf import cc, fci, gto, mcscf, scf
from pyscf.pbc import gto as crystals
from pyscf.pbc import scf as crystal_scf
from trexio.formats import from_pyscf
from trexio.wavefunction import Stream

from .molecules import exported, water

ANGSTROM = 0.52917721092  # PySCF's bohr
EV = 27.211386
EVERYTHING = {"integrals": True, "determinants": True, "rdms": True}


def records(dense):
    """A sparse field in physicists' order, from one of PySCF's arrays in chemists'."""
    dense = dense.transpose(0, 2, 1, 3)
    is_kept = np.abs(dense) > 1e-13
    return Stream.of((np.argwhere(is_kept), dense[is_kept]))


def in_memory(data):
    streams = {name: v for name, v in data.fields.items() if isinstance(v, Stream)}
    return data.changed({name: Stream.of(stream.whole()) for name, stream in streams.items()})


def _cas(**options):
    return in_memory(from_pyscf(mcscf.CASSCF(water(), 4, 4).run(chkfile=None), **options))


def _spin_resolved():
    """A doublet's full CI, with all the parts of its density matrices from PySCF."""
    mole = gto.M(atom="H 0 0 0; H 0.1 0 1; H 0.9 0.3 1.6; H 1 1.2 2; H 0 2 2", spin=1, verbose=0)
    cas = mcscf.CASCI(scf.ROHF(mole).run(chkfile=None), 5, 5).run()
    (up, down), (upup, updn, dndn) = fci.direct_spin1.make_rdm12s(cas.ci, 5, cas.nelecas)
    parts = {"rdm.1e_up": up, "rdm.1e_dn": down}
    parts |= {
        "rdm.2e_upup": records(upup),
        "rdm.2e_updn": records(updn),
        "rdm.2e_dndn": records(dndn),
    }
    return in_memory(from_pyscf(cas, determinants=True, rdms=True).changed(parts))


def _stretched():
    mole = gto.M(atom="H 0 0 0; H 0.1 0 1.8; H 0.3 0.3 3.7; H 0 0.2 5.6", verbose=0)
    return in_memory(
        from_pyscf(mcscf.CASCI(scf.RHF(mole).run(chkfile=None), 4, 4).run(), determinants=True)
    )


def _hartree_fock():
    """With every kind of AO integral, from PySCF's own exporter."""
    calculation = water(2)
    data = exported(calculation, write_ao_eri=True, eri_sym="s4")
    order = _exporters_order(calculation.mol)
    dipoles = -calculation.mol.intor("int1e_r")[:, order][:, :, order]
    fields = {f"ao_1e_int.dipole_{axis}": matrix for axis, matrix in zip("xyz", dipoles)}
    return data.changed(fields | {"state.energy": calculation.e_tot})


def _exporters_order(mole):
    """PySCF's number of each of our spherical AOs."""
    within = {0: [0], 1: [2, 0, 1], 2: [2, 3, 1, 4, 0]}
    starts = mole.ao_loc_nr()
    return [starts[s] + k for s in range(mole.nbas) for k in within[mole.bas_angular(s)]]


def _long_range(mu=0.4):
    calculation = water()
    mole, orbitals = calculation.mol, calculation.mo_coeff
    with mole.with_range_coulomb(mu):
        integrals = mole.ao2mo(orbitals, compact=False).reshape((7,) * 4)
    return from_pyscf(calculation).changed({"mo_2e_int.eri_lr": records(integrals)})


def _with_ecp(atoms, basis, ecp):
    mole = gto.M(atom=atoms, basis=basis, ecp=ecp, verbose=0)
    return in_memory(from_pyscf(scf.RHF(mole).run(chkfile=None), integrals=True))


def _crystal():
    """The orbitals of the kinetic energy: any orthonormal ones will do, and an SCF takes long."""
    lattice = np.array([[4.2, 0.3, 0], [0, 4.6, 0.2], [0.4, 0, 5]])
    basis = [[0, [1.2, 1]], [0, [0.5, 1]]]
    atoms = "H 0.1 0 0; H 0.5 0.6 1.2"
    cell = crystals.M(atom=atoms, a=lattice, unit="B", basis=basis, verbose=0)
    points = cell.make_kpts([3, 1, 1])
    result = crystal_scf.KRHF(cell, points)
    matrices = [cell.pbc_intor(name, kpts=points) for name in ("int1e_kin", "int1e_ovlp")]
    result.mo_energy, result.mo_coeff = result.eig(*map(np.array, matrices))
    result.mo_occ = [np.array([2.0, 0, 0, 0])] * 3
    reciprocal = dict(zip(("cell.g_a", "cell.g_b", "cell.g_c"), cell.reciprocal_vectors()))
    return from_pyscf(result).changed(reciprocal | {"cell.two_pi": 1})


def _states():
    cas = mcscf.CASCI(water(), 4, 4)
    cas.fcisolver.nroots = 2
    return in_memory(from_pyscf(cas.run(), determinants=True))


BUILDERS = {
    "HF": _hartree_fock,
    "MO integrals": lambda: in_memory(from_pyscf(water(), **EVERYTHING)),
    "UHF": lambda: in_memory(from_pyscf(water(spin=1), **EVERYTHING)),
    "ROHF": lambda: from_pyscf(water(spin=1, method="ROHF")),
    "DFT": lambda: from_pyscf(water().mol.RKS(xc="b3lyp").run(chkfile=None)),
    "CAS": lambda: _cas(**EVERYTHING),
    "determinants": lambda: _cas(determinants=True).changed(
        dict.fromkeys(["rdm.1e", "rdm.1e_up", "rdm.1e_dn"])
    ),
    "CCSD": lambda: in_memory(from_pyscf(cc.CCSD(water()).run(), **EVERYTHING)),
    "spins": _spin_resolved,
    "spare orbitals": lambda: in_memory(
        from_pyscf(mcscf.CASCI(water(), 2, 2).run(), determinants=True, rdms=True)
    ),
    "states": _states,
    "stretched": _stretched,
    "ccECP": lambda: _with_ecp("F 0 0 0; H 0.1 0.2 0.9", {"F": "sbkjc", "H": "sto-3g"}, "ccecp"),
    "LANL": lambda: _with_ecp("Cl 0 0 0; H 0.1 0.2 1.2", "lanl2dz", {"Cl": "lanl2dz"}),
    "long range": _long_range,
    "short range": lambda: _long_range(-0.4),
    "crystal": _crystal,
}


@cache
def sound(name):
    return BUILDERS[name]()


# Each of these gives a function from a sound wave function to the fields that spoil it.


def setting(name, value):
    return lambda data: {name: value}


def change(name, function):
    """The function gets an array; for a sparse field it gets, and gives, indices and values."""

    def plant(data):
        if not isinstance(data[name], Stream):
            return {name: function(np.array(data[name]))[()]}
        whole = data[name].whole()
        return {name: Stream.of(function(*whole) if isinstance(whole, tuple) else function(whole))}

    return plant


def adding(name, place, amount):
    def add(array):
        array = array.copy()
        array[place] += amount
        return array

    return change(name, add)


def times(name, factor):
    def multiply(*arrays):
        return arrays[0] * factor if len(arrays) == 1 else (arrays[0], arrays[1] * factor)

    return change(name, multiply)


def in_order(name, order):
    return change(name, lambda indices, values: (indices[:, order], values))


def swapping(first, second):
    return lambda data: {first: data[second], second: data[first]}


def together(*plants):
    return lambda data: {name: value for plant in plants for name, value in plant(data).items()}


def without(*names):
    return lambda data: dict.fromkeys(names)


def dropping(name, is_dropped):
    return change(name, lambda i, v: (i[~is_dropped(i, v)], v[~is_dropped(i, v)]))


def appending(name, indices, value):
    return change(name, lambda i, v: (np.vstack([i, indices]), np.append(v, value)))


def p_as_xyz(data):
    """For each place, the AO that comes there if p shells are x, y, z in place of z, x, y."""
    order = np.arange(data["ao.num"])
    places = np.flatnonzero(data["basis.shell_ang_mom"][data["ao.shell"]] == 1).reshape(-1, 3)
    order[places] = places[:, [1, 2, 0]]
    return order


def interleaved(data):
    """Sorts the creators of each determinant by orbital, one swap of neighbours at a time."""
    signs = []
    for up, down in data["determinant.list"].whole().tolist():
        creators = [(i, s) for s, bits in enumerate((up, down)) for i in range(64) if bits >> i & 1]
        swaps = sum(a > b for n, a in enumerate(creators) for b in creators[n + 1 :])
        signs.append((-1) ** swaps)
    return {"determinant.coefficient": Stream.of(data["determinant.coefficient"].whole() * signs)}
