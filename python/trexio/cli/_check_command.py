"""trexio check: whether the physics of a file is right."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from .. import checks
from ..basis import TOLERANCE
from ._printing import say, say_json
from ._shared_arguments import add_command, add_json_option, tolerance


def add_commands(commands: Any) -> None:
    parser = add_command(commands, check, "file")
    parser.add_argument(
        "--tolerance", type=tolerance, default=TOLERANCE, help="default: %(default)s"
    )
    parser.add_argument(
        "--quadrature", action="store_true", help="also integrate a Gaussian basis on a grid"
    )
    add_json_option(parser)


def check(options: Namespace) -> int:
    """check the physics of a file; exit 1 if a check fails"""
    results = checks.check(options.file, options.tolerance, quadrature=options.quadrature)
    has_failed = any(result.status == "failed" for result in results)
    if options.json:
        report = {
            "file": options.file,
            "tolerance": options.tolerance,
            "ok": not has_failed,
            "checks": [result._asdict() for result in results],
        }
        say_json(report)
    else:
        for result in results:
            say(_result_line(result))
    return 1 if has_failed else 0


def _result_line(result: checks.Result) -> str:
    error = "" if result.error is None else f"{result.error:.1e}"
    return f"{result.status:<8} {result.name:<23} {error:<8} {result.detail}".rstrip()
