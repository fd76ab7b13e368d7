"""The hand-written calls give what the general path gives: values, types and errors."""

from unittest import mock

import numpy as np
import pytest
import trexio
from hypothesis import given, settings
from hypothesis import strategies as st
from trexio._binding.loader import quick

QUICK_CALLS = [
    "to_bitfield_list",
    "to_orbital_list",
    "to_orbital_list_up_dn",
    "read_numbers",
    "read_strings",
    "has_field",
    "write_numbers",
]
seeded = settings(max_examples=200, derandomize=True, deadline=None, database=None)


def described(value):
    if isinstance(value, tuple):
        return tuple(map(described, value))
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes(), value.flags.writeable
    return type(value), repr(value)


def outcome(function, *arguments):
    try:
        return described(function(*arguments))
    except trexio.Error as error:
        return type(error), error.error, str(error)


def without_quick_calls():
    return mock.patch.multiple(quick, **{name: lambda *_: None for name in QUICK_CALLS})


def assert_agreement(function, *arguments):
    usual = outcome(function, *arguments)
    with without_quick_calls():
        assert usual == outcome(function, *arguments)


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


def wrapped(integers):
    return np.array([number % 2**64 for number in integers], np.uint64).view(np.int64)


FORMS = [
    list,
    tuple,
    wrapped,
    lambda integers: list(wrapped(integers)),
    lambda integers: [*wrapped(integers[:1]).astype(np.int32), *integers[1:]],
    lambda integers: [integers],
    lambda integers: [*integers, 0.5],
    lambda integers: wrapped(integers).astype(np.int32),
    lambda integers: wrapped(integers).astype(">i8"),
    lambda integers: wrapped(integers).view(np.uint64),
    lambda integers: wrapped(integers)[::-1],
    lambda integers: wrapped(integers)[None],
    lambda integers: unaligned(wrapped(integers).astype(np.int32)),
]
word_counts = st.sampled_from([1, 2, 2, 3, 3, 0, -1, 64, 65, 2**32 + 1, 2.0, np.int32(2)])
orbital_lists = st.one_of(
    st.lists(st.integers(0, 127), unique=True).map(sorted),
    st.lists(st.integers(-1, 200) | st.sampled_from([2**32 + 1, 2**64 + 1]), max_size=6),
)


@seeded
@given(word_counts, orbital_lists, st.sampled_from(FORMS))
def test_bit_fields_agree(n_int, orbitals, form):
    assert_agreement(trexio.to_bitfield_list, n_int, form(orbitals))


@seeded
@given(word_counts, st.lists(st.integers(-(2**63), 2**64), max_size=7), st.sampled_from(FORMS))
def test_orbital_lists_agree(n_int, words, form):
    assert_agreement(trexio.to_orbital_list, n_int, form(words))
    assert_agreement(trexio.to_orbital_list_up_dn, n_int, form(words))


@pytest.mark.parametrize("n_int", [16, 17, 64, 65])
def test_full_words_on_both_sides_of_the_limits(n_int):
    orbitals = list(range(64 * n_int))
    assert trexio.to_bitfield_list(n_int, orbitals).tolist() == [-1] * n_int
    for spin in trexio.to_orbital_list_up_dn(n_int, np.full(2 * n_int, -1)):
        assert spin.tolist() == orbitals


