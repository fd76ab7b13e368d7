"""Basis sets and their ECPs, by name or from a file, through basis_set_exchange."""

from __future__ import annotations

import itertools
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from .._model import symbol_of
from .._support import DataError, extra
from ..basis import ForeignShell
from ._imported_system import Atom, Term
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
    other_formats = [form for form in library.get_reader_formats() if form not in USUAL_FORMATS]
    for form in USUAL_FORMATS + other_formats:
        with suppress(Exception):  # its readers fail in every way on another format
            if elements := library.read_formatted_basis_str(text, form)["elements"]:
                return elements
    raise DataError(f"{name} is in no format that basis_set_exchange reads")


def _shells(atom: int, entries: list[Any]) -> list[ForeignShell]:
    """General contractions and SP shells are split."""
    shells = []
    for entry in entries:
        is_pure = entry["function_type"] != "gto_cartesian"
        exponents = np.array(entry["exponents"], float)
        # An SP shell has a momentum for each contraction, and a general one has one for all.
        momenta = itertools.cycle(entry["angular_momentum"])
        for momentum, contraction in zip(momenta, entry["coefficients"]):
            coefficients = np.array(contraction, float)
            shells.append(ForeignShell(atom, momentum, is_pure, exponents, coefficients))
    return shells


def _add_ecp(atom: Atom, element: Any) -> None:
    """The channel of the highest momentum is the local one."""
    for channel in element.get("ecp_potentials", []):
        (momentum,) = channel["angular_momentum"]
        atom.core = element["ecp_electrons"]
        atom.local_momentum = max(atom.local_momentum, momentum)
        powers = channel["r_exponents"]
        exponents = channel["gaussian_exponents"]
        coefficients = channel["coefficients"][0]
        for power, exponent, coefficient in zip(powers, exponents, coefficients):
            atom.terms.append(Term(momentum, power - 2, float(exponent), float(coefficient)))


def apply_basis_set(name: str, atoms: list[Atom]) -> list[ForeignShell]:
    """Returns the shells, and gives the atoms their ECPs."""
    elements = _elements(name)
    shells = []
    for index, atom in enumerate(atoms):
        element = elements.get(str(atom.number), {})
        if atom.number and "electron_shells" not in element:
            raise DataError(f"the basis set {name} has no functions for {symbol_of(atom.number)}")
        shells += _shells(index, element.get("electron_shells", []))
        if not atom.is_ghost:
            _add_ecp(atom, element)
    return shells
