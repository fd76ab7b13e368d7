"""Arrays from the rows of a text file, with errors that name the line."""

import pytest
from trexio.formats._source import Source
from trexio.wavefunction import DataError


@pytest.fixture
def source_of(tmp_path):
    def source_of(text):
        (tmp_path / "input").write_text(text, encoding="utf-8")
        return Source(tmp_path / "input")

    return source_of


def test_values_run_over_rows_and_may_touch(source_of):
    source = source_of("Schrödinger\n1 2.0D+01\n\n3.0E+00-4.0E+00\n5 6 7\n8\n")
    values, end = source.values(1, 7, "the list")
    assert (values.tolist(), end) == ([1, 20, 3, -4, 5, 6, 7], 4)
    assert source.table(1, 2, 2).tolist() == [[1, 20], [3, -4]]


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ("1 2 3", "line 20001: the list has more than its 20002 values"),
        ("1 x", "line 20001: expected only numbers, but found '1 x'"),
        ("1 inf", "line 20001: expected only numbers"),
        ("1", "line 20001: the file ends too early"),
    ],
)
def test_an_error_far_into_the_values_has_its_line(source_of, ending, message):
    source = source_of("0.125 0.25\n\n" * 10_000 + ending)
    with pytest.raises(DataError, match=f"input, {message}"):
        source.values(0, 20_002, "the list")


def test_a_row_of_another_width_has_its_line(source_of):
    with pytest.raises(DataError, match="line 3: expected 2 numbers, but found '3'"):
        source_of("1 2\n\n3\n4 5 6\n").table(0, 3, 2)


def test_only_rows_with_words_are_searched(source_of):
    source = source_of("1.0D+00 2\nEne= 1\n-3e1\n[MO] 1\n")
    assert [found.row for found in source.find_worded("1")] == [1, 3]


def test_worded_rows_are_found_in_every_block_of_rows(source_of):
    worded = [0, 4095, 4096, 13_000]
    source = source_of("\n".join("1 é" if row in worded else "1 2" for row in range(13_001)))
    assert source.worded_rows.tolist() == worded
    assert source_of("").worded_rows.tolist() == []
