"""The cheap checks of `trexio check`, on an import that is still in memory."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._model import Wavefunction
from ...checks import CHEAP, TERM_FIELDS, Result, examine
from .._imported_system import LOST_ELECTRONS
from .._reading import Reading
from .objection import ELECTRON_COUNTS, OCCUPATIONS, Objection

# The orbital gate has measured this to find the convention, and to the digits that the file has.
DONE_BY_READERS = {"MO orthonormality"}
# The reader has gone through these once to check them, and each further pass parses the file anew.
SURVEYED_STREAMS = ("mo_2e_int.eri",)
# The repulsion comes from these very nuclei, and beyond this the sum over pairs is not repeated.
MOST_ATOMS_SUMMED_TWICE = 1000
OF_FURTHER_STATES = ("shapes", "determinant norm")


def _results(reading: Reading) -> list[Result]:
    data = reading.wavefunction
    names = set(CHEAP) - DONE_BY_READERS
    if len(data.get("nucleus.charge", [])) > MOST_ATOMS_SUMMED_TWICE:
        names.remove("nuclear repulsion")
    subject = data.changed(dict.fromkeys(SURVEYED_STREAMS))
    if reading.overlap is not None:
        subject.fields["ao_1e_int.overlap"] = reading.overlap
    results = [outcome.result for outcome in examine(subject, only=names)]
    for number, state in enumerate(data.other_states, 1):
        for result, *_ in examine(state, only=OF_FURTHER_STATES):
            results.append(result._replace(detail=f"in state {number}, {result.detail}"))
    return results


def _spans_the_basis(data: Wavefunction) -> bool:
    """Orthonormal orbitals that do so prove the overlap of the basis: S = (Cᵀ C)⁻¹."""
    if "mo.coefficient" not in data:
        return False
    return bool(np.count_nonzero(data.spins == 0) == np.shape(data["mo.coefficient"])[1])


def _objection(data: Wavefunction, failure: Result, are_counts_stated: bool) -> Objection:
    """Names the fields to do without, where the failure shows which are at fault."""
    reason = f"the check '{failure.name}' fails: {failure.detail}"
    if failure.name in ("electron counts", "occupations"):
        return Objection(reason, OCCUPATIONS if are_counts_stated else ELECTRON_COUNTS)
    if failure.name == "ECP":
        return Objection(reason, (*TERM_FIELDS, "ecp.max_ang_mom_plus_1"))
    if failure.name == "AO overlap" and "ao_1e_int.overlap" in data and _spans_the_basis(data):
        integrals = tuple(name for name in data.fields if name.startswith("ao_1e_int."))
        return Objection(reason, integrals)
    return Objection(reason)


def _is_rounding(result: Result) -> bool:
    if result.name != "electron counts" or result.error is None:
        return False
    return result.error <= LOST_ELECTRONS


def failures(reading: Reading, are_counts_stated: bool) -> Iterator[Objection]:
    """Warnings become notes."""
    data = reading.wavefunction
    for result in _results(reading):
        if result.status == "warning":
            data.notes.append(result.detail)
        elif result.status == "failed" and _is_rounding(result):
            data.notes.append(f"the occupations are rounded or incomplete: {result.detail}")
        elif result.status == "failed":
            yield _objection(data, result, are_counts_stated)
