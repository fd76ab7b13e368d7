"""The format as typed objects."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class Kind(Enum):
    """How a field is stored and accessed. The names match the TREXIO_KIND_ constants."""

    SCALAR = "scalar"
    DENSE = "dense"
    STRING = "string"
    SPARSE = "sparse"
    BUFFERED = "buffered"
    DETERMINANTS = "determinants"


STREAM_KINDS = {
    "float sparse": Kind.SPARSE,
    "float buffered": Kind.BUFFERED,
    "int special": Kind.DETERMINANTS,
}
DIMENSION_TYPES = ("dim", "dim readonly")
TYPES = ("int", "index", "float", "str", *DIMENSION_TYPES, *STREAM_KINDS)


@dataclass(frozen=True)
class Field:
    group: str
    short_name: str
    type: str
    shape: tuple[str | int, ...]
    doc: str
    unit: str = ""
    former_name: str = ""
    is_recent: bool = False  # added since 2.6.1; a file that does not use it has no trace of it

    @property
    def name(self) -> str:
        return f"{self.group}.{self.short_name}"

    @property
    def key(self) -> str:
        """The name on disk and in function names."""
        return f"{self.group}_{self.short_name}"

    @property
    def kind(self) -> Kind:
        if self.type == "str":
            return Kind.STRING
        if self.is_stream:
            return STREAM_KINDS[self.type]
        return Kind.DENSE if self.shape else Kind.SCALAR

    @property
    def is_stream(self) -> bool:
        return self.type in STREAM_KINDS

    @property
    def is_float(self) -> bool:
        return self.type.startswith("float")

    @property
    def is_writable(self) -> bool:
        return self.type != "dim readonly"

    @property
    def shape_text(self) -> str:
        return f"({', '.join(map(str, self.shape))})" if self.shape else ""

    @property
    def summary(self) -> str:
        """One sentence with the meaning, the unit and the shape."""
        unit = f" [{self.unit}]" if self.unit else ""
        shape = f"; shape {self.shape_text}" if self.shape else ""
        return f"{self.doc}{unit}{shape}."


@dataclass(frozen=True)
class Group:
    name: str
    doc: str
    fields: tuple[Field, ...]


@dataclass(frozen=True)
class Constant:
    name: str
    value: int
    text: str
    c_type: str = ""
    same_as: str = ""


@dataclass(frozen=True)
class Spec:
    groups: tuple[Group, ...]
    exit_codes: tuple[Constant, ...]
    constants: tuple[Constant, ...]

    @property
    def fields(self) -> list[Field]:
        return [field for group in self.groups for field in group.fields]


@dataclass(frozen=True)
class Release:
    """What the build knows and the spec does not."""

    version: str
    git_hash: str

    @property
    def numbers(self) -> dict[str, int]:
        parts = map(int, self.version.split("."))
        return dict(zip(("MAJOR", "MINOR", "PATCH"), parts))
