"""Energies of determinant expansions and of one determinant. Each is timed in a process of its own.

The expansions are the determinants of N2's CAS(10,14) in cc-pVDZ with the lowest diagonal energies,
and a selected CI of 30 electrons. The time does not depend on the coefficients, so no CI is solved.
"""

from __future__ import annotations

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import Any

import numpy as np
import trexio
from pyscf import ao2mo, fci, gto, mcscf, scf
from trexio.formats import from_pyscf
from trexio.wavefunction import Stream, Wavefunction, save

from .harness import BUILD, ROOT, figure, print_heading, print_row, ratio, summary

FIRST_RELEASE = "0bde046"
MOST_ROUNDS = 3  # of the slow contestants
AGREEMENT = 1e-8

# Run with the path of a file. The first release has all that this uses.
TIME_ENERGIES = """
import json, sys, time
import pyscf.scf
from trexio.wavefunction import energies, load
wavefunction = load(sys.argv[1])
start = time.perf_counter()
hartree = energies(wavefunction)[-1].hartree
seconds = time.perf_counter() - start
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(json.dumps({"seconds": seconds, "hartree": hartree, "megabytes": int(peak.split()[1]) / 1024}))
"""

# Run with the path of a checkpoint.
TIME_PYSCF = """
import json, sys, time
from pyscf import scf
mole, saved = scf.chkfile.load_scf(sys.argv[1])
start = time.perf_counter()
method = scf.RHF(mole)
hartree = method.energy_tot(method.make_rdm1(saved["mo_coeff"], saved["mo_occ"]))
print(json.dumps({"seconds": time.perf_counter() - start, "hartree": hartree}))
"""

Run = dict[str, float]


