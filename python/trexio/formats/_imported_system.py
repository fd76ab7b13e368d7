"""The nuclei, ECPs, electrons and cell that a reader has found, as TREXIO's fields."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._model import Wavefunction, nuclear_repulsion, symbol_of
from .._support import Array, DataError

# The nuclear repulsion takes a time that grows as the square of the atoms.
MOST_ATOMS_FOR_REPULSION = 5000
# The electrons that rounding, or leaving out nearly empty natural orbitals, may lose.
LOST_ELECTRONS = 0.05


class Term(NamedTuple):
    """coefficient · r^power · exp(−exponent · r²), in one channel of an ECP.

    The power is the true one of r. Most programs give it plus 2.
    """

    momentum: int
    power: int
    exponent: float
    coefficient: float


@dataclass
class Atom:
    number: int
    position: Sequence[float] | Array  # bohr
    core: int = 0  # the electrons that the ECP stands for
    is_ghost: bool = False
    local_momentum: int = 0  # the momentum that marks the terms of the local channel
    terms: list[Term] = field(default_factory=list)

    @property
    def charge(self) -> int:
        return 0 if self.is_ghost else self.number - self.core


def split_electrons(count: int, multiplicity: int | None) -> tuple[int, int]:
    """Up and down, with up − down = multiplicity − 1. Without a multiplicity, the lowest."""
    unpaired = count % 2 if multiplicity is None else multiplicity - 1
    if not 0 <= unpaired <= count or (count - unpaired) % 2 != 0:
        raise DataError(f"{count} electrons cannot have the multiplicity {unpaired + 1}")
    return (count + unpaired) // 2, (count - unpaired) // 2


def _ecp_fields(atoms: list[Atom]) -> dict[str, Any]:
    cores = np.array([atom.core for atom in atoms])
    terms = [term for atom in atoms for term in atom.terms]
    if not terms:
        return {"ecp.z_core": cores} if np.any(cores) else {}
    owners = [index for index, atom in enumerate(atoms) for _ in atom.terms]
    return {
        "ecp.z_core": cores,
        "ecp.nucleus_index": np.array(owners),
        "ecp.ang_mom": np.array([term.momentum for term in terms]),
        "ecp.power": np.array([term.power for term in terms]),
        "ecp.exponent": np.array([term.exponent for term in terms]),
        "ecp.coefficient": np.array([term.coefficient for term in terms]),
        "ecp.max_ang_mom_plus_1": np.array([atom.local_momentum for atom in atoms]),
    }


def molecule(
    program: str, atoms: list[Atom], electrons: tuple[int, int] | None, energy: float | None = None
) -> Wavefunction:
    """All but the basis and the orbitals. The electrons are up and down."""
    charges = np.array([atom.charge for atom in atoms], float)
    positions = np.array([atom.position for atom in atoms], float)
    is_small = len(atoms) <= MOST_ATOMS_FOR_REPULSION
    fields = {
        "metadata.code": [program],
        "nucleus.label": [symbol_of(atom.number) for atom in atoms],
        "nucleus.charge": charges,
        "nucleus.coord": positions,
        "nucleus.repulsion": nuclear_repulsion(charges, positions) if is_small else None,
        "pbc.periodic": 0,
        "state.energy": energy,
    }
    if electrons is not None:
        fields["electron.up_num"], fields["electron.dn_num"] = electrons
    result = Wavefunction().changed(fields | _ecp_fields(atoms))
    if not is_small:
        result.notes.append(
            f"nucleus.repulsion is not computed for over {MOST_ATOMS_FOR_REPULSION} atoms"
        )

    without_terms = {symbol_of(atom.number) for atom in atoms if atom.core and not atom.terms}
    if without_terms:
        symbols = ", ".join(sorted(without_terms))
        result.notes.append(
            f"the source has the core electrons, but not the parameters, of the ECP on {symbols}"
        )
    return result


def make_periodic(wavefunction: Wavefunction, lattice: Array) -> None:
    """The rows of `lattice` are the vectors a, b and c, in bohr."""
    # The sum over one cell is not the nuclear repulsion of a crystal.
    wavefunction.fields.pop("nucleus.repulsion", None)
    wavefunction.fields["pbc.periodic"] = 1
    for axis, vector in zip("abc", lattice):
        wavefunction.fields[f"cell.{axis}"] = vector
