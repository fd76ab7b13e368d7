"""Stores a wave function, reads it back and computes its energy: demo.py NEW_FOLDER."""

import json
import sys
from pathlib import Path

import trexio
from energies import hartree_fock

fields = json.loads((Path(__file__).parents[1] / "data" / "water.json").read_text())
folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)

if trexio.has_back_end(trexio.TREXIO_HDF5):
    path = folder / "water.h5"
    back_end = trexio.TREXIO_HDF5
else:
    path = folder / "water.text"
    back_end = trexio.TREXIO_TEXT

with trexio.File(path, "w", back_end) as f:
    f.update(fields)
print(f"Wrote {path}")

with trexio.File(path) as f:
    print(f"Read  {f['metadata.description']}: {len(f)} fields, {f['mo.num']} orbitals")
    print(f"Hartree-Fock energy from the stored integrals: {hartree_fock(f):.8f} hartree")
    print(f"As PySCF computed it:                          {f['state.energy']:.8f} hartree")
