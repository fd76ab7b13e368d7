"""Whether a released fact still holds: it is there word for word, or a wider one covers it."""

import ast
from collections import defaultdict
from typing import NamedTuple

CALL = "called with "
NEEDS = "needs only "
ACCEPTS = "accepts "
ANY_TEXT = f"{ACCEPTS}any text"
NOTHING = "nothing"


def broken(released, current):
    """The released lines that the current ones do not honour."""
    facts_of = defaultdict(list)
    for line in current:
        subject, fact = line.split(": ", 1)
        facts_of[subject].append(fact)

    def holds(line):
        subject, fact = line.split(": ", 1)
        return any(_covers(new, fact) for new in facts_of[subject])

    return [line for line in released if not holds(line)]


def _covers(new, old):
    if new == old:
        return True
    if new.startswith(CALL) and old.startswith(CALL):
        return _takes_every_call(_Signature.of(new), _Signature.of(old))
    if new.startswith(NEEDS) and old.startswith(NEEDS):
        return _needs_no_more(_needed(new), _needed(old))
    return new == ANY_TEXT and old.startswith(ACCEPTS)


def _needed(fact):
    """For each required argument of a command, the set of its spellings."""
    words = fact.removeprefix(NEEDS).split()
    return [set(word.split("|")) for word in words if word != NOTHING]


def _needs_no_more(new, old):
    return all(any(spellings & known for known in old) for spellings in new)


class _Parameter(NamedTuple):
    position: int | None  # None if it is passed by keyword only
    keyword: str | None  # None if it is passed by position only
    default: str | None  # source text; None if it is required


class _Signature(NamedTuple):
    parameters: list[_Parameter]
    has_args: bool
    has_kwargs: bool

    @classmethod
    def of(cls, fact):
        node = ast.parse(f"def f{fact.removeprefix(CALL)}: pass").body[0].args
        keywords = [None] * len(node.posonlyargs) + [argument.arg for argument in node.args]
        defaults = [None] * (len(keywords) - len(node.defaults)) + node.defaults
        parameters = [
            _Parameter(position, keyword, default and ast.unparse(default))
            for position, (keyword, default) in enumerate(zip(keywords, defaults))
        ]
        parameters += [
            _Parameter(None, argument.arg, default and ast.unparse(default))
            for argument, default in zip(node.kwonlyargs, node.kw_defaults)
        ]
        return cls(parameters, node.vararg is not None, node.kwarg is not None)


def _stands_for(new, old):
    return (
        old.position in (None, new.position)
        and old.keyword in (None, new.keyword)
        and old.default in (None, new.default)
    )


def _takes_every_call(new, old):
    if (old.has_args and not new.has_args) or (old.has_kwargs and not new.has_kwargs):
        return False
    added = list(new.parameters)
    for parameter in old.parameters:
        successor = next((other for other in added if _stands_for(other, parameter)), None)
        if successor is None:
            return False
        added.remove(successor)
    # A new positional parameter would take a value that went to *args.
    if old.has_args and any(parameter.position is not None for parameter in added):
        return False
    return all(parameter.default is not None for parameter in added)
