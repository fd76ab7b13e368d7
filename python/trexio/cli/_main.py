"""Parses the command line, and turns every ending into one line and an exit status."""

from __future__ import annotations

import argparse
import importlib
import io
import os
import re
import signal
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from .._binding import Error, hdf5_version
from .._constants import TREXIO_PACKAGE_VERSION
from .._remote import without_secrets
from .._support import progress_on_terminal, wants_traceback
from ._printing import complain
from ._signals import SIGNALLED, ending_on_signals
from ._urls import resolve_urls

# In the order of the help. Each of these modules has a function add_commands(commands).
COMMAND_MODULES = [
    "_show_command",
    "_diff_command",
    "_check_command",
    "_energy_command",
    "_convert_command",
    "_extract_command",
    "_field_commands",
    "_merge_command",
    "_recover_command",
    "_plot_command",
    "_tools_commands",
]

LATER_OPTIONS = ("--step", "--storage-options", "--unit")

CANNOT_PROCEED = 2


class _Parser(argparse.ArgumentParser):
    def _get_option_tuples(self, option_string: str) -> Any:
        """An abbreviation keeps the meaning that it had before these options came."""
        matches = super()._get_option_tuples(option_string)
        return [match for match in matches if match[1] not in LATER_OPTIONS] or matches

    def error(self, message: str) -> NoReturn:
        message = re.sub(r"\S+://\S+", lambda url: without_secrets(url[0]), message)
        message = re.sub(r"\{.*", "{...}", message, flags=re.DOTALL)  # misplaced storage options
        complain(f"{message} (see {self.prog} --help)")
        sys.exit(CANNOT_PROCEED)


class _Version(argparse.Action):
    def __call__(self, *_: Any, **__: Any) -> None:
        hdf5 = hdf5_version()
        storage = f"HDF5 {hdf5}" if hdf5 else "built without HDF5"
        print(f"trexio {TREXIO_PACKAGE_VERSION} (independent implementation), {storage}")
        sys.exit()


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="trexio",
        description="Look inside TREXIO files, convert them, and check their physics.",
    )
    parser.add_argument(
        "--version", action=_Version, nargs=0, help="show the versions of TREXIO and HDF5"
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in COMMAND_MODULES:
        module = importlib.import_module(f".{name}", __package__)
        module.add_commands(commands)
    return parser


def _prepare_terminal() -> None:
    """Escapes the characters that the output cannot encode."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _in_plain_words(error: OSError) -> str:
    """Without Python's [Errno 2]."""
    problem = error.strerror or str(error)
    return f"{error.filename}: {problem}" if error.filename else problem


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command, and returns its exit status."""
    options = _parser().parse_args(arguments)
    _prepare_terminal()
    with ending_on_signals(process_ends_too=arguments is None):
        return _run(options)


def _run(options: argparse.Namespace) -> int:
    try:
        resolve_urls(options)
        with progress_on_terminal():
            status: int = options.run(options) or 0
        sys.stdout.flush()
        return status
    except KeyboardInterrupt as interruption:
        complain("interrupted")
        signal_number = interruption.args[0] if interruption.args else signal.SIGINT
        return SIGNALLED + int(signal_number)
    except BrokenPipeError:
        # Python flushes the output once more as it exits, which would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return SIGNALLED + signal.SIGPIPE
    except Error as error:
        complain(str(error))
    except OSError as error:
        complain(_in_plain_words(error))
    except MemoryError:
        complain("out of memory")
    except Exception:  # data so odd that no rule above foresaw them
        if wants_traceback():
            raise
        complain("cannot go on with this input (TREXIO_TRACEBACK=1 shows where)")
    return CANNOT_PROCEED
