"""trexio plot: a picture of an orbital, the density or the CI weights."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from .. import formats
from .._support import locate
from ._printing import say, tell_notes
from ._shared_arguments import ORBITAL_HELP, add_command, add_force_option


def add_commands(commands: Any) -> None:
    parser = add_command(commands, plot, "file")
    parser.add_argument("-o", "--output", metavar="PNG", help="default: the file's name, here")
    subject = parser.add_mutually_exclusive_group()
    subject.add_argument("--orbital", help=ORBITAL_HELP)
    subject.add_argument("--weights", action="store_true", help="the weights of the determinants")
    place = parser.add_mutually_exclusive_group()
    place.add_argument(
        "--plane", choices=["xy", "xz", "yz"], help="default: any plane that shows the subject well"
    )
    place.add_argument(
        "--atoms", type=int, nargs=3, metavar="N", help="the plane through three atoms, from 0"
    )
    parser.add_argument(
        "--offset",
        type=float,
        metavar="BOHR",
        help="the third coordinate of --plane (default: the middle of the molecule), "
        "or the height above --atoms",
    )
    add_force_option(parser)


def plot(options: Namespace) -> None:
    """draw an orbital, the density, the spin density or the CI weights as a PNG"""
    path = options.output or f"{locate(options.file).absolute().stem}.png"
    data = formats.read_state(options.file)
    choices = {
        "orbital": options.orbital,
        "weights": options.weights,
        "plane": options.plane,
        "atoms": options.atoms,
        "offset": options.offset,
    }
    formats.plot(data, path, force=options.force, **choices)
    tell_notes(data.notes)
    say(path)
