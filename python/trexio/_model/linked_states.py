"""The file of a further state holds only what differs, and takes the rest from the main file."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from .._binding import Error, format_names
from .._file import File
from .._remote import remote_or_none
from .._support import DataError, Location, PathLike, beside, locate
from .contents import Wavefunction
from .storage import load

# Fields that start like this describe one state, so another state does not inherit them.
OWN_TO_A_STATE = (
    "rdm.",
    "amplitude.",
    "state.id",
    "state.energy",
    "state.current_label",
    "mo.occupation",
    "determinant.coefficient",
    "csf.coefficient",
    "qmc.",
    "densityfit.",
    "mo.electronic_temperature",
)
# A private field may describe one state too, unless it starts like this. Early versions of the
# format had other fields for the basis and the ECP, which now are private.
PRIVATE_OF_THE_FILE = ("metadata.", "rounding.precision")
PRIVATE_OF_THE_SYSTEM = ("basis.", "ecp.")
OF_ALL_STATES = ("rdm.1e_transition", "rdm.2e_transition")

REPLACED_MAIN_FILE = "it may have been replaced by another calculation"

EXPANSION = ("determinant.", "csf.")
OVER_MOS = ("mo_1e_int.", "mo_2e_int.", *OF_ALL_STATES)

# A state in which one of these fields differs inherits nothing that rests on that of the main file.
RESTING_ON = {
    "electron.up_num": ("electron.num",),
    "electron.dn_num": ("electron.num",),
    "mo.coefficient": ("mo.coefficient_im", "mo.energy", "mo.symmetry", *OVER_MOS),
    "nucleus.coord": ("nucleus.repulsion", "ao_1e_int.", "ao_2e_int.", *OVER_MOS),
}


def _is_of_unknown_state(name: str) -> bool:
    is_shared = name.startswith(PRIVATE_OF_THE_FILE + PRIVATE_OF_THE_SYSTEM)
    return name not in format_names() and not is_shared and not name.startswith(OWN_TO_A_STATE)


def withheld_notes(own: Mapping[str, Any], main: Mapping[str, Any]) -> list[str]:
    """Tells of the private fields of the main file that a state does not get."""
    names = [name for name in main if name not in own and _is_of_unknown_state(name)]
    if not names:
        return []
    return [f"left out {', '.join(names)}: a private field may be true of the main state alone"]


def inherited_names(own: Mapping[str, Any], main: Mapping[str, Any]) -> list[str]:
    """The fields of the main file that complete a state with the fields `own`."""
    outdated: tuple[str, ...] = ()
    for name, resting in RESTING_ON.items():
        if name in own and not np.array_equal(own[name], main.get(name, [])):
            outdated += resting
    has_coefficients = "determinant.coefficient" in own or "csf.coefficient" in own
    if "determinant.list" in own or not has_coefficients:
        outdated += EXPANSION
    names = []
    for name in main:
        is_shared = name in OF_ALL_STATES or not name.startswith(OWN_TO_A_STATE)
        is_true = is_shared and not name.startswith(outdated) and not _is_of_unknown_state(name)
        if is_true and name not in own:
            names.append(name)
    return names


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _links_back(linked: Path, own: Path) -> bool:
    """A store such as git-annex makes both a symbolic link. Their names then count from the links."""
    folders = [_real(linked).parent, *([linked.parent] if own.is_symlink() else [])]
    with suppress(Error), File(linked) as f:
        names = f.get("state.file_name", [])
        return any(_real(folder / name) == _real(own) for folder in folders for name in names)
    return False


def linked_file(path: PathLike, name: str) -> Location:
    """Where a name in state.file_name leads. Every link is followed through here.

    A stranger's file must not bring in the user's other files. So a link leaves the folder, by its
    name or through a symbolic link, only for a file that links back.
    """
    own = locate(path)
    linked = beside(own, name)
    if not (isinstance(own, Path) and isinstance(linked, Path)):
        return linked  # a URL has refused such a name
    target = _real(linked)
    is_inside = _real(own.parent) in target.parents or _real(own).parent in target.parents
    if is_inside or _links_back(linked, own):
        return linked
    raise DataError(
        f"{path} links to {name}, which is outside its folder and does not link back, so it is not "
        "followed; if you trust the link, put both files in one folder and correct state.file_name"
    )


def main_file_of(path: PathLike, fields: Mapping[str, Any]) -> Location | None:
    """Where the link in the file with these fields leads; None if it is no further state's."""
    number = fields.get("state.id")
    names = fields.get("state.file_name")
    if not number or not names:
        return None
    main = beside(path, str(names[0]))
    try:
        with File(linked_file(path, str(names[0]))) as f:
            found = f.get("state.id", 0)
    except Error as error:
        problem = f"which cannot be read: {error}"
    else:
        if found == 0:
            return main
        problem = f"but that holds state {found}, not state 0"
    has_orbitals = "mo.coefficient" in fields or "mo_1e_int.core_hamiltonian" in fields
    if has_orbitals and "determinant.list" in fields:  # such a file can do without
        return None
    raise DataError(f"{path} holds state {number} and names {main} as its main file, {problem}")


def counts_state(main: Mapping[str, Any], number: int) -> bool:
    """Whether a main file knows of the state that names it."""
    return bool(main.get("state.num", 1) > number)


def load_state(path: PathLike) -> Wavefunction:
    """As load, but the file of an excited state is completed from the main file that it names."""
    path = remote_or_none(path) or path
    state = load(path)
    main_path = main_file_of(path, state.fields)
    if main_path is None:
        return state
    main = load(main_path)
    for name in ("mo.num", "ao.num", "nucleus.num"):
        is_comparable = name in state and name in main and "mo.coefficient" not in state
        if is_comparable and state[name] != main[name]:
            raise DataError(
                f"{path} has {name} = {state[name]}, but its main file {main_path} has {main[name]}"
            )
    inherited = {name: main[name] for name in inherited_names(state.fields, main.fields)}
    definitions = {name: main.definitions[name] for name in inherited if name in main.definitions}
    notes = withheld_notes(state.fields, main.fields)
    if not counts_state(main.fields, state["state.id"]):
        notes.append(f"{main_path} does not list state {state['state.id']}; {REPLACED_MAIN_FILE}")
    return Wavefunction(inherited | state.fields, definitions | state.definitions, notes)
