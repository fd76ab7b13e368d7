"""xyz geometries."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..wavefunction import Wavefunction
from ..wavefunction._model import BOHR_IN_ANGSTROM, printable
from ._options import Options


def write(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    positions = np.asarray(wavefunction["nucleus.coord"]) * BOHR_IN_ANGSTROM
    is_real = np.asarray(wavefunction.get("nucleus.charge", np.ones(len(positions)))) != 0
    atoms = [
        f"{s:<2} {x:18.12f} {y:18.12f} {z:18.12f}\n"
        for s, (x, y, z), real in zip(wavefunction.symbols, positions, is_real)
        if real
    ]
    comment = printable(wavefunction.get("metadata.description", ""))
    if wavefunction.is_periodic:
        lattice = np.ravel([wavefunction[f"cell.{axis}"] for axis in "abc"]) * BOHR_IN_ANGSTROM
        comment = f'Lattice="{" ".join(f"{x:.12f}" for x in lattice)}" Properties=species:S:1:pos:R:3 pbc="T T T"'
    if not np.all(is_real):
        wavefunction.notes.append("ghost atoms are left out")
    path.write_text(f"{len(atoms)}\n{comment}\n{''.join(atoms)}", encoding="utf-8")
