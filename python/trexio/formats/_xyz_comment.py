"""The comment line of an xyz file, which the extended format fills with key=value."""

from __future__ import annotations

import re

import numpy as np

from .._model import BOHR_IN_ANGSTROM, Wavefunction
from .._support import Array, DataError, printable
from ._gate import has_hidden_ecp
from ._source import parse_numbers

QUOTED = r'"(?:[^"\\]|\\.)*"'
VALUE = rf"{QUOTED}|'[^']*'|\{{[^{{}}]*\}}|\[(?:[^\[\]]|\[[^\[\]]*\])*\]|[^\s,;]*"
# Text in quotes is matched too, so that no key is found within it.
ENTRY = re.compile(rf'(?<![\w.-])(?:"(\w+)"|([\w.-]+))\s*=\s*({VALUE})|{QUOTED}')
CHARGE = ("charge", "total_charge", "net_charge", "tot_charge", "chrg")
MULTIPLICITY = ("multiplicity", "spin_multiplicity", "mult")
UNIT = ("unit", "units")
UNDERSTOOD = {"lattice", "pbc", "properties", "comment", *CHARGE, *MULTIPLICITY, *UNIT}
UNITS = {
    **dict.fromkeys(("bohr", "bohrs", "au", "a.u."), "bohr"),
    **dict.fromkeys(("angstrom", "angstroms", "ang", "a", "å"), "angstrom"),
}
LOGICALS = {"t": True, "true": True, "1": True, "f": False, "false": False, "0": False}
# What people and programs write without keys. Two integers are often a charge and a multiplicity.
TWO_INTEGERS = r"^[-+]?\d[ ,]+[1-9]$"
FREE_TEXT = {
    "charge": rf"\b(charge|chrg|cation|anion)\b|{TWO_INTEGERS}",
    "multiplicity": rf"\b(mult|multiplicity|spin|triplet|quartet|quintet|sextet)\b|{TWO_INTEGERS}",
    "unit": r"\b(bohrs?|atomic units)\b",
}
FLATTEST_CELL = 1e-9  # its volume over the product of its edges


def _unquoted(value: str) -> str:
    if re.fullmatch(QUOTED, value):
        return re.sub(r"\\(.)", r"\1", value[1:-1]).strip()
    return value.strip("'")


def _words(value: str) -> list[str]:
    return re.sub(r"[\[\]{},]", " ", value).split()


def require_volume(vectors: Array) -> Array:
    scaled = vectors / (np.abs(vectors).max() or 1)
    if abs(np.linalg.det(scaled)) <= FLATTEST_CELL * np.linalg.norm(scaled, axis=1).prod():
        raise DataError("the Lattice has no volume, and TREXIO's cell needs three vectors")
    return vectors


