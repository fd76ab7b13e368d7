"""The table of formats, and conversion between them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._binding import Error
from .._constants import TREXIO_HDF5, TREXIO_TEXT
from .._file import File
from .._model import (
    Stream,
    Wavefunction,
    copy_sound_parts,
    foreign_object_notes,
    load,
    load_state,
    roundable_names,
    rounded,
    save,
)
from .._parallel import join_parts
from .._remote import Remote, require_uploadable
from .._support import (
    DataError,
    Location,
    PathLike,
    beside,
    known_as,
    local_path,
    locate,
    require_free,
    staged,
    staged_together,
    wants_traceback,
)
from ..wavefunction import to_cartesian, to_spherical
from . import _aim, _cube, _fchk_export, _fcidump, _html, _molden, _pyscf, _qmc, _xyz
from ._gate import admit, verify_energy
from ._options import READING_OPTIONS, WRITING_OPTIONS, Options, unused
from ._reading import Reading
from ._recognition import TEXT_FORMATS, is_fchk, recognised_format

BACK_ENDS = {"hdf5": TREXIO_HDF5, "text": TREXIO_TEXT}
READERS: dict[str, Callable[[Path, Options], Wavefunction | Reading]] = {
    **{name: module.read for name, module in TEXT_FORMATS.items()},
    "pyscf": _pyscf.read,
}
WRITERS: dict[str, Callable[[Wavefunction, Path, Options], None]] = {
    "molden": _molden.write,
    "fcidump": _fcidump.write,
    "fchk": _fchk_export.write,
    "wfx": _aim.write_wfx,
    "xyz": _xyz.write,
    "cube": _cube.write,
    "html": _html.write,
}
# These give the paths of their several files, each with what writes it to a draft.
FILE_SETS: dict[str, Callable[[Wavefunction, Location], dict[Location, Callable[[Path], None]]]] = {
    "qmcpack": _qmc.qmcpack_files,
    "casino": _qmc.casino_files,
}
SUFFIXES = {
    **dict.fromkeys((".h5", ".hdf5", ".trexio"), "hdf5"),
    **dict.fromkeys(("", ".text", ".dir"), "text"),
    **{f".{name}": name for name in WRITERS},
    ".cub": "cube",
    ".fch": "fchk",
    ".xml": "qmcpack",
}


def _input_format(path: Location, given: str | None) -> str:
    choices = ["trexio", *BACK_ENDS, *READERS]
    if given not in (None, *choices):
        raise DataError(f"'{given}' cannot be read; the choices are {', '.join(choices)}")
    if given == "gaussian" and is_fchk(local_path(path)):
        return "fchk"
    return given or recognised_format(path)


def format_of(path: PathLike) -> str:
    """By the content: "trexio", or the name of a foreign format."""
    return _input_format(locate(path), None)


@contextmanager
def _naming_faults(path: Location, format_name: str) -> Iterator[None]:
    """Whatever a foreign file holds, the error is a DataError that names it."""
    try:
        with np.errstate(all="ignore"):  # the gate refuses what is not finite
            yield
    except DataError as error:
        if str(error).startswith(str(path)):
            raise error from None
        raise DataError(f"{path}: {error}") from None
    except MemoryError:
        raise DataError(f"{path}: reading it needs more memory than there is") from None
    except Error:
        raise
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        if wants_traceback():
            raise
        raise DataError(f"{path}: damaged, or not laid out as {format_name} files are") from None


def _import(path: Location, format_name: str, options: Options) -> Wavefunction:
    copy = local_path(path)
    with known_as(copy, path), _naming_faults(copy, format_name):
        found = READERS[format_name](copy, options)
        result = admit(found if isinstance(found, Reading) else Reading(found), options)
    if copy is not path:
        result.notes = [note.replace(str(copy), str(path)) for note in result.notes]
        streams = {name: s for name, s in result.fields.items() if isinstance(s, Stream)}
        result.fields |= {name: Stream(partial(_from_copy, s, path)) for name, s in streams.items()}
    return result


def _from_copy(stream: Stream, path: Location) -> Iterator[Any]:
    """Holding `path` keeps the copy, which the stream may read again."""
    with known_as(local_path(path), path):
        yield from stream


def _read(
    path: Location,
    given: str | None,
    options: Options,
    load_trexio: Callable[[Location], Wavefunction],
) -> Wavefunction:
    name = _input_format(path, given)
    if options.basis and name != "xyz":
        raise DataError("a basis set can only be added to an xyz file")
    in_vain = unused(options, name, READING_OPTIONS)
    unset: dict[str, Any] = dict.fromkeys(in_vain)
    options = replace(options, **unset)
    if name in READERS:
        result = _import(path, name, options)
    else:
        result = load_trexio(path)
        result.notes += foreign_object_notes(path)
        if options.verify:
            # A further state has its energy only together with what its main file holds.
            whole = replace(load_state(path), notes=result.notes)
            with _naming_faults(path, name):
                verify_energy(Reading(whole), options.unchecked)
    result.notes += in_vain.values()
    return result


def read(path: PathLike, source_format: str | None = None, **options: Any) -> Wavefunction:
    """Reads a file of any known format, which is recognised by its content unless it is given.

    A foreign file is checked as it is imported, and the notes of the result tell what was
    understood and what was left out. The options are those of Options.
    """
    return _read(locate(path), source_format, Options(**options), load)


def read_state(path: PathLike, source_format: str | None = None, **options: Any) -> Wavefunction:
    """As read, but the TREXIO file of an excited state is completed from the main file."""
    return _read(locate(path), source_format, Options(**options), load_state)


def _linked_files(
    wavefunction: Wavefunction, path: Location, suffix: str
) -> dict[Location, Wavefunction]:
    """A file for each state. All name each other, and the first holds what they share."""
    if not wavefunction.other_states:
        return {path: wavefunction}
    states = [wavefunction, *wavefunction.other_states]
    other_names = [f"{path.stem}_{suffix}_{n}{path.suffix}" for n in range(1, len(states))]
    paths: list[Location] = [path, *(path.with_name(name) for name in other_names)]
    labels = [f"State {n}" for n in range(len(states))]
    links = {"state.label": labels, "state.file_name": [path.name, *other_names]}
    wavefunction.notes.append(f"the other states are in {', '.join(other_names)}")
    files = {}
    for n, state in enumerate(states):
        files[paths[n]] = state.changed(links | {"state.id": n, "state.current_label": labels[n]})
    return files


def _output_format(path: Location, given: str | None) -> str:
    choices = [*BACK_ENDS, *WRITERS, *FILE_SETS]
    if given is not None:
        if given not in choices:
            raise DataError(f"'{given}' cannot be written; the choices are {', '.join(choices)}")
        return given
    suffix = path.suffix.lower()
    has_known_suffix = suffix != "" and suffix in SUFFIXES
    if path.name.upper().startswith("FCIDUMP") and not has_known_suffix:
        return "fcidump"
    if path.name.endswith("gwfn.data"):
        return "casino"
    if suffix in SUFFIXES:
        return SUFFIXES[suffix]
    endings = " ".join(ending for ending in SUFFIXES if ending)
    raise DataError(
        f"the name {path.name} does not tell the format; give --to, or end it in one of {endings}"
    )


def _require_suited_format(name: str, choices: Options) -> None:
    if choices.compression and name != "hdf5":
        raise DataError("only HDF5 files can be compressed")
    if choices.precision is not None and name not in BACK_ENDS:
        raise DataError(f"--precision is for hdf5 and text files, and not for {name} files")


def _rounding_notes(states: Sequence[Wavefunction], name: str, choices: Options) -> list[str]:
    fields = list(dict.fromkeys(field for state in states for field in roundable_names(state)))
    if not fields:
        return ["--precision has no effect without two-electron integrals, RDMs or amplitudes"]
    notes = [f"rounded to within {choices.precision:g}, with zeros dropped: {', '.join(fields)}"]
    if any(field.endswith("cholesky") for field in fields):
        notes.append("that is the error of the Cholesky vectors; their products may have more")
    if name == "hdf5" and not choices.compression:
        notes.append("rounded values take less room only with --compress")
    return notes


def _is_trexio(path: Location) -> bool:
    try:
        File(path).close()
    except Error:
        return False
    return True


def _foreign_files(
    wavefunction: Wavefunction, path: Location, name: str, choices: Options
) -> dict[Location, Callable[[Path], None]]:
    if name in WRITERS:
        return {path: lambda draft: WRITERS[name](wavefunction, draft, choices)}
    files = FILE_SETS[name](wavefunction, path)
    for place in files:
        if _is_trexio(place):  # QMCPACK's names are like ours, so it may be the very input
            raise DataError(f"{place} is a TREXIO file, and is not replaced by a {name} file")
    return files


def _note_other_states(wavefunction: Wavefunction) -> None:
    linked = len(wavefunction.get("state.file_name", []))
    if wavefunction.other_states:
        count = len(wavefunction.other_states) + 1
        wavefunction.notes.append(f"only the first of {count} states is written")
    elif linked > 1:
        state = wavefunction.get("state.id", 0)
        wavefunction.notes.append(f"only state {state} is written, of {linked} in linked files")


def write(
    wavefunction: Wavefunction,
    path: PathLike,
    to: str | None = None,
    *,
    force: bool = False,
    **options: Any,
) -> None:
    """Writes a file, whole or not at all, in the format that `to` or else its name tells."""
    path = locate(path)
    choices = Options(**options)
    name = _output_format(path, to)
    _require_suited_format(name, choices)
    wavefunction.notes += unused(choices, name, WRITING_OPTIONS).values()
    if name not in BACK_ENDS:
        writers = _foreign_files(wavefunction, path, name, choices)
        with staged_together(list(writers), force) as drafts:
            for draft, write_draft in zip(drafts, writers.values()):
                write_draft(draft)
        _note_other_states(wavefunction)
        return
    if to is None and path.name.endswith(".orbs.h5"):
        wavefunction.notes.append("this is a TREXIO file; --to qmcpack writes QMCPACK's")
    files = _linked_files(wavefunction, path, choices.state_suffix)
    if choices.precision is not None:
        wavefunction.notes += _rounding_notes(list(files.values()), name, choices)
        precision = float(choices.precision)
        files = {place: rounded(state, precision) for place, state in files.items()}
    with staged_together(list(files), force) as drafts:
        for draft, state in zip(drafts, files.values()):
            save(state, draft, BACK_ENDS[name], choices.compression)


def _is_beside(copy: Location, name: str) -> bool:
    try:
        return beside(copy, name).exists()
    except Error:
        return False


def _note_broken_links(wavefunction: Wavefunction, copy: Location) -> None:
    own = wavefunction.get("state.id", 0)
    names = [name for n, name in enumerate(wavefunction.get("state.file_name", [])) if n != own]
    absent = [name for name in names if not _is_beside(copy, name)]
    if absent:
        wavefunction.notes.append(
            f"the copy links to {', '.join(absent)}, which it has not beside it"
        )


def require_writable(path: Location, to: str | None, force: bool, choices: Options) -> str:
    """The format of the output. A bad destination is refused before the long work of reading."""
    name = _output_format(path, to)
    _require_suited_format(name, choices)
    if isinstance(path, Remote):
        require_uploadable(path, is_folder=name == "text")
    require_free(path, force)
    return name


def _salvage(
    source: Location, destination: Location, name: str, force: bool, compression: int
) -> list[str]:
    path = local_path(source)
    is_local = isinstance(destination, Path) and destination.exists()
    if source == destination or (is_local and path.samefile(str(destination))):
        raise DataError(f"--salvage keeps {source} as it is; give the copy another name")
    with staged(destination, force) as draft, known_as(path, source):
        return copy_sound_parts(path, draft, BACK_ENDS[name], compression)


def convert(
    source: PathLike,
    destination: PathLike,
    *,
    source_format: str | None = None,
    to: str | None = None,
    force: bool = False,
    cartesian: bool | None = None,
    salvage: bool = False,
    **options: Any,
) -> list[str]:
    """Converts a file, and returns notes on what was understood, assumed or left out.

    `cartesian` True or False also transforms the AOs. `precision` rounds two-electron integrals,
    two-body RDMs and amplitudes to that absolute error. The other options are those of Options.

    `salvage` copies what is sound out of a damaged TREXIO file into a new one. The notes then name
    what is lost, and there are none if the copy is whole.
    """
    choices = Options(**options)
    name = require_writable(locate(destination), to, force, choices)
    is_export = name not in BACK_ENDS
    if salvage:
        is_edited = cartesian is not None or choices != Options(compression=choices.compression)
        if is_export or is_edited or source_format not in (None, "trexio", *BACK_ENDS):
            raise DataError(
                "--salvage copies a TREXIO file to an hdf5 or text file, and can only compress it; "
                "convert that copy afterwards"
            )
        return _salvage(locate(source), locate(destination), name, force, choices.compression)
    # A copy of a state's file keeps its link. A foreign format cannot, and other AOs need the basis.
    reader = read_state if is_export or cartesian is not None else read
    wavefunction = reader(source, source_format, **options)
    if cartesian is not None:
        transform = to_cartesian if cartesian else to_spherical
        wavefunction = transform(wavefunction)
    write(wavefunction, destination, to, force=force, **options)
    if not is_export:
        _note_broken_links(wavefunction, locate(destination))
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
    require_free(locate(destination), force)
    write(join_parts(parts), destination, to, force=force, compression=compression)
