"""A basis of Cartesian and spherical shells, with PySCF's matrices for it."""

import numpy as np
from pyscf import gto, scf
from scipy.linalg import block_diag
from trexio.wavefunction import Wavefunction

ATOMS = "H 0.1 0.2 -0.3; H 0.5 -0.4 0.9"


def _in_pyscfs_cartesians(momentum, is_cartesian):
    """Axes (our AO, PySCF's Cartesian AO), where ours are PySCF's own functions in our order."""
    if is_cartesian or momentum == 0:
        return np.eye((momentum + 1) * (momentum + 2) // 2)
    if momentum == 1:
        return np.eye(3)[[2, 0, 1]]
    order = [momentum + sign * m for m in range(momentum + 1) for sign in (1, -1)][1:]
    return gto.cart2sph(momentum).T[order]


def mixed(shells):
    """H2 with these (l, is Cartesian) on each atom, and its Hartree-Fock orbitals.

    Gives the wave function, a Cartesian Mole, T with our AOs = T @ the Mole's, and the energy.
    """
    exponents = 0.6 + 0.3 * np.arange(len(shells))
    basis = [[momentum, [a, 1]] for (momentum, _), a in zip(shells, exponents)]
    mole = gto.M(atom=ATOMS, unit="Bohr", basis={"H": basis}, cart=True, verbose=0)
    blocks = [_in_pyscfs_cartesians(*shell) for shell in shells * 2]
    matrix = block_diag(*blocks)
    momenta, flags = np.array(shells * 2).T
    angular = np.where((flags == 1) & (momenta > 1), 1, np.sqrt((2 * momenta + 1) / (4 * np.pi)))
    fields = {
        "nucleus.coord": mole.atom_coords(),
        "nucleus.charge": np.ones(2),
        "electron.up_num": 1,
        "electron.dn_num": 1,
        "basis.type": "Gaussian",
        "basis.nucleus_index": np.repeat([0, 1], len(shells)),
        "basis.shell_ang_mom": momenta,
        "basis.shell_index": np.arange(len(momenta)),
        "basis.exponent": np.tile(exponents, 2),
        "basis.coefficient": angular * gto.gto_norm(momenta, np.tile(exponents, 2)),
        "ao.cartesian_shell": flags,
        "ao.num": len(matrix),
    }
    result = scf.RHF(mole)

    def within_our_aos(fock, overlap, *_, **__):
        energies, vectors = scf.hf.eig(matrix @ fock @ matrix.T, matrix @ overlap @ matrix.T)
        return energies, matrix.T @ vectors

    result.eig = within_our_aos
    result.run(conv_tol=1e-11, conv_tol_grad=1e-6, chkfile=None, diis=None)
    fields["mo.coefficient"] = result.mo_coeff.T @ np.linalg.pinv(matrix)
    fields["mo.occupation"] = result.mo_occ
    return Wavefunction(fields), mole, matrix, result.e_tot
