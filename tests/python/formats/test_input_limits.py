"""Input past a stated limit, and messages that keep Python and temporary files to themselves."""

import bz2
import errno
import gzip
import lzma
import struct
import tracemalloc

import pytest
from support.foreign_samples import checkpoint_bytes, sample
from support.molecules import water
from trexio._support import staged
from trexio.cli import main
from trexio.formats import format_of, read, write
from trexio.formats._source import Source
from trexio.wavefunction import DataError, save

PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
}


@pytest.fixture
def source(tmp_path):
    return tmp_path / "input"


@pytest.mark.parametrize("packer", PACKERS)
def test_a_small_file_that_unpacks_to_gigabytes(source, packer):
    pack = PACKERS[packer]
    blank_lines = pack((b" " * 1023 + b"\n") * 256)
    source.write_bytes(pack(b"[Molden Format]\n") + blank_lines * 16_000)
    with pytest.raises(DataError, match=r"input: it unpacks to more than the limit of 16 MiB"):
        read(source)


@pytest.mark.parametrize("packer", PACKERS)
def test_damaged_packing(source, packer):
    packed = PACKERS[packer](sample("molden").encode())
    for damaged in (packed[:-20], packed[:30] + bytes(20) + packed[50:]):
        source.write_bytes(damaged)
        with pytest.raises(DataError, match=rf"input: truncated or damaged {packer} data$"):
            read(source)


@pytest.mark.parametrize("start", ["", "[Molden Format]\n", "&FCI NORB=1 NELEC=2 /\n"])
def test_an_endless_line(source, start):
    source.write_text(start + "1" * 3_000_000)
    with pytest.raises(DataError, match="input: a line is longer than the limit of 1,000,000"):
        read(source)


def test_an_endless_number(source):
    source.write_text(sample("gaussian").replace(" S   3", " S " + "9" * 5000, 1))
    with pytest.raises(
        DataError, match=r"line \d+: a number has more than the limit of 300 digits"
    ):
        read(source)


def test_json_may_be_one_long_line(source):
    source.write_text(sample("orca").replace("\n", "").replace("{", "{" + " " * 2_000_000, 1))
    assert read(source, "orca").electrons == (5, 5)


@pytest.mark.parametrize("start", ["", '{"Molecule": '])
def test_deep_json(source, start):
    source.write_text(start + "[" * 100_000)
    with pytest.raises(DataError, match="input: the JSON is nested deeper than the limit of 32"):
        read(source)


def test_brackets_in_a_json_string_are_no_levels(source):
    source.write_text(sample("orca").replace("{", '{"Title": "\\"' + "[" * 99 + '",', 1))
    assert read(source).electrons == (5, 5)


def test_any_number_of_blank_lines_may_come_first_and_is_counted(source):
    source.write_text("\n" * 1_200_000 + sample("molden"))
    assert format_of(source) == "molden"
    assert Source(source).line_numbers[0] == 1_200_001


def test_a_checkpoint_whose_heap_would_hold_hdf5_for_ever(source):
    data = bytearray(checkpoint_bytes(water()))
    first_object = data.index(b"GCOL") + 16
    data[first_object : first_object + 16] = bytes(16)
    source.write_bytes(data)
    with pytest.raises(DataError, match="not readable as a checkpoint"):
        read(source)


def test_a_checkpoint_whose_free_blocks_are_a_circle(source):
    data = bytearray(checkpoint_bytes(water()))
    free, address = struct.unpack_from("<2Q", data, data.index(b"HEAP") + 16)
    struct.pack_into("<Q", data, address + free, free)
    source.write_bytes(data)
    with pytest.raises(DataError, match="not readable as a checkpoint"):
        read(source)


def test_a_checkpoint_whose_string_is_of_no_known_kind(source):
    string_type = b"\x19\x01\x01\x00"
    source.write_bytes(checkpoint_bytes(water()).replace(string_type, b"\x19\x03\x01\x00", 1))
    with pytest.raises(DataError, match="not readable as a checkpoint"):
        read(source)


def test_a_cube_of_too_many_points(source, tmp_path):
    source.write_text(sample("molden"))
    with pytest.raises(DataError) as caught:
        write(read(source), tmp_path / "a.cube", spacing=0.012)
    assert str(caught.value).startswith(f"{tmp_path}/a.cube: the spacing 0.012 gives")
    assert "the limit is 2e+08" in str(caught.value)


def test_errors_of_staged_output_name_the_destination(source, tmp_path):
    source.write_text(sample("xyz"))
    output = tmp_path / "out.text"
    with pytest.raises(DataError) as caught, staged(output, False) as draft:
        draft.touch()
        save(read(source), draft)
    assert str(caught.value) == f"{output} exists already"
    with pytest.raises(FileNotFoundError) as caught, staged(output, False) as draft:
        draft.read_text()
    assert (caught.value.errno, caught.value.filename) == (errno.ENOENT, str(output))


def test_the_command_tells_an_error_of_the_system_in_plain_words(source, tmp_path, capsys):
    assert main(["convert", "--from", "molden", str(source), str(tmp_path / "out.text")]) == 2
    assert capsys.readouterr().err == f"trexio: {source}: No such file or directory\n"


def test_short_lines_take_a_few_times_their_size(source):
    lines = [f"{n % 1000} 0.{n:013d}" for n in range(100_000)]
    source.write_text("\n\n".join(lines))
    tracemalloc.start()
    rows = Source(source).rows
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 3 * source.stat().st_size
    assert (list(rows), rows[-1], rows[1:3]) == (lines, lines[-1], lines[1:3])
