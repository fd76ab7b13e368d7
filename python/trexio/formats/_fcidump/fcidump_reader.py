"""Reads FCIDUMP files in two passes: one for the small parts, and one that streams the rest."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..._model import Stream, Wavefunction
from ..._physics import OTHER_ORDER
from ..._support import Array, track
from .._options import Options
from .fcidump_keys import header_notes, require_known_orbitals
from .fcidump_survey import Survey
from .fcidump_text import MOST_ORBITALS, Dump

SIGNATURE = r"^[^\S\n]*[&$]\s*FCI\b"


def _orbitals_and_electrons(dump: Dump) -> tuple[int, tuple[int, int]]:
    """The number of all orbitals, and the electrons with up + down = NELEC and up − down = MS2."""
    size = dump.size
    count = dump.integer("NELEC")
    excess = dump.integer("MS2", count % 2)
    up = (count + excess) // 2
    down = (count - excess) // 2
    is_unrestricted = dump.flag("IUHF") or dump.flag("UHF")
    per_spin = size // 2 if is_unrestricted else size
    electrons_fit = up + down == count and 0 <= up <= per_spin and 0 <= down <= per_spin
    if size > MOST_ORBITALS:
        dump.fail(f"both spins have {size} orbitals, past the limit of {MOST_ORBITALS}")
    if not electrons_fit:
        dump.fail(f"NORB, NELEC and MS2 do not go together: NELEC is {count} and MS2 is {excess}")
    return size, (up, down)


def _each_twice(labels: list[str]) -> list[str]:
    return [label for label in labels for _ in range(2)]


def _symmetries(dump: Dump, spins: Array, order: Array) -> list[str] | None:
    labels = dump.keys.get("ORBSYM", [])[: len(order)]
    if len(labels) < len(order) and len(order) == 2 * dump.integer("NORB"):  # those of one spin
        labels = labels[: len(order) // 2]
        labels = labels + labels if np.all(np.diff(spins) >= 0) else _each_twice(labels)
    return [labels[i] for i in order] if len(labels) == len(order) else None


def _two_electron_integrals(dump: Dump, order: Array) -> Stream:
    """The file's (ik|jl) as ⟨ij|kl⟩. Our orbital n is the file's order[n] + 1."""
    our_numbers = np.concatenate([[-1], np.argsort(order)]).astype(np.int32)

    def chunks() -> Iterator[tuple[Array, Array]]:
        for indices, values in track(dump.records(), "integrals"):
            is_two_electron = indices[:, 2] > 0
            if not np.all(is_two_electron):
                indices = indices[is_two_electron]
                values = values[is_two_electron]
            yield our_numbers.take(indices.take(OTHER_ORDER, axis=1)), values

    return Stream(chunks)


def read(path: Path, options: Options) -> Wavefunction:
    dump = Dump(path)
    size, electrons = _orbitals_and_electrons(dump)
    require_known_orbitals(dump)
    survey = Survey(dump, size)
    spins = survey.spins(dump)
    order = np.argsort(spins, kind="stable")  # the up-spin orbitals first
    fields = {
        "metadata.code": ["an unnamed writer of FCIDUMP files"],
        "nucleus.repulsion": survey.constant,
        "electron.up_num": electrons[0],
        "electron.dn_num": electrons[1],
        "mo.num": size,
        "mo.spin": spins[order],
        "mo.symmetry": _symmetries(dump, spins, order),
        "mo.energy": survey.energies[order] if survey.has_energies else None,
        "mo.occupation": survey.occupations(spins, electrons)[order],
        "mo_1e_int.core_hamiltonian": survey.core[np.ix_(order, order)],
        "mo_2e_int.eri": _two_electron_integrals(dump, order),
    }
    levels = "their energies" if survey.has_energies else "the diagonal of the Fock matrix"
    notes = [
        "an FCIDUMP file has no nuclei, basis or orbital coefficients; nucleus.repulsion is its core energy",
        f"mo.occupation fills the lowest orbitals by {levels}",
        *survey.notes,
        *header_notes(dump),
    ]
    if "ORBSYM" in dump.keys and fields["mo.symmetry"] is None:
        notes.append("ORBSYM does not have a label for each orbital, and is left out")
    if dump.flag("IUHF") and not dump.has_sections:
        notes.append(f"IUHF is set and there are no sections, so these are {size} spin orbitals")
    return Wavefunction(notes=notes).changed(fields)
