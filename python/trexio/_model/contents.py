"""The one in-memory form of a wave function."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._binding import Field
from .._support import Array, DataError, NotApplicable
from .headlines import headline_facts, headline_lines, headline_table
from .nuclei import element_of_label, symbol_of


@dataclass(frozen=True)
class Stream:
    """Records that need not fit in memory. Each call of `chunks` goes through them anew."""

    chunks: Callable[[], Iterable[Any]]

    @staticmethod
    def of(records: Any) -> Stream:
        """Records in memory: an array, or the pair (indices, values) of a sparse field."""
        return Stream(lambda: [records])

    def __iter__(self) -> Iterator[Any]:
        return iter(self.chunks())

    def whole(self) -> Any:
        """All records at once: an array, or the pair (indices, values) of a sparse field."""
        chunks = list(self)
        if not chunks:
            raise NotApplicable("a stream is empty")
        if isinstance(chunks[0], tuple):
            return tuple(np.concatenate(parts) for parts in zip(*chunks))
        return np.concatenate(chunks)


@dataclass
class Wavefunction:
    """Fields under their TREXIO names; those that are streams in a file are Stream objects.

    `definitions` describes the fields that the format does not know. `notes` tells the user what an
    import or a transformation did or left out. `other_states` become linked files.
    """

    fields: dict[str, Any] = field(default_factory=dict)
    definitions: dict[str, Field] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    other_states: list[Wavefunction] = field(default_factory=list)

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def __getitem__(self, name: str) -> Any:
        if name not in self.fields:
            raise NotApplicable(f"there is no {name}")
        return self.fields[name]

    def _repr_html_(self) -> str:
        return f"<b>Wavefunction</b> with {len(self.fields)} fields{headline_table(headline_facts(self))}"

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        """IPython's plain text, which would otherwise be every array."""
        title = f"Wavefunction with {len(self.fields)} fields"
        printer.text("\n".join([title, *headline_lines(headline_facts(self))]))

    def get(self, name: str, default: Any = None) -> Any:
        """A field, or the default if it is absent."""
        return self.fields.get(name, default)

    def changed(self, fields: dict[str, Any]) -> Wavefunction:
        """A copy with these fields replaced; None removes one."""
        merged = self.fields | fields
        kept = {name: value for name, value in merged.items() if value is not None}
        return replace(self, fields=kept, notes=list(self.notes))

    def complex_array(self, name: str) -> Array:
        """A field with its imaginary part, if it has one."""
        real = np.asarray(self[name])
        imaginary = self.get(f"{name}_im")
        if imaginary is None or not np.any(imaginary):
            return real
        return np.asarray(real + 1j * imaginary)

    @property
    def is_periodic(self) -> bool:
        """As pbc.periodic says."""
        return bool(self.get("pbc.periodic"))

    @property
    def lattice(self) -> Array:
        """cell.a, cell.b and cell.c as rows, which must span a volume."""
        vectors = np.array([self[f"cell.{axis}"] for axis in "abc"], float)
        if not (np.all(np.isfinite(vectors)) and abs(np.linalg.det(vectors)) > 1e-8):
            raise DataError("cell.a, cell.b and cell.c span no volume")
        return vectors

    def require_real_molecule(self) -> None:
        """Raises DataError for a crystal, or for complex data."""
        if self.is_periodic:
            raise NotApplicable("the system is periodic")
        if any(name.endswith("_im") and np.any(value) for name, value in self.fields.items()):
            raise NotApplicable("the data are complex")

    @property
    def electrons(self) -> tuple[int, int]:
        """Up and down."""
        if "electron.num" in self and "electron.up_num" not in self:
            raise NotApplicable(
                "there is no electron.up_num, so the spin is unknown; `trexio convert "
                "--multiplicity` gives it to an import, and `trexio set` to a TREXIO file"
            )
        return int(self["electron.up_num"]), int(self["electron.dn_num"])

    @property
    def orbital_count(self) -> int:
        """The MOs of both spins and all k-points."""
        if "mo.num" in self:
            return int(self["mo.num"])
        return len(self["mo.coefficient"])

    @property
    def spins(self) -> Array:
        """For each MO, 0 for up and 1 for down. Restricted orbitals all have 0."""
        return np.asarray(self.get("mo.spin", np.zeros(self.orbital_count, int)))

    @property
    def is_unrestricted(self) -> bool:
        """Whether any orbital is of spin down."""
        return bool(np.any(self.spins))

    @property
    def core_electrons(self) -> Array:
        """For each atom, the electrons that an ECP stands for.

        Without ecp.z_core, they are what its charge lacks of the element in its label.
        """
        if "ecp.z_core" in self:
            return np.asarray(self["ecp.z_core"])
        charges = np.rint(self["nucleus.charge"]).astype(int)
        labels = self.get("nucleus.label", [""] * len(charges))
        atomic_numbers = np.array([element_of_label(label) for label in labels])
        lacking = np.maximum(atomic_numbers - charges, 0)
        return np.where(charges > 0, lacking, 0)  # a ghost has no ECP

    @property
    def symbols(self) -> list[str]:
        """From the charge where there is one, else from the label. X is no element."""
        labels = self.get("nucleus.label") or [""] * len(self["nucleus.charge"])
        if "nucleus.charge" in self:
            full_charges = np.rint(self["nucleus.charge"]) + self.core_electrons
        else:
            full_charges = np.zeros(len(labels))
        symbols = []
        for charge, label in zip(full_charges, labels):
            atomic_number = int(charge) if charge > 0 else element_of_label(label)
            symbols.append(symbol_of(atomic_number))
        return symbols
