"""Each command: its arguments, and a call of the function that does the work."""

from __future__ import annotations

import dataclasses
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import checks, formats, wavefunction
from ..basis import TOLERANCE
from ._printing import say, say_json, summary_lines, tell_notes, value_lines

ORBITAL_HELP = "homo, lumo or a number from 0 (default: the density)"


def add_command(
    commands: Any, run: Callable[[Namespace], int | None], *positionals: str
) -> ArgumentParser:
    """The function gives the command its name and its help."""
    parser: ArgumentParser = commands.add_parser(
        run.__name__.replace("_", "-"), help=run.__doc__, description=run.__doc__
    )
    parser.set_defaults(run=run)
    for name in positionals:
        parser.add_argument(name, metavar=name.upper())
    return parser


def tolerance(text: str) -> float:
    if not float(text) >= 0:
        raise ArgumentTypeError("a tolerance cannot be negative")
    return float(text)


def show(options: Namespace) -> None:
    """summarise a file, or print one field"""
    if options.field is None:
        facts = checks.summary(options.file)
        say_json(facts) if options.json else say(*summary_lines(facts))
        return
    value = checks.field_value(options.file, options.field)
    if options.json:
        say_json(dict(zip(("indices", "values"), value)) if isinstance(value, tuple) else value)
    else:
        for line in value_lines(value):
            say(line)


def diff(options: Namespace) -> int:
    """list the fields in which two files differ; exit 1 if any does"""
    differences = checks.diff(options.a, options.b, options.tolerance)
    say_json(differences) if options.json else say(
        *(f"{name}: {how}" for name, how in differences.items())
    )
    return int(bool(differences))


def check(options: Namespace) -> int:
    """check the physics of a file; exit 1 if a check fails"""
    results = checks.check(options.file, options.tolerance, quadrature=options.quadrature)
    has_failed = any(result.status == "failed" for result in results)
    if options.json:
        say_json(
            {
                "file": options.file,
                "tolerance": options.tolerance,
                "ok": not has_failed,
                "checks": [r._asdict() for r in results],
            }
        )
    else:
        for name, status, error, detail in results:
            say(
                f"{status:<8} {name:<23} {'' if error is None else f'{error:.1e}':<8} {detail}".rstrip()
            )
    return int(has_failed)


def energy(options: Namespace) -> None:
    """compute the energy of the wave function"""
    data = wavefunction.load_state(options.file)
    results = wavefunction.energies(data)
    tell_notes(data.notes)
    if options.json:
        say_json([result._asdict() for result in results])
    else:
        say(
            *(
                f"{hartree:.10f} hartree: {of}, from {integrals}"
                for of, hartree, integrals in results
            )
        )


def convert(options: Namespace) -> None:
    """convert between TREXIO and the formats of other programs"""
    names = {field.name for field in dataclasses.fields(formats.Options)} | {
        "source_format",
        "to",
        "force",
        "cartesian",
    }
    choices = {
        name: value for name, value in vars(options).items() if name in names and value is not None
    }
    tell_notes(formats.convert(options.input, options.output, **choices))


def merge(options: Namespace) -> None:
    """join the streams of parts that several processes wrote"""
    formats.merge(
        options.parts,
        options.output,
        to=options.to,
        force=options.force,
        compression=options.compress,
    )


def plot(options: Namespace) -> None:
    """draw an orbital, the density or the CI weights as a PNG"""
    path = options.output or f"{Path(options.file).absolute().stem}.png"
    choices = {
        name: getattr(options, name) for name in ("orbital", "weights", "plane", "offset", "force")
    }
    formats.plot(wavefunction.load_state(options.file), path, **choices)
    say(path)


