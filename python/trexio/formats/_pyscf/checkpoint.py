"""PySCF's checkpoint files."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from ..._binding import Error, has_sound_heaps
from ..._model import Wavefunction
from ..._support import DataError, extra
from .._imported_system import split_electrons
from .._options import Options
from .._reading import Reading
from .active_space import (
    ActiveSpace,
    Root,
    active_density_fields,
    add_classes,
    add_roots,
    electron_fields,
)
from .correlated_states import add_states
from .saved_hamiltonian import add_cas_hamiltonian, add_tested_hamiltonian, with_energies
from .saved_results import add_results
from .saved_spin import count_occupied, leave_out_spin, settle_spin
from .saved_system import system
from .symmetry_labels import add_symmetry

# The names of the orbital sets, and the group of the checkpoint that has each.
GROUPS = {"scf": "scf", "mcscf": "mcscf", "casscf": "mcscf"}
UNREADABLE = "truncated, damaged or in use, and not readable as a checkpoint"


def is_checkpoint(path: Path) -> bool:
    """By the molecule's JSON in an HDF5 file, so that this needs neither PySCF nor HDF5."""
    with open(path, "rb") as file:
        return file.read(4) == b"\x89HDF" and b'"_atm"' in file.read(1 << 24)


def _vectors(saved: Any) -> list[Any]:
    """One matrix, a stack of them, or, from several solvers, a group of numbered ones."""
    if saved is None:
        return []
    if isinstance(saved, dict):
        return [saved[key] for key in sorted(saved, key=lambda key: (len(key), key))]
    if isinstance(saved, np.ndarray) and saved.ndim < 3:
        return [saved]
    return list(saved)


