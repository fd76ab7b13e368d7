"""Checks of the nuclei: their charges against the elements and the ECPs, and their repulsion."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from .._model import (
    BOHR_IN_ANGSTROM,
    Wavefunction,
    element_of_label,
    hamiltonian_terms,
    nuclear_repulsion,
)
from .._physics import atoms_with_hidden_ecp
from .._support import Array, DataError, NotApplicable
from ..basis import Basis
from ._declarations import has_further_potential
from ._result import PASSED, Explanation, Finding, doubt, fault, measured, worst
from ._subject import Subject

# The numbers of electrons in closed shells and subshells that ECPs stand for.
USUAL_CORES = {0, 2, 4, 10, 12, 18, 28, 30, 36, 46, 48, 54, 60, 62, 68, 78, 80, 86, 92}
# Their ECPs may take in an open f shell, and so any number of electrons.
F_ELEMENTS = {*range(57, 72), *range(89, 104)}
# No molecule is known to hold more extra electrons than this.
MOST_NEGATIVE_CHARGE = -6


def unit_mistakes(data: Wavefunction) -> Iterator[Explanation]:
    coordinates = data["nucleus.coord"]
    yield Explanation(
        "nucleus.coord is in Ångström (angstrom), not bohr",
        {"nucleus.coord": coordinates / BOHR_IN_ANGSTROM},
    )
    yield Explanation(
        "nucleus.coord was converted to bohr twice",
        {"nucleus.coord": coordinates * BOHR_IN_ANGSTROM},
    )


def _charge_finding(data: Wavefunction, atom: int, label: str) -> Finding:
    """nucleus.charge + ecp.z_core = Z, the atomic number of the element in the label."""
    charge = float(data["nucleus.charge"][atom])
    core = int(data["ecp.z_core"][atom]) if "ecp.z_core" in data else 0
    number = element_of_label(label)
    stated = f"nucleus.charge[{atom}] is {charge:g}"
    if "ecp.z_core" in data:
        stated += f" and ecp.z_core[{atom}] is {core}"
    if core < 0:
        return fault(stated)
    is_ghost = charge == 0
    # A label such as CA or HG may name a carbon or a hydrogen by its place in a molecule.
    numbers = (number, element_of_label(label.strip()[:1]))
    if is_ghost or (number != 0 and charge + core in numbers):
        return _core_finding(atom, core, number)
    if number == 0:
        return Finding()

    error = abs(charge + core - number)
    detail = f"{stated}, but nucleus.label[{atom}] is {label}, with {number} protons"
    if charge != np.rint(charge):
        return doubt(f"{detail}; the charge may be fractional on purpose", error)
    if "ecp.z_core" not in data and number - charge in USUAL_CORES:
        return doubt(f"{detail}; there may be an ECP that is not stored", error)
    return fault(detail, error)


def _core_finding(atom: int, core: int, number: int) -> Finding:
    if core in USUAL_CORES or number in F_ELEMENTS:
        return Finding()
    detail = f"ecp.z_core[{atom}] is {core}, which is not a number of electrons in closed shells"
    return fault(detail) if core % 2 == 1 else doubt(detail)


def _charges_against_elements(subject: Subject) -> Finding:
    data = subject.data
    labels = data.get("nucleus.label", [""] * len(data["nucleus.charge"]))
    return worst(_charge_finding(data, atom, label) for atom, label in enumerate(labels))


def _charge_mistakes(data: Wavefunction) -> Iterator[Explanation]:
    if "ecp.z_core" not in data:
        return
    charges, cores = data["nucleus.charge"], data["ecp.z_core"]
    yield Explanation(
        "nucleus.charge is that of the bare nucleus, and should be less by ecp.z_core",
        {"nucleus.charge": charges - cores},
    )
    yield Explanation(
        "ecp.z_core was taken from nucleus.charge twice", {"nucleus.charge": charges + cores}
    )
    if "nucleus.label" in data:
        numbers = np.array([element_of_label(label) for label in data["nucleus.label"]])
        lacking = np.where(charges > 0, numbers - np.rint(charges).astype(int), 0)
        if np.all((cores == charges) | (cores == 0)) and np.any(cores):
            yield Explanation(
                "ecp.z_core counts the electrons that are left, not those that are removed",
                {"ecp.z_core": lacking},
            )
        has_terms = np.isin(range(len(cores)), data.get("ecp.nucleus_index", []))
        if not np.any(cores) and np.all(has_terms[lacking != 0]):
            yield Explanation("ecp.z_core was left at 0", {"ecp.z_core": lacking})


def _without_core_electrons(data: Wavefunction, removed: int) -> Explanation:
    up, down = (count - removed // 2 for count in data.electrons)
    fields = {"electron.up_num": up, "electron.dn_num": down}
    if "electron.num" in data:
        fields["electron.num"] = up + down
    return Explanation("the electron counts include those of ecp.z_core", fields)


def _net_charge(data: Wavefunction) -> Finding:
    if "electron.up_num" not in data:
        return Finding()
    charge = float(np.sum(data["nucleus.charge"])) - sum(data.electrons)
    removed = int(np.sum(data.get("ecp.z_core", 0)))
    detail = f"electron.up_num and dn_num give the system the charge {charge:g}"
    if removed > 0 and charge == -removed:
        detail += ", as if they counted the electrons of ecp.z_core too"
        if charge >= MOST_NEGATIVE_CHARGE:
            return doubt(detail)
        if removed % 2 == 1:  # nothing tells the spin of the odd one
            return fault(detail)
        return fault(detail).undone_by(_without_core_electrons(data, removed))
    if charge < MOST_NEGATIVE_CHARGE:
        return doubt(detail)
    with suppress(DataError):  # it needs a basis
        if charge >= 2 and Basis(data).kind == "gaussian":
            symbols = ", ".join(atoms_with_hidden_ecp(data))
            if symbols:
                return doubt(f"{detail}; nucleus.charge of {symbols} may ignore an ECP")
    return Finding()


def charges(subject: Subject) -> Finding:
    data = subject.data
    count = len(data["nucleus.charge"])
    of_atoms = subject.judged(_charges_against_elements, _charge_mistakes(data))
    finding = worst([of_atoms, _net_charge(data)])
    return Finding(detail=f"{count} nuclei") if finding.has_passed else finding


def _stored_repulsion(subject: Subject) -> Finding:
    data = subject.data
    stored = data["nucleus.repulsion"]
    computed = nuclear_repulsion(data["nucleus.charge"], data["nucleus.coord"])
    # Relative for a large molecule, as programs differ in their value of the bohr.
    allowed = subject.tolerance * max(1, abs(stored) / 100)
    detail = f"nucleus.repulsion is {stored:.8f}, and the nuclei give {computed:.8f}"
    return measured(abs(stored - computed), allowed, detail)


def _repulsion_mistakes(data: Wavefunction) -> Iterator[Explanation]:
    yield from unit_mistakes(data)
    coordinates: Array = data["nucleus.coord"]
    right = {"nucleus.repulsion": nuclear_repulsion(data["nucleus.charge"], coordinates)}
    of_bare_nuclei = nuclear_repulsion(data["nucleus.charge"] + data.core_electrons, coordinates)
    if np.isclose(data["nucleus.repulsion"], of_bare_nuclei):
        yield Explanation(
            "it is that of the bare nuclei, with nothing taken off for the ECP", right
        )
    if np.isclose(data["nucleus.repulsion"], 2 * right["nucleus.repulsion"]):
        yield Explanation("each pair of nuclei is counted twice", right)
    # The nuclei alone cannot tell these from the same mistakes in the coordinates.
    for factor, unit in ((1 / BOHR_IN_ANGSTROM, "Ångström"), (BOHR_IN_ANGSTROM, "bohr twice over")):
        if np.isclose(data["nucleus.repulsion"], factor * right["nucleus.repulsion"]):
            yield Explanation(f"nucleus.repulsion is from distances in {unit}", right)


def repulsion(subject: Subject) -> Finding:
    """nucleus.repulsion = Σ Zᵢ Zⱼ / |Rᵢ − Rⱼ|, over the pairs of nuclei i < j."""
    data = subject.data
    if data.is_periodic:
        raise NotApplicable("the system is periodic")
    finding = subject.judged(_stored_repulsion, _repulsion_mistakes(data))
    if not finding.has_passed and finding.explanation is None and has_further_potential(data):
        return finding.read_as(PASSED, hamiltonian_terms(data))
    return finding
