"""Hartree-Fock and MP2 energies of a closed shell from a file: energies.py FILE."""

import sys

import numpy as np
import trexio
from numpy.typing import NDArray


def repulsion_integrals(f: trexio.File) -> NDArray[np.float64]:
    """<ij|kl> with the axes (i, j, k, l). A file may hold any of the eight equal permutations."""
    integrals = np.zeros((f["mo.num"],) * 4)
    for indices, values in f.chunks("mo_2e_int.eri"):
        p, q, r, s = indices.T
        for a, b, c, d in ((p, q, r, s), (r, q, p, s), (p, s, r, q), (r, s, p, q)):
            integrals[a, b, c, d] = integrals[b, a, d, c] = values
    return integrals


def hartree_fock(f: trexio.File) -> float:
    """E = E_nuc + 2 Σᵢ hᵢᵢ + Σᵢⱼ (2 <ij|ij> − <ij|ji>), over the occupied orbitals."""
    occupied = slice(f["electron.up_num"])
    core = f["mo_1e_int.core_hamiltonian"][occupied, occupied]
    g = repulsion_integrals(f)[occupied, occupied, occupied, occupied]
    electronic = 2 * np.trace(core) + 2 * np.einsum("ijij", g) - np.einsum("ijji", g)
    return float(f["nucleus.repulsion"] + electronic)


def mp2_correction(f: trexio.File) -> float:
    """E = Σ <ij|ab> (2 <ij|ab> − <ij|ba>) / (εᵢ + εⱼ − ε_a − ε_b); i, j are occupied, a, b virtual."""
    occupied = slice(f["electron.up_num"])
    virtual = slice(f["electron.up_num"], None)
    g = repulsion_integrals(f)[occupied, occupied, virtual, virtual]  # axes (i, j, a, b)
    gaps = f["mo.energy"][occupied, None] - f["mo.energy"][virtual]  # axes (i, a)
    denominators = gaps[:, None, :, None] + gaps[None, :, None, :]
    return float(np.sum(g * (2 * g - g.swapaxes(2, 3)) / denominators))


if __name__ == "__main__":
    with trexio.File(sys.argv[1]) as wave_function:
        energy = hartree_fock(wave_function)
        print(f"HF  {energy:.8f}\nMP2 {energy + mp2_correction(wave_function):.8f}")
