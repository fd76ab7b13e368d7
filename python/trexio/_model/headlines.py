"""The few lines that say what a wave function is: in a terminal, a notebook or a page."""

from __future__ import annotations

import html
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Protocol

import numpy as np

from .._binding import InvalidValueError
from .._support import printable
from .shell_letters import LETTERS

HEADLINE_FIELDS = {
    "description": "metadata.description",
    "programs": "metadata.code",
    "format_version": "metadata.package_version",
    "atoms": "nucleus.num",
    "electrons": "electron.num",
    "electrons_up": "electron.up_num",
    "electrons_down": "electron.dn_num",
    "periodic": "pbc.periodic",
    "basis": "basis.type",
    "cartesian": "ao.cartesian",
    "aos": "ao.num",
    "mos": "mo.num",
    "mo_type": "mo.type",
    "determinants": "determinant.num",
    "csfs": "csf.num",
    "states": "state.num",
    "state": "state.id",
    "energy": "state.energy",
}
# All that headline_facts looks at in a file.
HEADLINE_SOURCES = (
    *HEADLINE_FIELDS.values(),
    *("nucleus.label", "nucleus.charge", "ecp.z_core"),
    *("basis.shell_ang_mom", "ao.cartesian_shell"),
)
# In memory a dimension may be left to the array that runs over it.
COUNTED_ARRAYS = {"atoms": "nucleus.coord", "aos": "ao.shell", "mos": "mo.coefficient"}
MOST_COUNTED_DETERMINANTS = 1_000_000
LONGEST_TEXT = 400

# The title of each line, and the wording of each fact that follows it.
WORDINGS = {
    "File": {"file": "{}", "back_end": "{}", "format_version": "format {}"},
    "Main file": {"main_file": "{}", "main_file_error": "{}"},
    "Hamiltonian": {"hamiltonian": "{}"},
    "Written by": {"programs": "{}"},
    "Formula": {"formula": "{}", "atoms": "{} centres", "lattice": "{}"},
    "Electrons": {
        "without_spin": "{}, spin unknown",
        "electrons_up": "{} up",
        "electrons_down": "{} down",
    },
    "Basis": {"basis": "{}", "shells": "shells {}", "aos": "{} AOs", "form": "{}"},
    "Orbitals": {"mos": "{} MOs", "mo_type": "{}"},
    "Expansion": {
        "determinants": "{} determinants",
        "csfs": "{} CSFs",
        "states": "{} states",
        "state": "this is state {}",
    },
    "Energy": {"energy": "{} hartree"},
}


class _Contents(Protocol):
    """A Wavefunction, whose module imports this one."""

    fields: dict[str, Any]

    @property
    def symbols(self) -> list[str]: ...


def _atom_counts(data: _Contents) -> Counter[str]:
    """By element, without ghost atoms."""
    if "nucleus.charge" not in data.fields:
        return Counter(data.symbols)
    atoms = zip(data.symbols, data.fields["nucleus.charge"])
    return Counter(symbol for symbol, charge in atoms if charge != 0)


def _formula(data: _Contents) -> str:
    """In Hill's order: alphabetical, but if there is carbon, C and H come first."""
    counts = _atom_counts(data)
    leading = []
    if "C" in counts:
        leading = [symbol for symbol in ("C", "H") if symbol in counts]
    others = sorted(symbol for symbol in counts if symbol not in leading)
    formula = ""
    for symbol in leading + others:
        formula += symbol
        if counts[symbol] > 1:
            formula += str(counts[symbol])
    return formula


def _shells(shell_momenta: Any) -> str:
    """Such as "4s 1p"."""
    counts = Counter(np.asarray(shell_momenta, int).tolist())
    momenta = [momentum for momentum in sorted(counts) if 0 <= momentum < len(LETTERS)]
    return " ".join(f"{counts[momentum]}{LETTERS[momentum]}" for momentum in momenta)


def _determinant_count(fields: Mapping[str, Any]) -> Any:
    """In memory determinant.num may be absent, or left over from before an edit."""
    count = 0
    for words in fields["determinant.list"]:
        count += len(words)
        if count > MOST_COUNTED_DETERMINANTS:
            return fields.get("determinant.num", f"over {MOST_COUNTED_DETERMINANTS}")
    return count


def headline_facts(data: _Contents) -> dict[str, Any]:
    """Those that the fields tell, under the keys of `trexio show --json`."""
    fields = data.fields
    facts: dict[str, Any] = {}
    with suppress(InvalidValueError):
        facts["formula"] = _formula(data)
    if "basis.shell_ang_mom" in fields:
        facts["shells"] = _shells(fields["basis.shell_ang_mom"])
    for key, name in HEADLINE_FIELDS.items():
        if name in fields:
            facts[key] = fields[name]
    for key, name in COUNTED_ARRAYS.items():
        if name in fields:
            facts.setdefault(key, len(fields[name]))
    if "determinant.list" in fields:
        facts["determinants"] = _determinant_count(fields)
    if "ao.cartesian_shell" in fields:
        flags = fields["ao.cartesian_shell"]
        facts["cartesian_shells"] = int(np.count_nonzero(flags))
        facts["spherical_shells"] = len(flags) - facts["cartesian_shells"]
    return facts


def _worded(wording: str, fact: Any) -> str:
    is_one_of_a_count = wording.endswith("s") and str(fact) == "1"
    return (wording[:-1] if is_one_of_a_count else wording).format(fact)


def headline_texts(facts: Mapping[str, Any]) -> dict[str, str]:
    """The text under each title. An absent fact is left out, and so is a title that has none."""
    known = dict(facts)
    if "file" not in facts:
        known.pop("format_version", None)
    if "programs" in facts:
        known["programs"] = ", ".join(facts["programs"])
    if facts.get("description", "").startswith("The Hamiltonian has "):
        known["hamiltonian"] = facts["description"]
    if "cartesian" in facts:
        known["form"] = "Cartesian" if facts["cartesian"] else "spherical"
    elif "cartesian_shells" in facts:
        known["form"] = (
            "{cartesian_shells} Cartesian and {spherical_shells} spherical shells".format_map(facts)
        )
    if "electrons" in facts and "electrons_up" not in facts:
        known["without_spin"] = facts["electrons"]
    if facts.get("periodic"):
        known["lattice"] = "periodic"
    lines = {}
    for title, wordings in WORDINGS.items():
        texts = [_worded(wording, known[key]) for key, wording in wordings.items() if key in known]
        if texts:
            lines[title] = ", ".join(texts)
    return lines


def headline_lines(facts: Mapping[str, Any]) -> list[str]:
    """For a terminal."""
    return [printable(f"{title:<11} {text}") for title, text in headline_texts(facts).items()]


def as_html(text: object, longest: int = LONGEST_TEXT) -> str:
    """Text from a file, cut short, for the content of an HTML element or a label of plotly."""
    whole = str(text)
    shown = printable(whole[:longest]) + ("…" if len(whole) > longest else "")
    # A notebook would read what is between two dollar signs as TeX.
    return html.escape(shown, quote=False).replace("$", "&#36;")


def headline_table(facts: Mapping[str, Any]) -> str:
    """In HTML."""
    left = 'style="text-align: left"'
    rows = [
        f"<tr><th {left}>{title}</th><td {left}>{as_html(text)}</td></tr>"
        for title, text in headline_texts(facts).items()
    ]
    return f'<table class="summary tex2jax_ignore mathjax_ignore">{"".join(rows)}</table>'
