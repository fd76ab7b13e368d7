"""The particles and the wave function, as a file that a QMCPACK input includes."""

from __future__ import annotations

from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from ..._model import Wavefunction
from .qmcpack_hdf5 import BASIS_NAME
from .qmcpack_species import Species, species_of_atoms
from .trial_function import TrialFunction

IONS = "ion0"
ELECTRONS = "e"
ORBITAL_SETS = ("spo-up", "spo-dn")


def _add(parent: Element, tag: str, text: object = None, **attributes: object) -> Element:
    element = SubElement(parent, tag, {key: str(value) for key, value in attributes.items()})
    if text is not None:
        element.text = str(text)
    return element


def _add_ions(system: Element, wavefunction: Wavefunction, species: list[Species]) -> None:
    names = [species[place].name for place in species_of_atoms(species)]
    ions = _add(system, "particleset", name=IONS, size=len(names))
    for kind in species:
        group = _add(ions, "group", name=kind.name)
        _add(group, "parameter", f"{kind.charge:.15g}", name="charge")
        _add(group, "parameter", f"{kind.charge:.15g}", name="valence")
        _add(group, "parameter", kind.number, name="atomicnumber")
    rows = [f"{x:24.15e}{y:24.15e}{z:24.15e}\n" for x, y, z in wavefunction["nucleus.coord"]]
    _add(ions, "attrib", f"\n{''.join(rows)}    ", name="position", datatype="posArray")
    _add(ions, "attrib", " ".join(names), name="ionid", datatype="stringArray")


def _add_electrons(system: Element, counts: list[int]) -> None:
    electrons = _add(system, "particleset", name=ELECTRONS, random="yes", randomsrc=IONS)
    for name, count in zip("ud", counts):
        _add(_add(electrons, "group", name=name, size=count), "parameter", -1, name="charge")


def _add_orbitals(function: Element, trial: TrialFunction, counts: list[int], href: str) -> None:
    collection = _add(
        function,
        "sposet_collection",
        type="MolecularOrbital",
        name=BASIS_NAME,
        source=IONS,
        transform="yes",
        href=href,
    )
    for spin, count in enumerate(counts):
        size = trial.determinants.width if trial.determinants else count
        dataset = min(spin, len(trial.sets) - 1)
        stored = max(size, len(trial.sets[dataset]))
        orbitals = _add(
            collection, "sposet", basisset=BASIS_NAME, name=ORBITAL_SETS[spin], size=size
        )
        _add(orbitals, "occupation", mode="ground")
        _add(orbitals, "coefficient", size=stored, spindataset=dataset)


def _add_determinants(
    function: Element, trial: TrialFunction, counts: list[int], href: str
) -> None:
    parent = _add(function, "determinantset")
    names = ORBITAL_SETS[: len(counts)]
    if trial.determinants is None:
        product = _add(parent, "slaterdeterminant")
        for name in names:
            _add(product, "determinant", sposet=name)
        return
    orbital_sets = dict(zip(("spo_up", "spo_dn"), names))
    _add(
        _add(parent, "multideterminant", optimize="no", **orbital_sets),
        "detlist",
        size=trial.determinants.count,
        type="DETS",
        nca=0,
        ncb=0,
        **dict(zip(("nea", "neb"), counts)),
        nstates=trial.determinants.width,
        cutoff="1e-20",
        ext_level=0,
        href=href,
    )


def write_xml(
    wavefunction: Wavefunction, trial: TrialFunction, species: list[Species], href: str, path: Path
) -> None:
    """`href` is the name of the orbital file."""
    counts = [count for count in wavefunction.electrons if count > 0]
    system = Element("qmcsystem")
    _add_ions(system, wavefunction, species)
    _add_electrons(system, counts)
    function = _add(system, "wavefunction", name="psi0", target=ELECTRONS)
    _add_orbitals(function, trial, counts, href)
    _add_determinants(function, trial, counts, href)
    indent(system)
    system.tail = "\n"
    ElementTree(system).write(path, "utf-8", xml_declaration=True)
