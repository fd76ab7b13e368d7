"""The commands, with their flags and positional arguments."""

import argparse
from unittest import mock

from trexio import cli

from .compatibility import ACCEPTS, ANY_TEXT, NEEDS, NOTHING

NO_VALUE, ONE_VALUE, MANY_VALUES = "takes no value", "takes one value", "takes many values"
ARITIES = {
    0: [NO_VALUE],
    1: [ONE_VALUE],
    None: [ONE_VALUE],
    "?": [NO_VALUE, ONE_VALUE],
    "+": [ONE_VALUE, MANY_VALUES],
    "*": [NO_VALUE, ONE_VALUE, MANY_VALUES],
}
# A converter may be private, so it is described by the samples that it lets through.
NUMBERS = {"whole numbers": "1", "negative numbers": "-1", "fractions": "0.5"}


class _Captured(BaseException):
    """Passes any handler of errors in the command."""


def trexio_parser():
    """The parser that the command builds, caught when it is about to be used."""

    def capture(parser, *_, **__):
        raise _Captured(parser)

    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", capture):
        try:
            cli.main(["--help"])
        except _Captured as captured:
            return captured.args[0]
    raise AssertionError("trexio.cli.main used no ArgumentParser")


def facts(parser, command="trexio"):
    needed = []
    position = 0
    for action in parser._actions:
        if action.nargs == argparse.PARSER:
            for name, subparser in action.choices.items():
                yield from facts(subparser, f"{command} {name}")
            continue
        spellings = action.option_strings
        if not spellings:
            position += 1
            spellings = [f"#{position}"]
            yield f"{command} #{position}: stands for {action.metavar or action.dest.upper()}"
        if action.required:
            needed.append("|".join(spellings))
        for spelling in spellings:
            yield from (f"{command} {spelling}: {fact}" for fact in _argument_facts(action))
    yield f"{command}: {NEEDS}{' '.join(sorted(needed)) or NOTHING}"


def _argument_facts(action):
    yield from ARITIES.get(action.nargs, [f"takes {action.nargs} values"])
    if action.nargs == 0:
        return
    if not action.required:
        yield f"defaults to {action.default!r}"
    if action.choices:
        choices = list(map(str, action.choices))
        spellings = choices + [choice.upper() for choice in choices]
        yield from (f"{ACCEPTS}{text}" for text in spellings if _accepts(action, text))
    elif _accepts(action, "word"):
        yield ANY_TEXT
    else:
        yield from (f"{ACCEPTS}{kind}" for kind, text in NUMBERS.items() if _accepts(action, text))


def _accepts(action, text):
    try:
        value = action.type(text) if action.type else text
    except (ValueError, argparse.ArgumentTypeError):
        return False
    return action.choices is None or value in action.choices
