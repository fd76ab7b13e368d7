"""Small calculations without symmetry, in which every kind of shell takes part."""

from functools import cache

import numpy as np
from pyscf import gto, mcscf, scf

WATER = "H 0.3 0.76 -0.47; O 0.1 0.05 0.12; H -0.2 -0.72 -0.43"
POINTS = np.random.default_rng(3).normal(scale=0.9, size=(24, 3))
# Changes to water in 6-31G that no export over Gaussians takes, and the reason that it gives.
NO_REAL_GAUSSIAN_MOLECULE = [
    ({"pbc.periodic": 1}, "periodic"),
    ({"mo.coefficient_im": np.ones((13, 13))}, "complex"),
    ({"basis.type": "Slater"}, "plain Gaussians"),
]


def up_to(momentum, **options):
    """Helium has one shell for each l, and those of d and g are contracted."""
    shells = [[0, [3.0, 0.4], [0.7, 0.7]]]
    for own in range(1, momentum + 1):
        shells.append([own, [1.1, 1.0]] if own % 2 else [own, [1.9, 0.5], [0.8, 0.6]])
    basis = {"He": shells, "H": "sto-3g"}
    atoms = "H 0.4 0.5 0.6; He 0 0.1 -0.1; H -0.7 0.3 -0.4"
    return gto.M(atom=atoms, basis=basis, verbose=0, **options)


def water(basis="6-31g", **options):
    return gto.M(atom=WATER, basis=basis, verbose=0, **options)


def with_hole():
    """The empty orbital lies below occupied ones."""
    run = solved("rohf").copy()
    run.mo_occ = run.mo_occ[[0, 1, 5, 4, 2, 3, *range(6, len(run.mo_occ))]]
    return run


def with_ghost():
    atoms = f"{WATER.replace('H', 'H1', 1)}; ghost-H 1 1 1"
    return gto.M(atom=atoms, basis={"default": "sto-3g", "H1": "6-31g"}, verbose=0)


RUNS = {
    "spherical g": lambda: scf.RHF(up_to(4)).run(),
    "spherical h": lambda: scf.RHF(up_to(5)).run(),
    "cartesian h": lambda: scf.RHF(up_to(5, cart=True)).run(),
    "cartesian p": lambda: scf.RHF(water(cart=True)).run(),
    "rohf": lambda: scf.ROHF(water(charge=1, spin=1)).run(),
    "uhf": lambda: scf.UHF(water("6-31g*", charge=1, spin=1)).run(),
    "more down": lambda: scf.UHF(water(charge=1, spin=-1)).run(),
    "one electron": lambda: scf.ROHF(up_to(1, charge=3, spin=1)).run(),
    "ecp": lambda: scf.RHF(water("ccecp-cc-pvdz", ecp="ccecp")).run(),
    "ghost": lambda: scf.RHF(with_ghost()).run(),
    "hole": with_hole,
    "casci": lambda: mcscf.CASCI(scf.RHF(water()).run(), 6, 6).run(),
    "open casci": lambda: mcscf.CASCI(solved("rohf"), 5, (3, 2)).run(),
}


@cache
def solved(name):
    return RUNS[name]()


def orbital_values(run, points=POINTS):
    """PySCF's, with the axes (set, orbital, point)."""
    size = run.mol.nao
    return np.reshape(run.mo_coeff, (-1, size, size)).transpose(0, 2, 1) @ (
        run.mol.eval_gto("GTOval", points).T
    )
