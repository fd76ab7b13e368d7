"""What a computation tells the user."""

from __future__ import annotations

from .._model import Wavefunction


def add_note(wavefunction: Wavefunction, note: str) -> None:
    """Once, however often the computation is repeated."""
    if note not in wavefunction.notes:
        wavefunction.notes.append(note)
