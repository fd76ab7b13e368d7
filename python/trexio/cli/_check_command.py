"""trexio check: whether the physics of a file is right."""

from __future__ import annotations

from argparse import ArgumentTypeError, Namespace
from collections import Counter
from typing import Any

from .. import checks, formats
from .._binding import Error
from .._model import Wavefunction
from .._support import DataError
from ..basis import TOLERANCE
from ._printing import complain, say, say_json, tell_notes
from ._shared_arguments import add_command, add_force_option, add_json_option, tolerance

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
    parser.add_argument(
        "--fix",
        metavar="OUT",
        help="write a copy with the mistakes undone, if just one repair makes the checks pass",
    )
    add_force_option(parser)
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
    if options.fix is not None:
        return _fix_file(options)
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
    if formats.format_of(name) == "trexio":
        return name
    imported = formats.read_state(name, unchecked=True)
    if imported.other_states:
        count = len(imported.other_states) + 1
        imported.notes.append(f"of {count} states, only the first is checked in full")
    tell_notes(imported.notes)
    return imported


def _fix_file(options: Namespace) -> int:
    """The report is that of the copy if one is written, and else that of the file."""
    if len(options.files) > 1:
        raise DataError("--fix takes one file")
    (name,) = options.files
    undone: list[checks.Undone] = []
    refusal = None
    try:
        undone = formats.fix(
            name,
            options.fix,
            options.tolerance,
            quadrature=options.quadrature,
            everything=options.all,
            force=options.force,
        )
    except checks.NoRepair as reason:
        refusal = str(reason)
    facts = {
        "source": name,
        "written": bool(undone),
        "undone": [step._asdict() for step in undone],
        "refusal": refusal,
    }
    status = _check_file(options.fix if undone else name, options, {"fix": facts})
    if not options.json:
        say(*map(_undone_line, undone))
        if undone:
            say(f"{options.fix} is written; the checks above are of that copy")
        elif refusal is None:
            say(f"there is nothing to undo, so {options.fix} is not written")
    if refusal is None:
        return status
    complain(f"{options.fix} is not written: {refusal}")
    return FOUND_A_FAULT


def _undone_line(step: checks.Undone) -> str:
    state = f" of state {step.state}" if step.state else ""
    return f"undone in {', '.join(step.fields)}{state}: {step.mistake}"


def _check_file(name: str, options: Namespace, more: dict[str, Any] | None = None) -> int:
    """`more` goes into the JSON object."""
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
        say_json(report | (more or {}))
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
