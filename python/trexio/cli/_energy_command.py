"""trexio energy: the energy of the wave function in a file, with its spin and dipole."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

import numpy as np

from .. import _physics, formats
from .._model import Wavefunction
from .._support import DataError
from ._printing import say, say_json, tell_notes
from ._shared_arguments import add_command, add_json_option


def add_commands(commands: Any) -> None:
    parser = add_command(commands, energy, "file")
    add_json_option(parser)


def energy(options: Namespace) -> None:
    """compute the energy, <S^2> and dipole of the wave function"""
    data = formats.read_state(options.file)
    try:
        results = _physics.energies(data)
        state = _state(data)
    finally:
        tell_notes(data.notes)
    if options.json:
        say_json([result._asdict() | {"state": state} for result in results])
    else:
        for of, hartree, integrals in results:
            say(f"{hartree:.10f} hartree: {of}, from {integrals}")
        _say_state(state)


def _state(data: Wavefunction) -> dict[str, Any]:
    """What belongs to the state as a whole. What cannot be had is None, and a note says why."""
    state = dict.fromkeys(["spin_square", "spin_square_of", "dipole", "density"])
    state["stored_energy"] = data.get("state.energy")
    try:
        state["spin_square"], state["spin_square_of"] = _physics.spin_square_and_source(data)
    except DataError as reason:
        _physics.add_note(data, f"no <S^2>: {reason}")
    try:
        gamma, state["density"] = _physics.one_body_density(data)
        state["dipole"] = _physics.dipole_moment(data, gamma)
    except DataError as reason:
        _physics.add_note(data, f"no dipole: {reason}")
    return state


def _fixed(number: float) -> str:
    """Adding 0 turns the -0 of rounding into 0."""
    return f"{round(float(number), 6) + 0.0:.6f}"


def _say_state(state: dict[str, Any]) -> None:
    if state["stored_energy"] is not None:
        say(f"stored energy: {state['stored_energy']:.10f} hartree")
    if state["spin_square"] is not None:
        say(f"<S^2>: {_fixed(state['spin_square'])}, of {state['spin_square_of']}")
    if state["dipole"] is not None:
        components = " ".join(map(_fixed, state["dipole"]))
        debye = float(np.linalg.norm(state["dipole"])) * _physics.DEBYE_PER_ATOMIC_UNIT
        say(f"dipole: {components} e bohr, {_fixed(debye)} debye, from {state['density']}")
