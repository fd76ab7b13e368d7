"""A page for a browser. The reports draw it, and the checks, which lie above them, are run here."""

from __future__ import annotations

from pathlib import Path

from .._model import Wavefunction
from .._physics import is_large_expansion
from .._reports import page_text, require_page_extras
from ..checks import CHECKS, HOLDING_DETERMINANTS, Result, examine
from ._options import Options


def _checked_in_bounded_memory(wavefunction: Wavefunction) -> list[Result]:
    skipped = []
    if is_large_expansion(wavefunction):
        skipped = [*HOLDING_DETERMINANTS, "CSF projection", "linked states"]
    outcomes = examine(wavefunction, only=CHECKS.keys() - set(skipped))
    reason = "it holds all determinants in memory, and is left to trexio check"
    results = [outcome.result for outcome in outcomes]
    return results + [Result(name, "skipped", None, reason) for name in skipped]


def write(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    require_page_extras()
    results = _checked_in_bounded_memory(wavefunction)
    path.write_text(page_text(wavefunction, results), "utf-8")
    failed = [result.name for result in results if result.status == "failed"]
    if failed:
        wavefunction.notes.append(f"the page shows checks that fail: {', '.join(failed)}")