def _run(script: str, path: Path, threads: int = 1, package: Path | None = None) -> Run:
    """BLAS keeps one thread, so that its idle ones do not spin on the cores of the kernels."""
    settings = os.environ | {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1"}
    if package is not None:
        settings["PYTHONPATH"] = str(package)
    printed = subprocess.check_output([sys.executable, "-c", script, path], env=settings)
    result: Run = json.loads(printed)
    return result


def _seconds(runs: list[Run]) -> list[float]:
    return [run["seconds"] for run in runs]


def _require_one_energy(runs: list[Run], expected: float) -> None:
    if not all(abs(run["hartree"] - expected) < AGREEMENT for run in runs):
        raise RuntimeError(f"the energy should be {expected}: {runs}")


def _first_release() -> Path:
    """Its Python over today's compiled module, which only reads the file for it."""
    folder = BUILD / "first_release"
    shutil.rmtree(folder, ignore_errors=True)
    archive = subprocess.check_output(["git", "archive", f"{FIRST_RELEASE}:python"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    for pattern in ("_core*", "_named.py", "_lazy_functions.py", "_constants.py"):
        for built in Path(trexio.__file__).parent.glob(pattern):
            shutil.copy(built, folder / "trexio")
    return folder


def _write(path: Path, core: Any, repulsion: Any, words: Any, coefficients: Any) -> None:
    """`repulsion` has (pq|rs) with the axes (pair pq, pair rs)."""
    high, low = np.tril_indices(len(core))
    pq, rs = np.tril_indices(len(high))
    indices = np.column_stack([high[pq], high[rs], low[pq], low[rs]])
    up, down = (int(word).bit_count() for word in words[0])
    fields = {
        "mo.num": len(core),
        "electron.up_num": up,
        "electron.dn_num": down,
        "nucleus.repulsion": 0.0,
        "mo_1e_int.core_hamiltonian": core,
        "mo_2e_int.eri": Stream.of((indices, repulsion[pq, rs])),
        "determinant.list": Stream.of(words),
        "determinant.coefficient": Stream.of(coefficients),
    }
    path.unlink(missing_ok=True)
    save(Wavefunction(fields), path)


def _write_nitrogen(count: int, path: Path) -> float:
    """Gives PySCF's energy of the padded vector."""
    orbitals, electrons = 14, (5, 5)
    method = scf.RHF(gto.M(atom="N 0 0 0; N 0 0 1.098", basis="cc-pvdz", verbose=0)).run()
    space = mcscf.CASCI(method, orbitals, electrons)
    core, repulsion = space.get_h1eff()[0], ao2mo.restore(4, space.get_h2eff(), orbitals)
    diagonal = fci.direct_spin1.make_hdiag(core, repulsion, orbitals, electrons)
    lowest = np.argsort(diagonal, kind="stable")[:count]
    coefficients = np.random.default_rng(0).normal(size=count) / np.arange(1, count + 1) ** 0.5
    coefficients /= np.linalg.norm(coefficients)
    strings = fci.cistring.make_strings(range(orbitals), electrons[0])
    words = strings[np.column_stack(np.divmod(lowest, len(strings)))]
    _write(path, core, repulsion, words, coefficients)
    vector = np.zeros(len(diagonal))
    vector[lowest] = coefficients
    return float(fci.direct_spin1.energy(core, repulsion, vector, orbitals, electrons))


def _write_selected(count: int, path: Path) -> None:
    """Each determinant is an up and a down excitation of an earlier one, so most strings are new."""
    orbitals, electrons = 60, 15
    random = np.random.default_rng(0)
    words = np.full((1, 2), 2**electrons - 1)
    while len(words) < count:
        parents = np.tile(words, (8, 1))
        holes, particles = 1 << random.integers(orbitals, size=(2, *parents.shape))
        is_possible = np.all((parents & holes != 0) & (parents & particles == 0), axis=1)
        words = np.concatenate([words, (parents ^ holes ^ particles)[is_possible]])
    vectors = random.normal(size=(orbitals * (orbitals + 1) // 2, 4))
    _write(path, np.eye(orbitals), vectors @ vectors.T, words[:count], random.normal(size=count))


def _expansions(folder: Path, rounds: int, only: str) -> None:
    columns = ["1 thread, s", "2 threads, s", "Gain of 2", "Peak MB"]
    print_heading("Energy of an expansion", *columns, "First release, s", "Gain on it")
    path = folder / "expansion.h5"
    for name, count in (("N2", 10**5), ("N2", 10**6), ("30 electrons", 10**6)):
        title = f"{name}, {count:,} determinants"
        if only not in title:
            continue
        expected = None
        if name == "N2":
            expected = _write_nitrogen(count, path)
        else:
            _write_selected(count, path)
        package = _first_release() if count == 10**5 else None  # it refuses the others
        one, two, first = [], [], []
        for turn in range(rounds):
            one.append(_run(TIME_ENERGIES, path))
            two.append(_run(TIME_ENERGIES, path, threads=2))
            if package is not None and turn < MOST_ROUNDS:
                first.append(_run(TIME_ENERGIES, path, package=package))
        _require_one_energy(one + two + first, expected or one[0]["hartree"])
        cells = [title, summary(_seconds(one)), summary(_seconds(two))]
        cells.append(ratio(_seconds(one), _seconds(two)))
        cells.append(figure(max(run["megabytes"] for run in one + two)))
        if first:
            cells += [summary(_seconds(first)), ratio(_seconds(first), _seconds(one))]
        else:
            cells += ["refused", ""]
        print_row(cells)


def _one_determinant(folder: Path, rounds: int, only: str) -> None:
    """The orbitals are those of the core Hamiltonian, so that no calculation need be run."""
    print_heading("Energy of one determinant", "Ours, s", "PySCF, s", "Ours / PySCF")
    path, checkpoint = folder / "determinant.h5", folder / "determinant.chk"
    water = {"O": (0, 0, 0.117), "H1": (0, 0.757, -0.469), "H2": (0, -0.757, -0.469)}
    for count, basis in ((2, "cc-pvtz"), (6, "cc-pvdz")):
        title = f"one determinant, (H2O){count} in {basis}"
        if only not in title:
            continue
        places = 3.0 * np.array(list(np.ndindex(2, 2, 2)))[:count]
        atoms = [(name, place + r) for place in places for name, r in water.items()]
        method = scf.RHF(gto.M(atom=atoms, basis=basis, verbose=0))
        method.mo_energy, method.mo_coeff = method.eig(method.get_hcore(), method.get_ovlp())
        method.mo_occ = method.get_occ()
        scf.chkfile.dump_scf(
            method.mol, str(checkpoint), 0.0, method.mo_energy, method.mo_coeff, method.mo_occ
        )
        path.unlink(missing_ok=True)
        save(from_pyscf(method), path)
        ours, theirs = [], []
        for _ in range(rounds):
            ours.append(_run(TIME_ENERGIES, path))
            theirs.append(_run(TIME_PYSCF, checkpoint))
        _require_one_energy(ours, theirs[0]["hartree"])
        times = _seconds(ours), _seconds(theirs)
        print_row([f"{title}, {method.mol.nao} AOs", *map(summary, times), ratio(*times)])


def determinants(folder: Path, rounds: int, only: str) -> None:
    _expansions(folder, rounds, only)
    _one_determinant(folder, min(rounds, MOST_ROUNDS), only)
