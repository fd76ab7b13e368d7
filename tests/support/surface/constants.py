"""A constant as a fact, in any language."""

import re

CHANGES_WITH_RELEASES = re.compile(
    r"__version__|TREXIO_(GIT_HASH|PACKAGE_VERSION|VERSION_(MAJOR|MINOR|PATCH))"
)


def constant_fact(name, value):
    if CHANGES_WITH_RELEASES.fullmatch(name):
        return "is a constant"
    return f"equals {value}"