def _electrons_of(vector: Any, active: int, stated: tuple[int, int]) -> tuple[int, int]:
    """A root may have another spin than is stated, which shows in the shape of its vector."""
    total = sum(stated)
    others = [(total - down, down) for down in range(total // 2 + 1)]
    for up, down in [stated, *others]:
        shape = (math.comb(active, up), math.comb(active, down))
        if np.shape(vector) in (shape, (math.prod(shape),)):
            return up, down
    raise DataError("the CI vector is not that of a full CI in the active space")


def _stated_active_electrons(
    result: Wavefunction, cas: dict[str, Any], space: ActiveSpace
) -> tuple[int, int]:
    """Up and down. Old versions do not save nelecas, or only its sum."""
    up, down = np.subtract(result.electrons, space.core).tolist()
    stated = np.ravel(cas.get("nelecas", (up, down))).tolist()
    if len(stated) == 1:
        return split_electrons(stated[0], abs(up - down) + 1)
    return stated[0], stated[1]


def _add_casscf(result: Wavefunction, cas: dict[str, Any], options: Options) -> None:
    result.fields["mo.type"] = "UCASSCF" if result.is_unrestricted else "CASSCF"
    if "ncore" not in cas or "ncas" not in cas:
        result.notes.append(
            "the checkpoint does not state its active space, so any CI vector or density is left out"
        )
        return
    space = ActiveSpace.of(cas["ncore"], cas["ncas"])
    if min(space.core) < 0 or not 0 < space.active <= result.orbital_count - max(space.core):
        raise DataError("ncore and ncas do not fit the number of orbitals")
    up, down = _stated_active_electrons(result, cas, space)
    result.fields |= electron_fields(space, (up, down))
    add_classes(result, space)
    vectors = _vectors(cas.get("ci"))
    energies = np.ravel(cas.get("e_tot", [])).tolist()
    has_energies = len(energies) == len(vectors)
    solver = extra("pyscf.fci.direct_spin1")
    roots = []
    for number, vector in enumerate(vectors):
        electrons = _electrons_of(vector, space.active, (up, down))
        roots.append(Root(solver, vector, electrons, energies[number] if has_energies else None))
    mean_field = add_cas_hamiltonian(result, cas, space, roots)

    if not vectors:
        result.notes.append("the checkpoint has no CI vector; chk_ci = True saves it")
        if "casdm1" in cas:
            add_states(result, [active_density_fields(result, space, cas["casdm1"])])
            result.notes.append("if states were averaged, the density and the energy are averages")
        settle_spin(result, cas, space, mean_field, options.multiplicity)
        return
    if not has_energies and mean_field is not None and not result.is_unrestricted:
        roots = with_energies(result, mean_field, space, roots)
    elif not has_energies:
        result.notes.append("the checkpoint does not have the energy of each state")
    add_roots(result, space, roots, determinants=True, rdms=False)


def _add_scf(result: Wavefunction, multiplicity: int | None) -> bool:
    """Returns whether the orbitals give the saved energy by Hartree-Fock."""
    of_molecule = sorted(result.electrons)
    if not count_occupied(result):
        leave_out_spin(result, "the occupations of each spin do not add up to a whole number")
    is_confirmed = add_tested_hamiltonian(result, None, result.get("state.energy")) is not None
    if "electron.up_num" in result and not is_confirmed:
        # With frac_occ, a restricted singlet has half an electron of each spin in such orbitals.
        is_recounted = not result.is_unrestricted and sorted(result.electrons) != of_molecule
        if is_recounted and np.count_nonzero(result["mo.occupation"] == 1) > 1:
            _set_spin(result, multiplicity)
    return is_confirmed


def _set_spin(result: Wavefunction, multiplicity: int | None) -> None:
    if multiplicity is None:
        reason = (
            "the energy does not confirm that the spins are parallel, which --multiplicity tells"
        )
        leave_out_spin(result, reason)
        return
    counts = split_electrons(sum(result.electrons), multiplicity)
    result.fields["electron.up_num"], result.fields["electron.dn_num"] = counts


def _require_known_type(encoded: bytes) -> None:
    """HDF5 crashes on a type of variable length (class 9) that is no sequence (0) or string (1)."""
    if encoded[2] % 16 == 9 and encoded[3] % 16 > 1:
        raise DataError(UNREADABLE)


def _require_self_contained(path: Path) -> None:
    """HDF5 has three ways to take data from other files, and PySCF writes none of them."""
    h5py = extra("h5py")
    with h5py.File(path, "r") as file:
        kinds: dict[bytes, int] = {}
        file.id.links.visit(lambda name, link: kinds.update({name: link.type}), info=True)
        for name, kind in kinds.items():
            is_elsewhere = kind not in (h5py.h5l.TYPE_HARD, h5py.h5l.TYPE_SOFT)
            found = h5py.h5o.open(file.id, name) if kind == h5py.h5l.TYPE_HARD else None
            if isinstance(found, h5py.h5d.DatasetID):
                _require_known_type(found.get_type().encode())
                storage = found.get_create_plist()
                is_virtual = storage.get_layout() == h5py.h5d.VIRTUAL
                is_elsewhere = is_virtual or storage.get_external_count() > 0
            if is_elsewhere:
                raise DataError(
                    f"{name.decode(errors='replace')} takes its data from another file, which is "
                    "not followed; if you trust it, copy those data into the checkpoint"
                )


def _load(path: Path) -> tuple[Any, dict[str, Any]]:
    """The attributes of the molecule, and the groups of results.

    PySCF's own load_mol evaluates strings from the file as code, so only the arrays are used.
    """
    load = extra("pyscf.lib.chkfile").load
    try:
        if not has_sound_heaps(path):
            raise DataError(UNREADABLE)
        _require_self_contained(path)
        mole_json = load(str(path), "mol")
        saved = {group: load(str(path), group) for group in ("scf", "mcscf")}
        return json.loads(mole_json or "null"), saved
    except (DataError, FileNotFoundError, PermissionError):
        raise
    except (OSError, RuntimeError, KeyError, TypeError, ValueError):  # all that h5py has for damage
        raise DataError(UNREADABLE) from None


def read(path: Path, options: Options) -> Reading:
    attributes, saved = _load(path)
    try:
        return _from_groups(attributes, saved, options)
    except Error:
        raise
    except KeyError as error:
        raise DataError(f"the checkpoint lacks the key '{error.args[0]}'") from None
    except (ArithmeticError, AttributeError, IndexError, TypeError, ValueError):
        # Any entry of a checkpoint can be of any type and shape.
        raise DataError("an entry has another type or shape than PySCF gives it") from None


def _from_groups(attributes: Any, saved: dict[str, Any], options: Options) -> Reading:
    default = "mcscf" if saved["mcscf"] else "scf"
    wanted = (options.orbital_set or default).lower()
    if wanted not in GROUPS:
        raise DataError(f"a checkpoint has no orbital set '{wanted}'; the choices are scf, mcscf")
    results = saved[GROUPS[wanted]]
    if attributes is None or not results or "mo_coeff" not in results:
        raise DataError(f"there is no molecule with {wanted} results")
    energy = results.get("e_tot")
    result, shells = system(attributes, "PySCF", energy if np.ndim(energy) == 0 else None)
    add_results(result, shells, results, options)
    add_symmetry(result, attributes)
    is_method_known = True
    if GROUPS[wanted] == "mcscf":
        _add_casscf(result, results, options)
    else:
        is_method_known = _add_scf(result, options.multiplicity)
    if "electron.up_num" not in result or result.is_periodic:
        return Reading(result, is_method_known=is_method_known)
    up, down = result.electrons
    if options.multiplicity not in (None, abs(up - down) + 1):
        result.notes.append("--multiplicity has no effect, since the checkpoint tells the spin")
    # A checkpoint states its counts, so the gate need not find them plausible.
    return Reading(result, electrons=up + down, is_method_known=is_method_known)
