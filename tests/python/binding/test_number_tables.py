"""Tables of numbers against Python's own printing, parsing and splitting."""

import random

import numpy as np
import pytest
from trexio._binding import parse_table, print_table, squeeze_lines


def hard_floats(digits):
    """Any bits, and the neighbours of ties and of powers of ten at so many digits."""
    rng = np.random.default_rng(digits)
    any_bits = rng.integers(0, 2**64, 2000, np.uint64).view(float)
    leading = [*rng.integers(10**digits, 10 ** (digits + 1), 100), 10 ** (digits + 1) - 1]
    powers = [-digits - 101, -digits - 100, -digits - 1, -1, 0, 98 - digits]
    ties = np.array([float(f"{first}5e{power}") for first in leading for power in powers])
    extremes = [0.0, -0.0, 5e-324, np.finfo(float).max]
    near = [np.nextafter(ties, 0), -np.nextafter(ties, np.inf)]
    return np.concatenate([any_bits[np.isfinite(any_bits)], ties, *near, extremes])


@pytest.mark.parametrize("digits", range(17))
@pytest.mark.parametrize("form", ["%.{}e", "%16.{}E", "%24.{}e", " %40.{}E"])
def test_floats_are_printed_as_printf_does(form, digits):
    template, values = form.format(digits), hard_floats(digits)
    assert print_table(template, values).decode().splitlines() == [template % x for x in values]


@pytest.mark.parametrize("template", ["%d", "%4d", "n=%30d"])
def test_integers_are_printed_as_printf_does(template):
    values = [0, -1, 9, 10, -999, -1000, 9999, 10000, 2**63 - 1, -(2**63)]
    assert print_table(template, values).decode().splitlines() == [template % n for n in values]


def test_lines_end_after_so_many_records_and_after_each_run():
    assert print_table("%2d", range(5), per_line=2) == b" 0 1\n 2 3\n 4\n"
    assert print_table("%2d", range(6), per_line=2, run=3) == b" 0 1\n 2\n 3 4\n 5\n"
    assert print_table("%2d", np.arange(4).reshape(2, 2).T, per_line=4) == b" 0 2 1 3\n"
    assert print_table("%d: %.1e", [1, 2], [3, 4.5]) == b"1: 3.0e+00\n2: 4.5e+00\n"
    assert print_table("%.1e", []) == b""


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        (("%.17e", [1.0]), ValueError),
        (("%05d", [1]), ValueError),
        (("%d;", [1]), ValueError),
        (("%d %d", [1]), ValueError),
        (("%d %d", [1], [1, 2]), ValueError),
        (("%.3e", [np.nan]), ValueError),
        (("%.3e", [1j]), TypeError),
        (("%d", [1.5]), TypeError),
    ],
)
def test_what_cannot_be_printed_truly_is_refused(arguments, error):
    with pytest.raises(error):
        print_table(*arguments)


def test_all_digits_come_back():
    values = hard_floats(16)
    table = parse_table(print_table(" %.16E", values, per_line=5))
    assert table.floats.tobytes() == values.tobytes() and not table.has_bad_line


def test_records_with_fortran_exponents_among_comments():
    table = parse_table(b"1.5D+02 7\r\n\n # 1 1\n\t-1.0-100 -8", 1, 1, comments="!#")
    assert (table.floats.tolist(), table.integers.tolist()) == ([[150], [-1e-100]], [[7], [-8]])
    assert (table.line_count, table.has_bad_line) == (4, False)


@pytest.mark.parametrize(
    "line", ["1", "1 2 3", "1 2.0", "nan 2", "1e999 2", "1 4294967297", "1x 2", "# 2", "\0"]
)
def test_parsing_stops_before_a_bad_line(line):
    table = parse_table(f"1 2\n\n{line}\n3 4\n".encode(), 1, 1)
    assert (len(table.floats), table.line_count, table.has_bad_line) == (1, 2, True)


@pytest.mark.parametrize(("most", "expected"), [(2, (2, 1, False)), (3, (2, 1, True))])
def test_the_last_wanted_number_must_end_a_line(most, expected):
    table = parse_table(b"1 2\n3 4\nend", most=most)
    assert (len(table.floats), table.line_count, table.has_bad_line) == expected


def test_lines_are_squeezed_as_split_does():
    rng = random.Random(0)
    alphabet = [*map(chr, range(34)), *"\n\n\n   abc\x85\xa0é\u2003\U0001f600\udc01"]
    for length in [*range(10), *[200] * 100]:
        text = "".join(rng.choices(alphabet, k=length))
        rows = {n: " ".join(line.split()) + "\n" for n, line in enumerate(text.split("\n"))}
        rows = {n: row for n, row in rows.items() if row != "\n"}
        squeezed = squeeze_lines(text)
        assert (squeezed.text, squeezed.lines.tolist()) == ("".join(rows.values()), list(rows))
        assert np.diff(squeezed.ends, prepend=0).tolist() == list(map(len, rows.values()))
