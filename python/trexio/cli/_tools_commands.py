"""The commands of trexio-tools, so that scripts written for it keep working."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from .. import checks, formats
from ..basis import TOLERANCE
from ._commands import add_command
from ._printing import say, tell_notes

BACK_ENDS = ["hdf5", "text", "auto"]
IGNORED = "accepted, and not needed"


def _report_norm(options: Namespace, of_orbitals: bool) -> int:
    norm, largest = checks.overlap_error_norm(options.file, of_orbitals=of_orbitals)
    say(f"Norm of the error: {norm:.6e}")
    return int(not largest <= TOLERANCE)


def check_basis(options: Namespace) -> int:
    """as in trexio-tools: the error of the stored AO overlap"""
    return _report_norm(options, False)


def check_mos(options: Namespace) -> int:
    """as in trexio-tools: how far the MOs are from orthonormal"""
    return _report_norm(options, True)


def convert_to(options: Namespace) -> None:
    """as in trexio-tools: export, or transform the AOs"""
    choices: dict[str, Any] = {"to": options.type, "spin_order": options.spin_order}
    if options.type in ("cartesian", "spherical"):
        choices = {
            "to": "text" if Path(options.file).is_dir() else "hdf5",
            "cartesian": options.type == "cartesian",
        }
    tell_notes(formats.convert(options.file, options.output, force=options.overwrite, **choices))


def convert_from(options: Namespace) -> None:
    """as in trexio-tools: import another program's output"""
    choices = {
        "source_format": options.type,
        "force": options.overwrite,
        "orbital_set": options.motype,
        "state_suffix": options.state_suffix,
    }
    tell_notes(formats.convert(options.input, options.file, to=options.back_end, **choices))


def convert_backend(options: Namespace) -> None:
    """as in trexio-tools: copy to the other back end"""
    tell_notes(
        formats.convert(
            options.input,
            options.output,
            source_format="trexio",
            to=options.back_end,
            force=options.overwrite,
        )
    )


def add_commands(commands: Any) -> None:
    for run in (check_basis, check_mos):
        add = add_command(commands, run, "file").add_argument
        add("-n", "--n_points", type=int, help=IGNORED)
        add("-b", "--back_end", type=str.lower, choices=BACK_ENDS, help=IGNORED)

    exporting, importing = (
        add_command(commands, run, "file") for run in (convert_to, convert_from)
    )
    copying = add_command(commands, convert_backend)
    exporting.add_argument(
        "-t",
        "--type",
        required=True,
        type=str.lower,
        choices=["molden", "fcidump", "cartesian", "spherical"],
    )
    exporting.add_argument("-y", "--spin_order", default="block", choices=["block", "interleave"])
    importing.add_argument("-t", "--type", required=True, type=str.lower)
    importing.add_argument("-x", "--motype", metavar="MO_TYPE")
    importing.add_argument("-S", "--state_suffix", default="state")
    copying.add_argument("-s", "--back_end_from", type=str.lower, choices=BACK_ENDS, help=IGNORED)
    copying.add_argument("-j", "--json", help=IGNORED)
    for parser in (importing, copying):
        parser.add_argument("-i", "--input", required=True)
        parser.add_argument(
            "-b", "--back_end", type=str.lower, choices=BACK_ENDS[:2], default="hdf5"
        )
    for parser in (exporting, copying):
        parser.add_argument("-o", "--output", required=True)
    for parser in (exporting, importing, copying):
        parser.add_argument("-w", "--overwrite", "--force", action="store_true")
