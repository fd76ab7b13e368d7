"""Cubes of 1,000 AOs against PySCF's cubegen on the same grid, and plots of 3,000 AOs."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pyscf import gto, scf
from pyscf.tools import cubegen
from trexio.formats import from_pyscf, plot, write

from .checking import WATER
from .harness import print_heading, print_row, ratio, summary

SPACING = 0.6  # bohr; coarse, since PySCF takes minutes for the density on its default grid


def waters(count: int, lattice: tuple[int, int, int]) -> Any:
    """At the density of the liquid. Random orthonormal orbitals spread over all molecules."""
    places = 3.1 * np.array(list(np.ndindex(*lattice)))[:count]
    atoms = [(name, place + r) for place in places for name, r in WATER.items()]
    molecule = gto.M(atom=atoms, basis="cc-pvtz", verbose=0)
    size = molecule.nao
    rotation, _ = np.linalg.qr(np.random.default_rng(0).normal(size=(size, size)))
    result = scf.RHF(molecule)
    result.mo_coeff = np.linalg.solve(np.linalg.cholesky(molecule.intor("int1e_ovlp")).T, rotation)
    result.mo_energy = np.arange(size, dtype=float)
    result.mo_occ = np.where(np.arange(size) < molecule.nelec[0], 2.0, 0.0)
    return result


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _same_grid(path: Path) -> dict[str, Any]:
    """The arguments with which cubegen spans the grid of one of our cubes."""
    header = np.loadtxt(path, skiprows=2, max_rows=4)
    counts = header[1:, 0].astype(int)
    extent = (counts - 1) * header[1:, 1:].diagonal()
    return dict(zip(("nx", "ny", "nz"), counts), origin=header[0, 1:], extent=extent)


def _cubegen(result: Any, orbital: str | None, path: Path, grid: dict[str, Any]) -> None:
    """Its functions take a margin, but no box, so the box is given to the class that they use."""
    molecule, original = result.mol, cubegen.Cube
    counts = {axis: grid[axis] for axis in ("nx", "ny", "nz")}
    cubegen.Cube = partial(original, origin=grid["origin"], extent=grid["extent"])
    try:
        if orbital is None:
            cubegen.density(molecule, str(path), result.make_rdm1(), **counts)
        else:
            homo = result.mo_coeff[:, molecule.nelec[0] - 1]
            cubegen.orbital(molecule, str(path), homo, **counts)
    finally:
        cubegen.Cube = original


def _values(path: Path, atom_count: int) -> Any:
    return np.array(path.read_text().split("\n", 6 + atom_count)[-1].split(), float)


def _cubes(folder: Path, rounds: int, cases: dict[str, str | None]) -> None:
    print_heading("Cube", "Points", "Ours, seconds", "PySCF, seconds", "Times as fast")
    result = waters(18, (3, 3, 2))
    data = from_pyscf(result)
    our_path, their_path = folder / "ours.cube", folder / "theirs.cube"
    for name, orbital in cases.items():
        ours, theirs = [], []
        for _turn in range(rounds):
            options: dict[str, Any] = {"orbital": orbital, "spacing": SPACING, "force": True}
            ours.append(_seconds(partial(write, data, our_path, **options)))
            grid = _same_grid(our_path)
            theirs.append(_seconds(partial(_cubegen, result, orbital, their_path, grid)))
        values, expected = (_values(path, result.mol.natm) for path in (our_path, their_path))
        if not np.allclose(values, expected, rtol=2e-5, atol=1e-10):
            raise RuntimeError(f"{name}: the two files differ")
        label = f"{name}, {result.mol.nao} AOs"
        print_row([label, len(values), summary(ours), summary(theirs), ratio(theirs, ours)])


def _plots(folder: Path, rounds: int, cases: dict[str, str | None]) -> None:
    print_heading("Plot", "Seconds")
    result = waters(52, (4, 4, 4))
    data = from_pyscf(result)
    for name, orbital in cases.items():
        draw = partial(plot, data, folder / "plot.png", orbital=orbital, force=True)
        times = [_seconds(draw) for _turn in range(rounds)]
        print_row([f"{name}, {result.mol.nao} AOs", summary(times)])


def gaussians(folder: Path, rounds: int, only: str) -> None:
    for kind, run in (("cube", _cubes), ("plot", _plots)):
        cases = {f"Density {kind}": None, f"HOMO {kind}": "homo"}
        chosen = {name: orbital for name, orbital in cases.items() if only in name}
        if chosen:
            run(folder, rounds, chosen)
