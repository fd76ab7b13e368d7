"""Makes water.json, the input of the demo: an RHF/6-31G calculation with PySCF."""

import json
from pathlib import Path

import numpy as np
import pyscf
from pyscf import ao2mo, gto, scf

GEOMETRY = "O 0 0 0.1173; H 0 0.7572 -0.4692; H 0 -0.7572 -0.4692"  # ångström

molecule = gto.M(atom=GEOMETRY, basis="6-31g", cart=True, symmetry=True, verbose=0)
calculation = scf.RHF(molecule).run(conv_tol=1e-12)
orbitals = calculation.mo_coeff
shells = range(molecule.nbas)
momenta = np.array([molecule.bas_angular(s) for s in shells])
owners = np.repeat(shells, [molecule.bas_nprim(s) for s in shells])
exponents = np.concatenate([molecule.bas_exp(s) for s in shells])

# One integral of each symmetric set, turned from chemists' (pq|rs) to physicists' <pr|qs>.
p, q = np.tril_indices(molecule.nao)
left, right = np.tril_indices(len(p))
indices = np.column_stack([p[left], p[right], q[left], q[right]])
values = ao2mo.restore(8, ao2mo.full(molecule, orbitals), molecule.nao)
kept = abs(values) > 1e-12

fields = {
    "metadata.code": [f"PySCF {pyscf.__version__}"],
    "metadata.description": "Water, RHF/6-31G",
    "nucleus.label": molecule.elements,
    "nucleus.charge": molecule.atom_charges(),
    "nucleus.coord": molecule.atom_coords(),
    "nucleus.repulsion": molecule.energy_nuc(),
    "electron.up_num": molecule.nelec[0],
    "electron.dn_num": molecule.nelec[1],
    "state.energy": calculation.e_tot,
    "basis.type": "Gaussian",
    "basis.nucleus_index": [molecule.bas_atom(s) for s in shells],
    "basis.shell_ang_mom": momenta,
    "basis.shell_factor": np.ones(molecule.nbas),
    "basis.shell_index": owners,
    "basis.exponent": exponents,
    "basis.coefficient": np.concatenate([molecule.bas_ctr_coeff(s)[:, 0] for s in shells]),
    "basis.prim_factor": (2 * exponents / np.pi) ** 0.75 * (4 * exponents) ** (momenta[owners] / 2),
    "ao.cartesian": 1,
    "ao.shell": np.repeat(shells, 2 * momenta + 1),
    "ao.normalization": np.ones(molecule.nao),
    "mo.type": "RHF",
    "mo.coefficient": orbitals.T,
    "mo.energy": calculation.mo_energy,
    "mo.occupation": calculation.mo_occ,
    "determinant.list": [[2**count - 1 for count in molecule.nelec]],
    "determinant.coefficient": [1.0],
    "mo_1e_int.core_hamiltonian": orbitals.T @ calculation.get_hcore() @ orbitals,
    "mo_2e_int.eri": (indices[kept], values[kept]),
}
rows = [
    f'"{name}":{json.dumps(value, separators=(",", ":"), default=lambda x: x.tolist())}'
    for name, value in fields.items()
]
Path(__file__).with_name("water.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
