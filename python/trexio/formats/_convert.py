"""The table of formats, and conversion between them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .. import TREXIO_HDF5, TREXIO_TEXT
from ..wavefunction import DataError, Wavefunction, load, save, to_cartesian, to_spherical
from ..wavefunction._storage import PathLike
from . import _cube, _fcidump, _molden, _xyz
from ._options import Options
from ._output import require_free, staged

BACK_ENDS = {"hdf5": TREXIO_HDF5, "text": TREXIO_TEXT}
WRITERS: dict[str, Callable[[Wavefunction, Path, Options], None]] = {
    "molden": _molden.write,
    "fcidump": _fcidump.write,
    "xyz": _xyz.write,
    "cube": _cube.write,
}
SUFFIXES = {
    **dict.fromkeys((".h5", ".hdf5", ".trexio"), "hdf5"),
    **dict.fromkeys(("", ".text", ".dir"), "text"),
    **{f".{name}": name for name in WRITERS},
    ".cub": "cube",
}


def read(path: PathLike, source_format: str | None = None, **options: Any) -> Wavefunction:
    """Reads a file of any known format, which is recognised by its content unless it is given."""
    return load(path)


def _output_format(path: Path, given: str | None) -> str:
    if given not in (None, *BACK_ENDS, *WRITERS):
        raise DataError(
            f"'{given}' cannot be written; the choices are {', '.join([*BACK_ENDS, *WRITERS])}"
        )
    is_dump = (
        path.name.upper().startswith("FCIDUMP") and SUFFIXES.get(path.suffix.lower() or "?") is None
    )
    if name := given or ("fcidump" if is_dump else SUFFIXES.get(path.suffix.lower())):
        return name
    raise DataError(
        f"the name {path.name} does not tell the format; give --to, or end it in one of {' '.join(SUFFIXES).replace('  ', ' ')}"
    )


def write(
    wavefunction: Wavefunction,
    path: PathLike,
    to: str | None = None,
    *,
    force: bool = False,
    **options: Any,
) -> None:
    """Writes a file, whole or not at all, in the format that `to` or else its name tells."""
    path, choices = Path(path), Options(**options)
    name = _output_format(path, to)
    if choices.compression and name != "hdf5":
        raise DataError("only HDF5 files can be compressed")
    with ExitStack() as outputs:
        if name in WRITERS:
            WRITERS[name](wavefunction, outputs.enter_context(staged(path, force)), choices)
        else:
            save(
                wavefunction,
                outputs.enter_context(staged(path, force)),
                BACK_ENDS[name],
                choices.compression,
            )


def convert(
    source: PathLike,
    destination: PathLike,
    *,
    source_format: str | None = None,
    to: str | None = None,
    force: bool = False,
    cartesian: bool | None = None,
    **options: Any,
) -> list[str]:
    """Converts a file, and returns notes on what was assumed or left out.

    `cartesian` True or False also transforms the AOs. The other options are those of Options.
    """
    _output_format(Path(destination), to)
    require_free(Path(destination), force)
    wavefunction = read(source, source_format, **options)
    if cartesian is not None:
        wavefunction = (to_cartesian if cartesian else to_spherical)(wavefunction)
    write(wavefunction, destination, to, force=force, **options)
    return wavefunction.notes
