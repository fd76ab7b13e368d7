"""trexio check: whether the physics of a file is right."""

from __future__ import annotations

from argparse import ArgumentTypeError, Namespace
from collections import Counter
from pathlib import Path
from typing import Any

from .. import checks, formats
from .._binding import Error
from .._file import File
from .._model import Wavefunction
from ..basis import TOLERANCE
from ._printing import complain, say, say_json, tell_notes
from ._shared_arguments import add_command, add_json_option, tolerance

FOUND_A_FAULT = 1
UNREADABLE = 2


def add_commands(commands: Any) -> None:
    parser = add_command(commands, check)
    parser.add_argument("files", metavar="FILE", nargs="+", help="TREXIO, or any format of convert")
    parser.add_argument(
        "--tolerance", type=tolerance, default=TOLERANCE, help="default: %(default)s"
    )
    parser.add_argument(
        "--quadrature", action="store_true", help="also integrate a Gaussian basis on a grid"
    )
    parser.add_argument("--strict", action="store_true", help="exit with 1 on a warning too")
    parser.add_argument(
        "--all", action="store_true", help="also run the checks that take over ten seconds"
    )
    parser.add_argument(
        "--require",
        metavar="NAME",
        type=check_name,
        action="append",
        help="fail if this check is skipped; may be repeated",
    )
    add_json_option(parser)


def check_name(text: str) -> str:
    """In any case, and with hyphens or underscores for spaces."""

    def plain(name: str) -> str:
        return name.lower().replace("-", " ").replace("_", " ")

    for name in checks.CHECKS:
        if plain(name) == plain(text):
            return name
    raise ArgumentTypeError(f"no check is named '{text}'; there are: {', '.join(checks.CHECKS)}")


def check(options: Namespace) -> int:
    """check the physics of files; exit 1 if a check fails"""
    if len(options.files) == 1:
        return _check_file(options.files[0], options)
    statuses = []
    for name in options.files:
        if not options.json:
            say(f"{name}:")
        try:
            statuses.append(_check_file(name, options))
        except (Error, OSError) as error:
            complain(str(error))
            statuses.append(UNREADABLE)
            if options.json:
                say_json({"file": name, "ok": False, "unreadable": str(error)})
    if not options.json:
        counts = Counter(statuses)
        faulty, unreadable = counts[FOUND_A_FAULT], counts[UNREADABLE]
        say(f"{len(statuses)} files: {counts[0]} ok, {faulty} not ok, {unreadable} unreadable")
    return max(statuses)


def _source(name: str) -> str | Wavefunction:
    """The checks open a TREXIO file themselves, as they report the fields that cannot be read."""
    try:
        File(name).close()
    except Error:
        if not Path(name).is_file():
            raise
        imported = formats.read_state(name, unchecked=True)
        if imported.other_states:
            count = len(imported.other_states) + 1
            imported.notes.append(f"of {count} states, only the first is checked in full")
        tell_notes(imported.notes)
        return imported
    return name


def _check_file(name: str, options: Namespace) -> int:
    outcomes = checks.examine(
        _source(name), options.tolerance, quadrature=options.quadrature, everything=options.all
    )
    results = [_held_to(options.require or [], outcome.result) for outcome in outcomes]
    counts = Counter(result.status for result in results)
    is_ok = counts["failed"] == 0 and not (options.strict and counts["warning"] > 0)
    untested = _untested(outcomes)
    if options.json:
        report = {
            "file": name,
            "tolerance": options.tolerance,
            "ok": is_ok,
            "checks": [result._asdict() for result in results],
            "untested": untested,
        }
        say_json(report)
    else:
        say(*map(_result_line, results), _last_line(counts, untested))
    return 0 if is_ok else FOUND_A_FAULT


def _held_to(required: list[str], result: checks.Result) -> checks.Result:
    if result.status == "skipped" and result.name in required:
        return result._replace(status="failed", detail=f"required, but skipped: {result.detail}")
    return result


def _untested(outcomes: list[checks.Outcome]) -> dict[str, list[str]]:
    """The names of the checks that each missing extra, or --all, would let run."""
    untested: dict[str, list[str]] = {}
    for outcome in outcomes:
        if outcome.wants:
            untested.setdefault(outcome.wants, []).append(outcome.result.name)
    return untested


def _result_line(result: checks.Result) -> str:
    error = "" if result.error is None else f"{result.error:.1e}"
    return f"{result.status:<8} {result.name:<23} {error:<8} {result.detail}".rstrip()


def _last_line(counts: Counter[str], untested: dict[str, list[str]]) -> str:
    parts = [
        f"{counts['passed']} passed, {counts['warning']} warned, {counts['failed']} failed, "
        f"{counts['skipped']} skipped"
    ]
    for wanted, names in untested.items():
        parts.append(f"untested without {wanted}: {', '.join(names)}")
    return "; ".join(parts)
