"""A page for a browser. The reports draw it, and the checks, which lie above them, are run here."""

from __future__ import annotations

from pathlib import Path

from .._model import Wavefunction
from .._reports import page_text, require_page_extras
from ..checks import check
from ._options import Options


def write(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    require_page_extras()
    results = check(wavefunction)
    path.write_text(page_text(wavefunction, results), "utf-8")
    failed = [result.name for result in results if result.status == "failed"]
    if failed:
        wavefunction.notes.append(f"the page shows checks that fail: {', '.join(failed)}")
