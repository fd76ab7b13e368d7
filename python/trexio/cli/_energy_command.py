"""trexio energy: the energy of the wave function in a file."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from .. import wavefunction
from ._printing import say, say_json, tell_notes
from ._shared_arguments import add_command, add_json_option


def add_commands(commands: Any) -> None:
    parser = add_command(commands, energy, "file")
    add_json_option(parser)


def energy(options: Namespace) -> None:
    """compute the energy of the wave function"""
    data = wavefunction.load_state(options.file)
    results = wavefunction.energies(data)
    tell_notes(data.notes)
    if options.json:
        say_json([result._asdict() for result in results])
    else:
        for of, hartree, integrals in results:
            say(f"{hartree:.10f} hartree: {of}, from {integrals}")
