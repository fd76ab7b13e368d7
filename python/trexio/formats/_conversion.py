"""The table of formats, and conversion between them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .._binding import Error
from .._constants import TREXIO_HDF5, TREXIO_TEXT
from .._file import File
from .._model import Wavefunction, load, save
from .._parallel import join_parts
from .._support import DataError, PathLike, require_free, staged
from ..wavefunction import to_cartesian, to_spherical
from . import _cube, _fchk, _fcidump, _gamess, _gaussian_log, _molden, _orca, _pyscf, _xyz
from ._options import Options
from ._source import pattern, read_text

BACK_ENDS = {"hdf5": TREXIO_HDF5, "text": TREXIO_TEXT}
# A log can quote any other format, so those come first.
TEXT_FORMATS = {
    "gamess": _gamess,
    "gaussian": _gaussian_log,
    "fchk": _fchk,
    "molden": _molden,
    "orca": _orca,
    "fcidump": _fcidump,
    "xyz": _xyz,
}
READERS: dict[str, Callable[[Path, Options], Wavefunction]] = {
    **dict.fromkeys(("trexio", *BACK_ENDS), lambda path, _: load(path)),
    **{name: module.read for name, module in TEXT_FORMATS.items()},
    "pyscf": _pyscf.read,
}
RECOGNISED_WITHIN = 1 << 20  # characters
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


def _input_format(path: Path) -> str:
    try:
        File(path).close()
        return "trexio"
    except Error as error:
        if not path.is_file():
            raise
        if _pyscf.is_checkpoint(path):
            return "pyscf"
        if (start := read_text(path, RECOGNISED_WITHIN)).startswith(
            ("\x89HDF", "version https://git-lfs")
        ):
            raise
        start = re.sub(r"[ \t]+", " ", start)
        for name, module in TEXT_FORMATS.items():
            if pattern(module.SIGNATURE).search(start):
                return name
        if not start.strip():
            raise DataError(f"{path} is empty") from error
        known = f"TREXIO, {', '.join(TEXT_FORMATS)}, pyscf"
        raise DataError(f"{path} is in none of the known formats: {known}") from error


def read(path: PathLike, source_format: str | None = None, **options: Any) -> Wavefunction:
    """Reads a file of any known format, which is recognised by its content unless it is given.

    Orbitals are checked as they are imported. The options are those of Options.
    """
    path, choices = Path(path), Options(**options)
    if source_format not in (None, *READERS):
        raise DataError(f"'{source_format}' cannot be read; the choices are {', '.join(READERS)}")
    if source_format == "gaussian" and pattern(_fchk.SIGNATURE).search(
        read_text(path, RECOGNISED_WITHIN)
    ):
        source_format = "fchk"
    name = source_format or _input_format(path)
    if choices.basis and name != "xyz":
        raise DataError("a basis set can only be added to an xyz file")
    try:
        return READERS[name](path, choices)
    except DataError as error:
        raise (
            error if str(error).startswith(str(path)) else DataError(f"{path}: {error}")
        ) from None


def _linked_files(wavefunction: Wavefunction, path: Path, suffix: str) -> dict[Path, Wavefunction]:
    """A file for each state. All name each other, and the first holds what they share."""
    states = [wavefunction, *wavefunction.other_states]
    if len(states) == 1:
        return {path: wavefunction}
    paths = [
        path,
        *(path.with_name(f"{path.stem}_{suffix}_{n}{path.suffix}") for n in range(1, len(states))),
    ]
    labels = [f"State {n}" for n in range(len(states))]
    links = {"state.label": labels, "state.file_name": [p.name for p in paths]}
    wavefunction.notes.append(f"the other states are in {', '.join(p.name for p in paths[1:])}")
    return {
        p: s.changed(links | {"state.id": n, "state.current_label": labels[n]})
        for n, (p, s) in enumerate(zip(paths, states))
    }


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
        f"the name {path.name} does not tell the format; give --to, or end it in one of "
        f"{' '.join(filter(None, SUFFIXES))}"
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
            return
        files = _linked_files(wavefunction, path, choices.state_suffix)
        drafts = [outputs.enter_context(staged(place, force)) for place in files]
        for draft, state in zip(drafts, files.values()):
            save(state, draft, BACK_ENDS[name], choices.compression)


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


def merge(
    parts: Sequence[PathLike],
    destination: PathLike,
    *,
    to: str | None = None,
    force: bool = False,
    compression: int = 0,
) -> None:
    """Writes one file with the streams of all parts, in their order, and in bounded memory.

    Any other field may be in some parts or in all, but must be the same wherever it is.
    """
    require_free(Path(destination), force)
    write(join_parts(parts), destination, to, force=force, compression=compression)
