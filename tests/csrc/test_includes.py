"""The order of the C library's rooms, as its #include lines show it."""

import graphlib
import re

from support import ROOT

CSRC = ROOT / "csrc"
FROM_THE_TOP = ["chemistry", "api", "store", "backends", "format", "support"]
SOURCES = [path for room in FROM_THE_TOP for path in (CSRC / room).rglob("*.[ch]")]
GENERATED = {"trexio.h", "tables.h"}


def included(path):
    for name in set(re.findall(r'#include "(.*)"', path.read_text())) - GENERATED:
        yield CSRC / name if "/" in name else path.with_name(name)


def level(path):
    return FROM_THE_TOP.index(path.relative_to(CSRC).parts[0])


EDGES = [(path, header) for path in SOURCES for header in included(path)]


def test_all_sources_are_in_a_room():
    assert set(CSRC.rglob("*.[ch]")) - set(SOURCES) == {CSRC / "public" / "declarations.h"}


def test_our_headers_are_included_with_quotes():
    bracketed = re.compile(rf"#include <({'|'.join(FROM_THE_TOP)})/")
    assert [path for path in SOURCES if bracketed.search(path.read_text())] == []


def test_a_room_includes_only_those_below_it():
    assert EDGES
    assert [(path, header) for path, header in EDGES if level(header) < level(path)] == []


def test_a_back_end_is_reached_through_the_table_alone():
    private = [edge for edge in EDGES if edge[1].parent.parent == CSRC / "backends"]
    assert private
    assert [(path, header) for path, header in private if path.parent != header.parent] == []


def test_there_are_no_circles():
    order = graphlib.TopologicalSorter()
    for path, header in EDGES:
        if path.with_suffix(".h") != header:
            order.add(path.with_suffix(".h"), header)
    assert len(list(order.static_order())) > len(FROM_THE_TOP)


def test_no_two_sources_share_a_name():
    assert len({path.name for path in SOURCES}) == len(SOURCES)


def test_only_support_calls_the_operating_system():
    system_header = re.compile(r"#include <(unistd|fcntl|dirent|dlfcn|windows|sys/\w+)\.h>")
    callers = {path.parent.name for path in SOURCES if system_header.search(path.read_text())}
    assert callers == {"support"}