class Comment:
    """The keys are in lower case. `notes` gathers what was left out or overruled."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.notes: list[str] = []
        self._values: dict[str, list[str]] = {}
        for entry in ENTRY.finditer(text):
            if key := entry[1] or entry[2]:
                self._values.setdefault(key.lower(), []).append(_unquoted(entry[3]))
        if others := [key for key in self._values if key not in UNDERSTOOD]:
            names = ", ".join(others)[:200]
            self.notes.append(f"not understood, and kept only as text in the description: {names}")

    def _value(self, *synonyms: str) -> str | None:
        values = {value for key in synonyms for value in self._values.get(key, [])}
        if len(values) > 1:
            raise DataError(f"the comment gives {synonyms[0]} more than one value")
        return values.pop() if values else None

    @property
    def description(self) -> str:
        if "comment" in self._values and self._values.keys() <= UNDERSTOOD:
            return " ".join(self._values["comment"])
        return self.text

    @property
    def names_columns(self) -> bool:
        return bool(self._value("properties"))

    def require_usual_columns(self) -> None:
        columns = self._value("properties")
        if not columns:
            return
        usual = re.match(r"(?i)(?:species:S|Z:I):1:pos(?:itions)?:R:3(?::|$)", columns)
        if not usual:
            raise DataError("the columns must start with the element and the position")
        if others := columns[usual.end() :]:
            names = ", ".join(others.split(":")[::3])[:200]
            self.notes.append(f"these columns are left out: {names}")

    def integer(self, synonyms: tuple[str, ...], chosen: int | None) -> int | None:
        """What the user has chosen goes before what the file says."""
        name, text = synonyms[0], self._value(*synonyms)
        if text is None:
            return chosen
        if not re.fullmatch(r"[-+]?\d{1,9}(\.0*)?", text):
            self.notes.append(f"the comment's {name} '{text[:40]}' is no integer, and is left out")
            return chosen
        stated = int(float(text))
        if chosen not in (None, stated):
            self.notes.append(f"--{name} {chosen} replaces the comment's {stated}")
        return stated if chosen is None else chosen

    def unit(self, chosen: str | None) -> str | None:
        if chosen not in (None, "bohr", "angstrom"):
            raise DataError(f"the unit must be bohr or angstrom, not {chosen}")
        text = self._value(*UNIT)
        if text is None:
            return chosen
        stated = UNITS.get(text.lower())
        if stated is None:
            self.notes.append(f"the comment's unit '{text[:40]}' is not understood")
        elif chosen not in (None, stated):
            self.notes.append(f"--unit {chosen} replaces the comment's {stated}")
        return chosen or stated

    def note_free_text(
        self, charge: int | None, multiplicity: int | None, unit: str | None
    ) -> None:
        """On text that seems to give what no key or option has. It is too vague to be followed."""
        text = ENTRY.sub("", self.text).strip().lower()
        for name, value in {"charge": charge, "multiplicity": multiplicity, "unit": unit}.items():
            if value is None and re.search(FREE_TEXT[name], text):
                self.notes.append(
                    f"the comment may give the {name}, but not as {name}=..., so it is not "
                    f"followed; --{name} sets it"
                )

    def _periodic_axes(self) -> list[bool] | None:
        text = self._value("pbc")
        if text is None:
            return None
        words = [word.strip(".") for word in _words(text.lower())]
        if len(words) not in (1, 3) or not set(words) <= LOGICALS.keys():
            raise DataError(f"pbc must be three of T and F, not '{text[:40]}'")
        return [LOGICALS[word] for word in words]

    def lattice(self) -> Array | None:
        """Rows a, b and c in the file's unit, or None if the system is not periodic."""
        axes = self._periodic_axes()
        text = self._value("lattice")
        numbers = [0.0] * 9 if text is None else parse_numbers(" ".join(_words(text)))
        if axes is not None and not any(axes):
            if numbers is None or any(numbers):
                self.notes.append(
                    "pbc says that the system is not periodic, so its box is left out"
                )
            return None
        if numbers is None or len(numbers) != 9:
            raise DataError(f"expected 9 numbers as the Lattice, but found '{str(text)[:60]}'")
        if not any(numbers):
            if axes or text:
                self.notes.append("the lattice is zero or absent, so the system is not periodic")
            return None
        vectors = require_volume(np.reshape(numbers, (3, 3)))
        if axes and not all(axes):
            along = " and ".join(name for name, is_periodic in zip("abc", axes) if is_periodic)
            self.notes.append(
                f"pbc is true along {along} alone, but TREXIO's cell repeats along all"
            )
        return vectors


def _has_counts(wavefunction: Wavefunction) -> bool:
    return "electron.up_num" in wavefunction and "electron.dn_num" in wavefunction


def _charge(wavefunction: Wavefunction) -> int | None:
    """None also if nucleus.charge counts electrons that an unstated ECP has removed."""
    electrons = wavefunction.get("electron.num")
    if _has_counts(wavefunction):
        electrons = sum(wavefunction.electrons)
    if electrons is None or "nucleus.charge" not in wavefunction:
        return None
    of_any_spin = wavefunction.changed({"electron.up_num": electrons, "electron.dn_num": 0})
    if has_hidden_ecp(of_any_spin):
        return None
    return round(float(np.sum(wavefunction["nucleus.charge"]))) - int(electrons)


def _electron_keys(wavefunction: Wavefunction) -> list[str]:
    """Only what a reader would not assume."""
    keys = []
    unknown = []
    charge = _charge(wavefunction)
    if charge is None:
        unknown.append("charge")
    elif charge != 0:
        keys.append(f"charge={charge}")
    if _has_counts(wavefunction):
        up, down = wavefunction.electrons
        if abs(up - down) > 1:
            keys.append(f"multiplicity={abs(up - down) + 1}")
    else:
        unknown.append("multiplicity")
    for name in unknown:
        wavefunction.notes.append(
            f"the {name} is not known, and a reader of the xyz file will assume one"
        )
    return keys


def comment_of(wavefunction: Wavefunction) -> str:
    """A description that has or joins keys is put in quotes, so that it is never read as keys."""
    keys = _electron_keys(wavefunction)
    if wavefunction.is_periodic:
        vectors = [wavefunction[f"cell.{axis}"] for axis in "abc"]
        numbers = " ".join(f"{x:.12f}" for x in np.ravel(vectors) * BOHR_IN_ANGSTROM)
        return " ".join([f'Lattice="{numbers}" Properties=species:S:1:pos:R:3 pbc="T T T"', *keys])
    text = printable(wavefunction.get("metadata.description", ""))
    if not keys and "=" not in text:
        return text
    if text:
        escaped = re.sub(r'(["\\])', r"\\\1", text)
        keys.append(f'comment="{escaped}"')
    return " ".join(keys)
