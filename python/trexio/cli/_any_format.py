"""Lets the commands that look at stored fields look at foreign files too."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from .. import formats, wavefunction
from .._binding import has_back_end
from .._constants import TREXIO_HDF5, TREXIO_TEXT
from .._support import known_as
from ._printing import tell_notes


@contextmanager
def stored_copy(path: str) -> Iterator[str]:
    """A temporary TREXIO file with the first state of a foreign file, or with a completed state.

    What fails the checks of an import gets a note, since looking at it does no harm.
    """
    data = formats.read_state(path, unchecked=True)
    tell_notes(data.notes)
    if data.other_states:
        tell_notes([f"this is the first of {len(data.other_states) + 1} states"])
    back_end = TREXIO_HDF5 if has_back_end(TREXIO_HDF5) else TREXIO_TEXT
    with TemporaryDirectory(prefix="trexio-") as folder:
        copy = str(Path(folder) / "copy")
        with known_as(Path(copy), path):
            wavefunction.save(data, copy, back_end)
            yield copy
