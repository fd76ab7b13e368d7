"""Text formats, in and out, against PySCF and iodata.

Ours is the whole of `convert`, with its checks and its HDF5 file. A peer only reads into memory, or
writes from there. What each side gives is compared with the arrays that the files were made from.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import iodata
import numpy as np
from pyscf.tools import cubegen, fcidump, molden
from trexio._physics import symmetric_set
from trexio.basis import Basis, analytic_overlap
from trexio.formats import convert, from_pyscf, read, write
from trexio.formats._cube import plane_text

from .gaussians import waters
from .harness import print_heading, print_row, ratio, summary

WATERS = 11  # 638 AOs
ORBITALS = 50  # of the FCIDUMP file
CUBE_SIDE = 100


class Case(NamedTuple):
    name: str
    peer: str
    outputs: list[Path]  # removed before each round, since replacing a file waits for the device
    ours: Callable[[], object]
    theirs: Callable[[], object]
    results: Callable[[Any], list[Any]]  # ours and theirs, given what `theirs` returned
    expected: Any
    tolerance: float


def _orbital_cases(folder: Path) -> Iterator[Case]:
    run = waters(WATERS, (3, 2, 2))
    size = f"{run.mol.nao} AOs"
    stored, imported = folder / "orbitals.h5", folder / "imported.h5"
    ours, theirs, fchk = folder / "ours.molden", folder / "theirs.molden", folder / "theirs.fchk"
    data = from_pyscf(run)
    write(data, stored)
    molden.from_mo(run.mol, theirs, run.mo_coeff, ene=run.mo_energy, occ=run.mo_occ)
    iodata.dump_one(iodata.load_one(str(theirs)), str(fchk))

    def in_any_convention(*matrices: Any) -> list[Any]:
        """The sorted coefficients of each orbital. Programs order the functions differently."""
        return [np.sort(matrix) for matrix in matrices]

    def ours_imported() -> Any:
        """Over normalized functions, as the peers have them."""
        result = read(imported)
        return result["mo.coefficient"] * np.sqrt(analytic_overlap(Basis(result)).diagonal())

    (expected,) = in_any_convention(run.mo_coeff.T)
    yield Case(
        f"Molden export, {size}",
        "PySCF",
        [ours, theirs],
        lambda: convert(stored, ours),
        lambda: molden.from_mo(run.mol, theirs, run.mo_coeff, ene=run.mo_energy, occ=run.mo_occ),
        lambda _: [molden.load(path)[2] for path in (ours, theirs)],
        run.mo_coeff,
        1e-10,
    )
    yield Case(
        f"Molden import, {size}",
        "PySCF",
        [imported],
        lambda: convert(theirs, imported),
        lambda: molden.load(theirs),
        lambda loaded: in_any_convention(ours_imported(), loaded[2].T),
        expected,
        1e-10,
    )
    in_memory, our_fchk = iodata.load_one(str(fchk)), folder / "ours.fchk"
    in_memory.one_rdms["scf"] = (in_memory.mo.coeffs * in_memory.mo.occs) @ in_memory.mo.coeffs.T
    their_fchk = folder / "exported.fchk"
    yield Case(
        f"fchk export, {size}",
        "iodata",
        [our_fchk, their_fchk],
        lambda: convert(stored, our_fchk),
        lambda: iodata.dump_one(in_memory, str(their_fchk)),
        lambda _: in_any_convention(
            *(iodata.load_one(str(path)).mo.coeffs.T for path in (our_fchk, their_fchk))
        ),
        expected,
        1e-6,
    )
    yield Case(
        f"fchk import, {size}",
        "iodata",
        [imported],
        lambda: convert(fchk, imported),
        lambda: iodata.load_one(str(fchk)),
        lambda loaded: in_any_convention(ours_imported(), loaded.mo.coeffs.T),
        expected,
        1e-6,
    )


def _packed_integrals(path: Path) -> Any:
    """Those of a TREXIO file, in PySCF's order."""
    indices, values = read(path)["mo_2e_int.eri"].whole()
    p, r, q, s = indices.T
    return values[np.argsort(symmetric_set(p, q, r, s))]


def _fcidump_cases(folder: Path) -> Iterator[Case]:
    pairs = ORBITALS * (ORBITALS + 1) // 2
    integrals = np.random.default_rng(0).normal(size=pairs * (pairs + 1) // 2)
    size = f"{len(integrals):,} integrals"
    stored, ours, theirs = folder / "integrals.h5", folder / "ours.fcidump", folder / "FCIDUMP"

    def write_theirs() -> None:
        fcidump.from_integrals(theirs, np.eye(ORBITALS), integrals, ORBITALS, 10)

    write_theirs()
    convert(theirs, stored)
    yield Case(
        f"FCIDUMP export, {size}",
        "PySCF",
        [ours, theirs],
        lambda: convert(stored, ours),
        write_theirs,
        lambda _: [fcidump.read(path, verbose=False)["H2"] for path in (ours, theirs)],
        integrals,
        1e-14,
    )
    yield Case(
        f"FCIDUMP import, {size}",
        "PySCF",
        [stored],
        lambda: convert(theirs, stored),
        lambda: fcidump.read(theirs, verbose=False),
        lambda loaded: [_packed_integrals(stored), loaded["H2"]],
        integrals,
        1e-14,
    )


def _cube_cases(folder: Path) -> Iterator[Case]:
    """Only the printing. The part `gaussians` times whole cubes."""
    molecule = waters(1, (1, 1, 1)).mol
    values = np.random.default_rng(0).uniform(-1, 1, (CUBE_SIDE,) * 3)
    cube = cubegen.Cube(molecule, *values.shape)
    ours, theirs = folder / "ours.cube", folder / "theirs.cube"

    def write_ours() -> None:
        with open(ours, "wb") as file:
            file.writelines(plane_text(plane, CUBE_SIDE) for plane in values)

    yield Case(
        f"Printing a cube, {values.size:,} values",
        "PySCF",
        [ours, theirs],
        write_ours,
        lambda: cube.write(values, theirs),
        lambda _: [np.array(p.read_text().split()[-values.size :], float) for p in (ours, theirs)],
        values.ravel(),
        5e-7,
    )


def _run(case: Case, rounds: int) -> None:
    ours, theirs = [], []
    for _ in range(rounds):
        for path in case.outputs:
            path.unlink(missing_ok=True)
        start = time.perf_counter()
        case.ours()
        middle = time.perf_counter()
        loaded = case.theirs()
        ours.append(middle - start)
        theirs.append(time.perf_counter() - middle)
    for result in case.results(loaded):
        if not np.allclose(result, case.expected, rtol=0, atol=case.tolerance):
            raise RuntimeError(f"{case.name}: wrong numbers")
    print_row([case.name, summary(ours), case.peer, summary(theirs), ratio(theirs, ours)])


def formats(folder: Path, rounds: int, only: str) -> None:
    print_heading("Text format", "Ours, seconds", "Peer", "Seconds", "Times as fast")
    for cases in (_orbital_cases, _fcidump_cases, _cube_cases):
        for case in cases(folder):
            if only in case.name:
                _run(case, rounds)
