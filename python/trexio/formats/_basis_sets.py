"""Basis sets and their ECPs, by name or from a file, through basis_set_exchange."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from .._model import symbol_of
from .._support import DataError, extra
from ..basis import ForeignShell
from ._assemble import Atom, Term
from ._source import read_text

USUAL_FORMATS = ["nwchem", "gaussian94", "gamess_us", "turbomole", "molpro", "json"]


def _elements(name: str) -> Any:
    """A file's format is the first that can read it."""
    library = extra("basis_set_exchange")
    if not Path(name).is_file():
        try:
            return library.get_basis(name)["elements"]
        except KeyError:
            raise DataError(
                f"'{name}' is neither a file nor a basis set that basis_set_exchange knows"
            ) from None
    text = read_text(Path(name))
    for form in dict.fromkeys([*USUAL_FORMATS, *library.get_reader_formats()]):
        with suppress(Exception):  # its readers fail in every way on another format
            if elements := library.read_formatted_basis_str(text, form)["elements"]:
                return elements
    raise DataError(f"{name} is in no format that basis_set_exchange reads")


def _shells(index: int, entries: list[Any]) -> list[ForeignShell]:
    """General contractions and SP shells are split."""
    return [
        ForeignShell(
            index,
            momentum,
            entry["function_type"] != "gto_cartesian",
            np.array(entry["exponents"], float),
            np.array(column, float),
        )
        for entry in entries
        for momentum, column in zip(
            entry["angular_momentum"] * len(entry["coefficients"]), entry["coefficients"]
        )
    ]


def apply_basis_set(name: str, atoms: list[Atom]) -> list[ForeignShell]:
    """Returns the shells, and gives the atoms their ECPs."""
    elements, shells = _elements(name), []
    for index, atom in enumerate(atoms):
        element = elements.get(str(atom.number), {})
        if atom.number and "electron_shells" not in element:
            raise DataError(f"the basis set {name} has no functions for {symbol_of(atom.number)}")
        shells += _shells(index, element.get("electron_shells", []))
        for channel in [] if atom.is_ghost else element.get("ecp_potentials", []):
            (momentum,) = channel["angular_momentum"]
            atom.core, atom.local_momentum = (
                element["ecp_electrons"],
                max(atom.local_momentum, momentum),
            )
            terms = zip(
                channel["r_exponents"], channel["gaussian_exponents"], channel["coefficients"][0]
            )
            atom.terms += [
                Term(momentum, power - 2, float(exponent), float(weight))
                for power, exponent, weight in terms
            ]
    return shells
