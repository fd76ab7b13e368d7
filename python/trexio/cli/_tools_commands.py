"""The commands of trexio-tools, so that scripts written for it keep working."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

from .. import checks, formats
from .._support import locate
from ..basis import TOLERANCE
from ._printing import say, tell_notes
from ._shared_arguments import add_command

BACK_ENDS = ["hdf5", "text"]
BACK_ENDS_OR_AUTO = [*BACK_ENDS, "auto"]
IGNORED = "accepted, and not needed"


def add_commands(commands: Any) -> None:
    _add_check_options(add_command(commands, check_basis, "file"))
    _add_check_options(add_command(commands, check_mos, "file"))
    _add_convert_to_options(add_command(commands, convert_to, "file"))
    _add_convert_from_options(add_command(commands, convert_from, "file"))
    _add_convert_backend_options(add_command(commands, convert_backend))


def _add_check_options(parser: ArgumentParser) -> None:
    parser.add_argument("-n", "--n_points", type=int, help=IGNORED)
    parser.add_argument("-b", "--back_end", type=str.lower, choices=BACK_ENDS_OR_AUTO, help=IGNORED)


def _add_convert_to_options(parser: ArgumentParser) -> None:
    types = ["molden", "fcidump", "cartesian", "spherical"]
    parser.add_argument("-t", "--type", required=True, type=str.lower, choices=types)
    parser.add_argument("-y", "--spin_order", default="block", choices=["block", "interleave"])
    parser.add_argument("-o", "--output", required=True)
    _add_overwrite_option(parser)


def _add_convert_from_options(parser: ArgumentParser) -> None:
    parser.add_argument("-t", "--type", required=True, type=str.lower)
    parser.add_argument("-x", "--motype", metavar="MO_TYPE")
    parser.add_argument("-S", "--state_suffix", default="state")
    parser.add_argument("-i", "--input", required=True)
    _add_back_end_option(parser)
    _add_overwrite_option(parser)


def _add_convert_backend_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-s", "--back_end_from", type=str.lower, choices=BACK_ENDS_OR_AUTO, help=IGNORED
    )
    parser.add_argument("-j", "--json", help=IGNORED)
    parser.add_argument("-i", "--input", required=True)
    _add_back_end_option(parser)
    parser.add_argument("-o", "--output", required=True)
    _add_overwrite_option(parser)


def _add_back_end_option(parser: ArgumentParser) -> None:
    parser.add_argument("-b", "--back_end", type=str.lower, choices=BACK_ENDS, default="hdf5")


def _add_overwrite_option(parser: ArgumentParser) -> None:
    parser.add_argument("-w", "--overwrite", "--force", action="store_true")


def check_basis(options: Namespace) -> int:
    """as in trexio-tools: the error of the stored AO overlap"""
    return _report_norm(options.file, of_orbitals=False)


def check_mos(options: Namespace) -> int:
    """as in trexio-tools: how far the MOs are from orthonormal"""
    return _report_norm(options.file, of_orbitals=True)


def _report_norm(path: str, *, of_orbitals: bool) -> int:
    norm, largest = checks.overlap_error_norm(path, of_orbitals=of_orbitals)
    say(f"Norm of the error: {norm:.6e}")
    return 0 if largest <= TOLERANCE else 1


def convert_to(options: Namespace) -> None:
    """as in trexio-tools: export, or transform the AOs"""
    choices: dict[str, Any]
    if options.type in ("cartesian", "spherical"):
        back_end = "text" if locate(options.file).is_dir() else "hdf5"
        choices = {"to": back_end, "cartesian": options.type == "cartesian"}
    else:
        choices = {"to": options.type, "spin_order": options.spin_order}
    notes = formats.convert(options.file, options.output, force=options.overwrite, **choices)
    tell_notes(notes)


def convert_from(options: Namespace) -> None:
    """as in trexio-tools: import another program's output"""
    choices = {
        "source_format": options.type,
        "force": options.overwrite,
        "orbital_set": options.motype,
        "state_suffix": options.state_suffix,
    }
    notes = formats.convert(options.input, options.file, to=options.back_end, **choices)
    tell_notes(notes)


def convert_backend(options: Namespace) -> None:
    """as in trexio-tools: copy to the other back end"""
    notes = formats.convert(
        options.input,
        options.output,
        source_format="trexio",
        to=options.back_end,
        force=options.overwrite,
    )
    tell_notes(notes)
