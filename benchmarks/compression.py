"""What compression does to real integrals: those of a water dimer in cc-pVDZ, from PySCF."""

from __future__ import annotations

import os
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import h5py
import numpy as np
import trexio
from pyscf import ao2mo, gto, scf
from trexio.formats import convert

from .harness import figure, print_heading, print_row, ratio, remove, summary

DIMER = "O -1.55 -0.11 0; H -1.93 0.76 0; H -0.6 0.04 0; O 1.35 0.11 0; H 1.68 -0.37 -0.76; H 1.68 -0.37 0.76"
NAME = "mo_2e_int.eri"
PEER = "h5py, gzip level 1"
VERBS = ("write", "read")
RECORD_BYTES = 12
CHUNK_BYTES = 240 * 1024

Records = tuple[Any, Any]


def dimer_integrals() -> tuple[int, Any, Any]:
    molecule = gto.M(atom=DIMER, basis="cc-pvdz", verbose=0)
    values = ao2mo.restore(8, ao2mo.full(molecule, scf.RHF(molecule).run().mo_coeff), molecule.nao)
    p, q = np.tril_indices(molecule.nao)
    left, right = np.tril_indices(len(p))
    kept = abs(values) > 1e-12
    return (
        molecule.nao,
        np.column_stack([p[left], p[right], q[left], q[right]]).astype(np.int32)[kept],
        values[kept],
    )


def _write_ours(path: Path, orbitals: int, records: Records, *, level: int, step: int) -> None:
    indices, values = records
    with trexio.File(path, "w", compression=level) as f:
        f["mo.num"] = orbitals
        for start in range(0, len(values), step):
            f.append(NAME, indices[start : start + step], values[start : start + step])


def _read_ours(path: Path) -> Any:
    with trexio.File(path) as f:
        return f[NAME]


def _write_h5py(path: Path, _: int, records: Records) -> None:
    """The same two datasets in chunks of the same size, at gzip's fastest level."""
    indices, values = records
    with h5py.File(path, "w") as f:
        for name, data in (("indices", indices.astype(np.uint8).ravel()), ("values", values)):
            f.create_dataset(
                name,
                data=data,
                chunks=(CHUNK_BYTES // data.itemsize,),
                shuffle=True,
                compression="gzip",
                compression_opts=1,
                fletcher32=True,
            )


def _read_h5py(path: Path) -> Records:
    with h5py.File(path) as f:
        return f["indices"][:].astype(np.int32).reshape(-1, 4), f["values"][:]


class Case(NamedTuple):
    write: Callable[[Path, int, Records], None]
    read: Callable[[Path], Records] = _read_ours
    threads: int = 1


def _cases(count: int) -> dict[str, Case]:
    at_once = partial(_write_ours, step=count)
    return {
        PEER: Case(_write_h5py, _read_h5py),
        "Uncompressed": Case(partial(at_once, level=0)),
        "Level 1": Case(partial(at_once, level=1)),
        "Level 1, 2 threads": Case(partial(at_once, level=1), threads=2),
        "Level 1, written 1,000 a call": Case(partial(_write_ours, level=1, step=1000)),
        "Level 6": Case(partial(at_once, level=6)),
    }


def _seconds(case: Case, path: Path, orbitals: int, records: Records) -> tuple[float, float]:
    """Of writing and of reading."""
    with patch.dict(os.environ, OMP_NUM_THREADS=str(case.threads)):
        start = time.perf_counter()
        case.write(path, orbitals, records)
        middle = time.perf_counter()
        found = case.read(path)
        end = time.perf_counter()
    if not all(map(np.array_equal, found, records)):
        raise RuntimeError("the integrals changed")
    return middle - start, end - middle


def _speeds(path: Path, rounds: int, orbitals: int, records: Records) -> None:
    count = len(records[1])
    cases, sizes = _cases(count), {}
    rates: dict[tuple[str, str], list[float]] = defaultdict(list)
    for title in list(cases) * rounds:
        for verb, seconds in zip(VERBS, _seconds(cases[title], path, orbitals, records)):
            rates[title, verb].append(count / seconds / 1e6)
        sizes[title] = path.stat().st_size
        remove(path)
    print_heading(
        f"{count:,} integrals",
        "Share of the plain records",
        "Write, million a second",
        "Read",
        "Write / h5py",
        "Read / h5py",
    )
    for title, size in sizes.items():
        speeds = [summary(rates[title, verb]) for verb in VERBS]
        ratios = [ratio(rates[title, verb], rates[PEER, verb]) for verb in VERBS]
        print_row([title, figure(size / (RECORD_BYTES * count)), *speeds, *ratios])


def _rounded_sizes(folder: Path, orbitals: int, records: Records) -> None:
    source, path, count = folder / "exact.h5", folder / "rounded.h5", len(records[1])
    _write_ours(source, orbitals, records, level=0, step=count)
    print_heading("`--compress`", "Records kept", "Bytes a value", "Share of the plain records")
    for precision in (None, 1e-10, 1e-8, 1e-6):
        convert(source, path, compression=1, precision=precision)
        with h5py.File(path) as f:
            values = f["mo_2e_int/mo_2e_int_eri_values"]
            kept, size = len(values), values.id.get_storage_size()
        title = f"`--precision {precision:g}`" if precision else "Exact"
        share = path.stat().st_size / (RECORD_BYTES * count)
        print_row([title, f"{kept:,}", figure(size / kept), figure(share)])
        remove(path)
    remove(source)


def compression(folder: Path, rounds: int, _: str) -> None:
    orbitals, indices, values = dimer_integrals()
    _speeds(folder / "file", rounds, orbitals, (indices, values))
    _rounded_sizes(folder, orbitals, (indices, values))
