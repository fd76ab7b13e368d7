"""Tells the format of a file by its content."""

from __future__ import annotations

import re
from pathlib import Path

from .._binding import Error
from .._file import File
from .._support import DataError, Location, known_as, local_path
from . import _aim, _fchk, _fcidump, _gamess, _gaussian_log, _molden, _mwfn, _orca, _pyscf, _xyz
from ._source import pattern
from ._text_files import BLOCK, LONGEST_LINE, line_too_long, open_text, plain

# A log can quote any other format, so those come first.
TEXT_FORMATS = {
    "gamess": _gamess,
    "gaussian": _gaussian_log,
    "fchk": _fchk,
    "molden": _molden,
    "wfn": _aim.wfn_reader,
    "wfx": _aim.wfx_reader,
    "mwfn": _mwfn,
    "orca": _orca,
    "fcidump": _fcidump,
    "xyz": _xyz,
}
RECOGNISED_WITHIN = 1 << 20  # characters
# A signature needs no more than the first lines of a table, and searching the others takes long.
TABLE = re.compile(r"(\n(?: {0,80}[-+.0-9][-+.0-9 eEdD]{0,200}\n){4})[-+.0-9 eEdD\n]*\n")


def _squeezed(text: str) -> str:
    """With single blanks and single blank lines, on which a signature takes linear time."""
    text = re.sub(r"[^\S\n]+", " ", text)
    return re.sub(r"\n\s*\n", "\n\n", text)


def _start_of(path: Path) -> str:
    """Blank space at the very start does not count, however much there is."""
    with open_text(path, limits_lines=False) as file:
        block = file.read(BLOCK)
        while block.isspace():
            block = file.read(BLOCK)
        text = block.lstrip()
        text += file.read(max(0, RECOGNISED_WITHIN - len(text)))
    return _squeezed(TABLE.sub(r"\1", plain(text)))


def _foreign_format(path: Path, refusal: Error) -> str:
    """Of a file that the library refused to open."""
    if _pyscf.is_checkpoint(path):
        return "pyscf"
    start = _start_of(path)
    if start.startswith(("\x89HDF", "version https://git-lfs")):
        if _is_packed_hdf5(path, start):
            raise DataError(f"{path} is a compressed HDF5 file; unpack it first")
        raise refusal
    for name, module in TEXT_FORMATS.items():
        if pattern(module.SIGNATURE).search(start):
            return name
    if not start:
        raise DataError(f"{path} is empty") from refusal
    if start.startswith(("{", "[")):
        _orca.require_shallow(path, start)
    if max(map(len, start.split("\n"))) > LONGEST_LINE:
        raise line_too_long(path)
    known = f"TREXIO, {', '.join(TEXT_FORMATS)}, pyscf"
    raise DataError(f"{path} is in none of the known formats: {known}") from refusal


def _is_packed_hdf5(path: Path, start: str) -> bool:
    with open(path, "rb") as file:
        return start.startswith("\x89HDF") and file.read(4) != b"\x89HDF"


def is_fchk(path: Path) -> bool:
    return pattern(_fchk.SIGNATURE).search(_start_of(path)) is not None


def _is_failed_transfer(path: Location, refusal: Error) -> bool:
    return not isinstance(path, Path) and getattr(refusal, "errno", None) is not None


def recognised_format(path: Location) -> str:
    """Either "trexio", or the name of a foreign format."""
    try:
        File(path).close()
    except Error as refusal:
        if _is_failed_transfer(path, refusal) or not path.is_file():
            raise
        copy = local_path(path)
        with known_as(copy, path):
            return _foreign_format(copy, refusal)
    return "trexio"