def _add_convert(commands: Any) -> ArgumentParser:
    parser = add_command(commands, convert, "input", "output")
    add = parser.add_argument
    add(
        "--from",
        dest="source_format",
        metavar="FORMAT",
        help="trexio, fchk, gaussian, gamess, molden, orca, fcidump, pyscf or xyz (default: by content)",
    )
    add(
        "--to", metavar="FORMAT", help="hdf5, text, molden, fcidump, xyz or cube (default: by name)"
    )
    add(
        "--compress",
        dest="compression",
        action="store_const",
        const=1,
        help="compress an HDF5 file",
    )
    form = parser.add_mutually_exclusive_group().add_argument
    form("--cartesian", action="store_const", const=True, help="transform to Cartesian AOs")
    form(
        "--spherical",
        dest="cartesian",
        action="store_const",
        const=False,
        help="transform to spherical AOs",
    )
    add = parser.add_argument_group("imports").add_argument
    add("--unchecked", action="store_true", help="write orbitals that are not orthonormal")
    add(
        "--orbital-set",
        metavar="NAME",
        help="GAMESS, PySCF: scf, mcscf, natural, guess or localized",
    )
    add(
        "--state-suffix",
        metavar="TEXT",
        help="in the file names of further states (default: state)",
    )
    add("--basis", metavar="NAME_OR_FILE", help="xyz: the basis set to add, with its ECPs")
    add("--charge", type=int, help="xyz, Molden: of the molecule")
    add("--multiplicity", type=int, help="xyz, Molden: 2S + 1 (default: the lowest)")
    add("--frame", type=int, help="xyz: from 0, or -1 for the last (default: 0)")
    add = parser.add_argument_group("exports").add_argument
    add(
        "--spin-order",
        choices=["block", "interleave"],
        help="FCIDUMP: of unrestricted orbitals (default: interleave)",
    )
    add("--orbital", help=f"cube: {ORBITAL_HELP}")
    add(
        "--spacing",
        type=float,
        metavar="BOHR",
        help=f"cube: between points (default: {formats.Options.spacing})",
    )
    return parser


def _add_merge(commands: Any) -> ArgumentParser:
    parser = add_command(commands, merge)
    parser.add_argument("parts", nargs="+", metavar="PART")
    parser.add_argument("output", metavar="OUTPUT")
    parser.add_argument("--to", choices=["hdf5", "text"], help="default: by name")
    parser.add_argument("--compress", action="store_true", help="compress an HDF5 file")
    return parser


def _add_plot(commands: Any) -> ArgumentParser:
    parser = add_command(commands, plot, "file")
    parser.add_argument("-o", "--output", metavar="PNG", help="default: the file's name, here")
    subject = parser.add_mutually_exclusive_group()
    subject.add_argument("--orbital", help=ORBITAL_HELP)
    subject.add_argument("--weights", action="store_true", help="the weights of the determinants")
    parser.add_argument(
        "--plane", choices=["xy", "xz", "yz"], help="default: the one that shows most"
    )
    parser.add_argument(
        "--offset", type=float, metavar="BOHR", help="default: the middle of the molecule"
    )
    return parser


def add_commands(commands: Any) -> None:
    showing = add_command(commands, show, "file")
    showing.add_argument(
        "field", nargs="?", metavar="FIELD", help="such as nucleus.coord or 'mo.coefficient[0,:5]'"
    )
    comparing = add_command(commands, diff, "a", "b")
    comparing.add_argument("--tolerance", type=tolerance, default=0, help="absolute (default: 0)")
    checking = add_command(commands, check, "file")
    checking.add_argument(
        "--tolerance", type=tolerance, default=TOLERANCE, help="default: %(default)s"
    )
    checking.add_argument(
        "--quadrature", action="store_true", help="also integrate a Gaussian basis on a grid"
    )
    for parser in (showing, comparing, checking, add_command(commands, energy, "file")):
        parser.add_argument("--json", action="store_true", help="print JSON")
    for parser in (_add_convert(commands), _add_merge(commands), _add_plot(commands)):
        parser.add_argument("--force", action="store_true", help="replace the output if it exists")
