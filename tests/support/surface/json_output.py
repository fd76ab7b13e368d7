"""The keys of what the commands print with --json, and the types of their values."""

import io
import json
from contextlib import redirect_stdout

import trexio
from trexio import cli

from .command_line import NO_VALUE
from .hydrogen import hydrogen_file

# Words in capitals stand for the files that `facts` makes.
CALLS = [
    "check FILE",
    "check HALVED --fix FIXED",
    "check DAMAGED --fix FIXED --force",
    "diff FILE OTHER",
    "energy FILE",
    "show FILE",
    "show DAMAGED",
    "show FILE mo.num",
    "show FILE mo_2e_int.eri",
    "show FILE nucleus.coord",
]
# A mistake that `check --fix` undoes, in a file that is otherwise sound.
HALVED = {"mo.occupation": [1, 0]}
TYPES = {
    dict: "an object",
    list: "a list",
    str: "a string",
    bool: "a boolean",
    int: "a number",
    float: "a number",
}


def facts():
    with (
        hydrogen_file() as path,
        hydrogen_file({"mo.type": "UHF"}) as other,
        hydrogen_file() as damaged,
        hydrogen_file(HALVED) as halved,
    ):
        _damage(damaged)
        files = {"FILE": path, "OTHER": other, "DAMAGED": damaged}
        files |= {"HALVED": halved, "FIXED": halved.with_name("fixed")}
        for call in CALLS:
            printed = io.StringIO()
            with redirect_stdout(printed):
                cli.main([*(str(files.get(word, word)) for word in call.split()), "--json"])
            yield from value_facts(f"trexio {call} --json", json.loads(printed.getvalue()))


def _damage(path):
    """Makes arrays disagree with their dimension, which `show` reports under "error"."""
    with trexio.File(path, "u") as file:
        file["mo.num"] = 3


def value_facts(subject, value, place="$"):
    """Places are written as in JSONPath. A key that is the name of a field is data, and becomes *."""
    if value is None:
        return
    yield f"{subject}: {place} is {TYPES[type(value)]}"
    if isinstance(value, dict):
        for key, item in value.items():
            yield from value_facts(subject, item, f"{place}.{'*' if '.' in key else key}")
    elif isinstance(value, list):
        for item in value:
            yield from value_facts(subject, item, f"{place}[*]")


def commands_without_sample(command_facts):
    ending = f" --json: {NO_VALUE}"
    printing = {line.split()[1] for line in command_facts if line.endswith(ending)}
    return sorted(printing - {call.split()[0] for call in CALLS})
