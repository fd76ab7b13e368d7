"""Small calculations, which PySCF runs and its own TREXIO module exports."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from pyscf import gto, scf
from pyscf.tools import trexio as pyscf_trexio
from trexio.basis import Basis
from trexio.wavefunction import Stream, load

# No symmetry, so that no mistake can hide behind one.
WATER = "O 0.1 0.05 0.12; H 0.3 0.76 -0.47; H -0.2 -0.72 -0.43"
POINTS = np.random.default_rng(0).normal(size=(30, 3))


def basis_up_to(momentum):
    return {
        "O": gto.basis.load("sto-3g", "O")
        + [[n, [1.3, 0.6], [0.5, 0.5]] for n in range(2, momentum + 1)],
        "H": gto.basis.load("sto-3g", "H") + [[n, [0.8, 1]] for n in range(1, min(momentum, 3))],
    }


@cache
def water(momentum=1, cart=False, spin=0, ecp=False, method="HF"):
    options = (
        {"basis": "ccecp-cc-pvdz", "ecp": "ccecp"} if ecp else {"basis": basis_up_to(momentum)}
    )
    mole = gto.M(atom=WATER, cart=cart, charge=spin, spin=spin, verbose=0, **options)
    return getattr(scf, method)(mole).run(conv_tol=1e-11, chkfile=None)


def exported(calculation, **options):
    with tempfile.TemporaryDirectory() as folder:
        pyscf_trexio.to_trexio(calculation, f"{folder}/file", backend="text", **options)
        wavefunction = load(Path(folder) / "file")
        streams = {
            name: Stream.of(value.whole())
            for name, value in wavefunction.fields.items()
            if isinstance(value, Stream)
        }
    return wavefunction.changed(streams)


def orbital_values(wavefunction):
    return wavefunction["mo.coefficient"] @ Basis(wavefunction).values(POINTS)


def error_in(mole, coefficients):
    """How far orbitals, in columns, are from orthonormal by PySCF's overlap."""
    return np.abs(
        coefficients.T @ mole.intor("int1e_ovlp") @ coefficients - np.eye(coefficients.shape[1])
    ).max()
