"""A wave function while it is being edited, with the record of what was done and lost."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from .._model import Wavefunction
from .._physics import add_note
from ._roles import NEVER_KEPT, OF_THE_STATE, Role, role_of

Fields = dict[str, Any]


@dataclass
class Draft:
    """`steps` are clauses for metadata.description, and `lost` has a reason for each field.

    `has_other_state` tells that the state is no longer the one that was given.
    """

    data: Wavefunction
    steps: list[str] = field(default_factory=list)
    lost: dict[str, str] = field(default_factory=dict)
    has_other_state: bool = False

    def named(self, *roles: Role) -> list[str]:
        return [name for name in self.data.fields if role_of(name) in roles]

    def note(self, text: str) -> None:
        add_note(self.data, text)

    def did(self, step: str) -> None:
        self.steps.append(step)
        self.note(step)

    def lose(self, names: Iterable[str], reason: str) -> None:
        present = [name for name in names if name in self.data]
        self.lost |= dict.fromkeys(present, reason)
        self.put(dict.fromkeys(present))

    def put(self, fields: Fields) -> None:
        """A definition has the old shape of its field, and so goes when that is replaced."""
        definitions = {k: v for k, v in self.data.definitions.items() if k not in fields}
        self.data = replace(self.data.changed(fields), definitions=definitions)

    def apply(self, fields: Fields, keeping: Collection[Role], reason: str) -> None:
        """Enters the new fields. Of the others, only those with the roles in `keeping` stay."""
        others = [name for name in self.data.fields if name not in fields]
        unknown = [name for name in others if role_of(name) is Role.UNKNOWN]
        self.lose(unknown, "what a private field rests on is not known")
        self.lose([name for name in others if role_of(name) not in keeping], reason)
        self.put(fields)

    def change_state(self) -> None:
        """Loses what was true of the old state alone."""
        self.has_other_state = True
        self.apply({}, set(Role) - OF_THE_STATE - NEVER_KEPT, "the state has changed")