COORDINATES = np.arange(6.0).reshape(2, 3)
VALUES = {
    "nucleus_num": [2, np.int32(2), np.int64(2), 3, 0, 2.0, 2.5, True, 2**63, "2"],
    "nucleus_repulsion": [1.5, -0.0, float("nan"), 3, np.float32(0.1), 1j],
    "nucleus_coord": [
        COORDINATES,
        -COORDINATES,
        COORDINATES.T.copy(),
        COORDINATES.ravel(),
        COORDINATES.astype(np.int64),
        COORDINATES.astype(">f8"),
        np.asfortranarray(COORDINATES),
        unaligned(COORDINATES),
    ],
    "ecp_z_core": [np.array([1, 2]), np.array([3, 4], np.int32), np.array([0.5, 1]), np.arange(3)],
    "nucleus_label": [["H", "Å"], ["", b"\xff"], ["x" * 5000, "y"], ["H"]],
    "nucleus_point_group": ["C2v", "", "two\nlines"],
    "mo_num": [2**40],
}
WRITES = [(f"write_{key}", value) for key, values in VALUES.items() for value in values]
STEPS = st.sampled_from([*WRITES, *((f"delete_{key}",) for key in VALUES)])


def history(mode, steps):
    def survey():
        for key in VALUES:
            yield outcome(getattr(trexio, f"has_{key}"), f)
            yield outcome(getattr(trexio, f"read_{key}"), f)
            yield outcome(f.__getitem__, key.replace("_", ".", 1))

    with trexio.File("quick", mode, trexio.TREXIO_MEMORY) as f:
        seen = []
        for name, *arguments in steps:
            seen += [outcome(getattr(trexio, name), f, *arguments), *survey()]
    return [*seen, outcome(trexio.write_nucleus_num, f, 2), *survey()]


@settings(seeded, max_examples=60)
@given(st.sampled_from("wu"), st.lists(STEPS, max_size=8), st.integers(0, 2))
def test_reads_and_writes_agree(mode, steps, place):
    steps.insert(place, ("write_nucleus_num", 2))
    usual = history(mode, steps)
    with without_quick_calls():
        assert usual == history(mode, steps)


def test_the_usual_cases_are_taken(opener):
    assert quick.to_bitfield_list(2, [0, 65]).tolist() == [1, 2]
    assert quick.to_bitfield_list(np.int32(2), list(np.array([0, 65]))).tolist() == [1, 2]
    assert quick.to_orbital_list(2, np.array([1, 2])).tolist() == [0, 65]
    assert [spin.tolist() for spin in quick.to_orbital_list_up_dn(1, (1, 6))] == [[0], [1, 2]]
    with opener("w") as f:
        address = f._handle.address
        assert quick.write_numbers(address, "nucleus.num", 2) == trexio.TREXIO_SUCCESS
        assert quick.write_numbers(address, "nucleus.coord", COORDINATES) == trexio.TREXIO_SUCCESS
        f["nucleus.label"] = ["H", "Å"]
        assert quick.has_field(address, "mo.num") is False
        assert quick.read_numbers(address, "nucleus.num") == 2
        assert quick.read_numbers(address, "nucleus.coord").tolist() == COORDINATES.tolist()
        assert quick.read_strings(address, "nucleus.label") == ["H", "Å"]
        assert quick.has_field(address, "nucleus.num\0") is None


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("nucleus.repulsion", 1.5, 2.5),
        ("nucleus.charge", [1.0, 2.0], [3.0, 4.0]),
        ("nucleus.label", ["H", "He"], ["Li", "C"]),
    ],
)
def test_a_value_that_was_read_is_not_kept_past_a_change(opener, name, first, second):
    with opener("u") as writer, opener("r") as reader:
        writer.update({"nucleus.num": 2, name: first})
        assert np.array_equal(reader[name], first)
        assert np.array_equal(reader[name], first)
        writer[name] = second
        assert np.array_equal(reader[name], second)
        trexio.delete_nucleus(writer)
        assert name not in reader
        writer.update({"nucleus.num": 2, name: first})
        assert np.array_equal(reader[name], first)


def test_more_labels_than_hdf5_converts_at_a_time(on_disk, tmp_path):
    labels = [f"atom {number}" for number in range(3000)]
    with trexio.File(tmp_path / "file", "w", on_disk) as f:
        f.update({"nucleus.label": labels})
    with trexio.File(tmp_path / "file") as f:
        assert trexio.read_nucleus_label(f) == labels
