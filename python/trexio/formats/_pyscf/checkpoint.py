"""PySCF's checkpoint files."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from ..._model import Wavefunction
from ..._support import DataError, extra
from .._options import Options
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
from .saved_system import system
from .symmetry_labels import add_symmetry

# The names of the orbital sets, and the group of the checkpoint that has each.
GROUPS = {"scf": "scf", "mcscf": "mcscf", "casscf": "mcscf"}


def is_checkpoint(path: Path) -> bool:
    """By the molecule's JSON in an HDF5 file, so that this needs neither PySCF nor HDF5."""
    with open(path, "rb") as file:
        start = file.read(1 << 24)
    return start.startswith(b"\x89HDF") and b'"_atm"' in start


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


def _add_casscf(result: Wavefunction, cas: dict[str, Any]) -> None:
    if "ncore" not in cas or "ncas" not in cas:
        raise DataError("the checkpoint does not state its active space; try the orbital set scf")
    space = ActiveSpace.of(cas["ncore"], cas["ncas"])
    # Old versions do not save nelecas.
    up, down = np.asarray(cas.get("nelecas", np.subtract(result.electrons, space.core))).tolist()
    result.fields["mo.type"] = "UCASSCF" if result.is_unrestricted else "CASSCF"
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
        return
    if not has_energies and mean_field is not None and not result.is_unrestricted:
        roots = with_energies(result, mean_field, space, roots)
    elif not has_energies:
        result.notes.append("the checkpoint does not have the energy of each state")
    add_roots(result, space, roots, determinants=True, rdms=False)


def _add_scf(result: Wavefunction) -> None:
    """Orbitals that do not give their energy by Hartree-Fock are not called so."""
    add_tested_hamiltonian(result, None, result.get("state.energy"))
    is_explained = "ao_1e_int.core_hamiltonian" in result
    if "metadata.description" in result and not is_explained:
        result.fields["mo.type"] = "SCF"


def read(path: Path, options: Options) -> Wavefunction:
    """PySCF's own load_mol evaluates strings from the file as code, so only the arrays are used."""
    load = extra("pyscf.lib.chkfile").load
    mole_json = load(str(path), "mol")
    saved = {group: load(str(path), group) for group in ("scf", "mcscf")}
    default = "mcscf" if saved["mcscf"] else "scf"
    wanted = (options.orbital_set or default).lower()
    if wanted not in GROUPS:
        raise DataError(f"a checkpoint has no orbital set '{wanted}'; the choices are scf, mcscf")
    results = saved[GROUPS[wanted]]
    if mole_json is None or not results or "mo_coeff" not in results:
        raise DataError(f"{path} has no molecule with {wanted} results")
    attributes = json.loads(mole_json)
    energy = results.get("e_tot")
    result, shells = system(attributes, "PySCF", energy if np.ndim(energy) == 0 else None)
    add_results(result, shells, results, options)
    add_symmetry(result, attributes)
    if GROUPS[wanted] == "mcscf":
        _add_casscf(result, results)
    else:
        _add_scf(result)
    return result
