"""trexio convert: imports, exports, and copies to the other back end."""

from __future__ import annotations

import dataclasses
from argparse import ArgumentParser, Namespace
from typing import Any

from .. import formats
from ._printing import tell_notes
from ._shared_arguments import ORBITAL_HELP, add_command, add_force_option

NOT_WHOLE = 1


def add_commands(commands: Any) -> None:
    parser = add_command(commands, convert, "input", "output")
    parser.add_argument(
        "--salvage",
        action="store_true",
        help="copy what is sound out of a damaged TREXIO file; exit 1 if the copy is not whole",
    )
    _add_ao_options(parser)
    add_file_options(parser)


def add_file_options(parser: ArgumentParser) -> None:
    """Those of any command that reads one format and writes another."""
    _add_format_options(parser)
    _add_import_options(parser)
    _add_export_options(parser)
    add_force_option(parser)


def _add_format_options(parser: ArgumentParser) -> None:
    readable = "trexio, fchk, gaussian, gamess, molden, wfn, wfx, mwfn, orca, fcidump, pyscf or xyz"
    writable = "hdf5, text, molden, fchk, wfx, fcidump, qmcpack, casino, xyz, cube or html"
    parser.add_argument(
        "--from", dest="source_format", metavar="FORMAT", help=f"{readable} (default: by content)"
    )
    parser.add_argument("--to", metavar="FORMAT", help=f"{writable} (default: by name)")
    parser.add_argument(
        "--compress",
        dest="compression",
        action="store_const",
        const=1,
        help="compress an HDF5 file",
    )
    parser.add_argument(
        "--precision",
        type=float,
        metavar="EPS",
        help="round two-electron integrals, two-body RDMs and amplitudes to this absolute error, "
        "and drop the zeros (default: keep them exact)",
    )


def _add_ao_options(parser: ArgumentParser) -> None:
    either = parser.add_mutually_exclusive_group()
    either.add_argument(
        "--cartesian", action="store_const", const=True, help="transform to Cartesian AOs"
    )
    either.add_argument(
        "--spherical",
        dest="cartesian",
        action="store_const",
        const=False,
        help="transform to spherical AOs",
    )


def _add_import_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("imports")
    group.add_argument(
        "--unchecked", action="store_true", help="write what fails the checks, with a note"
    )
    group.add_argument(
        "--verify", action="store_true", help="also recompute the energy, where the method allows"
    )
    group.add_argument(
        "--step",
        type=int,
        help="of a file with several jobs or geometries: from 0, or -1 for the last",
    )
    group.add_argument(
        "--orbital-set",
        metavar="NAME",
        help="GAMESS: scf, mcscf, natural, guess or localized; Gaussian: scf or natural; "
        "PySCF: scf or mcscf",
    )
    group.add_argument(
        "--state-suffix",
        metavar="TEXT",
        help="in the file names of further states (default: state)",
    )
    group.add_argument(
        "--basis", metavar="NAME_OR_FILE", help="xyz: the basis set to add, with its ECPs"
    )
    group.add_argument("--charge", type=int, help="xyz, Molden: of the molecule")
    group.add_argument(
        "--multiplicity",
        type=int,
        help="xyz, Molden, PySCF, wfn: 2S + 1, if the file does not tell",
    )
    group.add_argument(
        "--functional",
        metavar="NAME",
        help="HF or a density functional, for a file that does not tell its method",
    )
    group.add_argument("--frame", type=int, help="xyz: from 0, or -1 for the last (default: 0)")
    group.add_argument(
        "--unit",
        choices=formats.UNITS,
        help="of the coordinates: xyz (default: angstrom), or Molden without a unit",
    )


def _add_export_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("exports")
    group.add_argument(
        "--spin-order",
        choices=["block", "interleave"],
        help="FCIDUMP: of unrestricted orbitals (default: interleave)",
    )
    group.add_argument("--orbital", help=f"cube: {ORBITAL_HELP}")
    group.add_argument(
        "--spacing",
        type=float,
        metavar="BOHR",
        help=f"cube: between points (default: {formats.Options.spacing})",
    )


def file_choices(options: Namespace) -> dict[str, Any]:
    """The keywords of add_file_options. One that was not given is None, and keeps its default."""
    keywords = {"source_format", "to", "force"}
    keywords |= {field.name for field in dataclasses.fields(formats.Options)}
    given = {name: value for name, value in vars(options).items() if value is not None}
    return {name: value for name, value in given.items() if name in keywords}


def convert(options: Namespace) -> int:
    """convert between TREXIO and the formats of other programs"""
    notes = formats.convert(
        options.input,
        options.output,
        cartesian=options.cartesian,
        salvage=options.salvage,
        **file_choices(options),
    )
    tell_notes(notes)
    return NOT_WHOLE if options.salvage and notes else 0
