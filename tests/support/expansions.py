"""Random determinant expansions over random integrals, and what PySCF's FCI says of them."""

import numpy as np
from pyscf import fci
from trexio._physics import determinant_fields
from trexio.wavefunction import Stream, Wavefunction


def sparse(array):
    return Stream.of((np.argwhere(array).astype(np.int32), array[array != 0]))


def dense(stream, size):
    indices, values = stream.whole()
    array = np.zeros((size,) * 4)
    np.add.at(array, tuple(indices.T), values)
    return array


def symmetric(random, *shape):
    array = random.normal(size=shape)
    return array + array.swapaxes(-1, -2)


class Model:
    """`chosen` has the addresses of some determinants in PySCF's vector, which is 0 elsewhere."""

    def __init__(self, size, electrons, count=None, seed=0, keep=None):
        random = np.random.default_rng(seed)
        self.size, self.electrons = size, electrons
        self.core = symmetric(random, size, size)
        self.vectors = symmetric(random, 5, size, size) / 3
        self.repulsion = np.tensordot(self.vectors, self.vectors, axes=(0, 0))
        strings = [fci.cistring.make_strings(range(size), n) for n in electrons]
        bits = [(own[:, None] >> np.arange(size)) % 2 == 1 for own in strings]
        shape = len(bits[0]), len(bits[1])
        up, down = np.indices(shape).reshape(2, -1)
        table = np.stack([bits[0][up], bits[1][down]], axis=1)
        allowed = np.flatnonzero(keep(table)) if keep else np.arange(len(table))
        chosen = random.permutation(allowed)[:count]
        self.table = table[chosen]
        self.coefficients = random.normal(size=len(chosen))
        self.vector = np.zeros(shape)
        self.vector.flat[chosen] = self.coefficients / np.linalg.norm(self.coefficients)

    @property
    def energy(self):
        arguments = self.core, self.repulsion, self.vector, self.size, self.electrons
        return 0.5 + fci.direct_spin1.energy(*arguments)

    @property
    def densities(self):
        one, two = fci.direct_spin1.make_rdm12s(self.vector, self.size, self.electrons)
        names = ["rdm.2e_upup", "rdm.2e_updn", "rdm.2e_dndn"]
        physicists = {name: part.transpose(0, 2, 1, 3) for name, part in zip(names, two)}
        return {"rdm.1e_up": one[0], "rdm.1e_dn": one[1]} | physicists

    @property
    def spin_square(self):
        return fci.spin_op.spin_square0(self.vector, self.size, self.electrons)[0]

    def wavefunction(self, cholesky=False):
        fields = {
            "mo.num": self.size,
            "electron.up_num": self.electrons[0],
            "electron.dn_num": self.electrons[1],
            "nucleus.repulsion": 0.5,
            "mo_1e_int.core_hamiltonian": self.core,
        }
        if cholesky:
            fields["mo_2e_int.eri_cholesky_num"] = len(self.vectors)
            fields["mo_2e_int.eri_cholesky"] = sparse(self.vectors.transpose(1, 2, 0))
        else:
            fields["mo_2e_int.eri"] = sparse(self.repulsion.transpose(0, 2, 1, 3))
        return Wavefunction(fields | determinant_fields(self.table, self.coefficients, self.size))
