from fractions import Fraction

import numpy as np
import pytest
import trexio
from pyscf import mcscf
from support import assert_same, contents
from support.molecules import water
from trexio import checks, formats
from trexio.wavefunction import DataError, Stream, Wavefunction, load

ERI = "mo_2e_int.eri"
RECORD = "rounding.precision"


def numbered(values, rank=4):
    indices = np.column_stack(np.unravel_index(np.arange(len(values)), (40,) * rank))
    return indices, np.array(values, float)


def sparse(name, values, rank=4):
    return Wavefunction({"mo.num": 40, name: Stream.of(numbered(values, rank))})


@pytest.fixture(scope="module")
def correlated():
    result = mcscf.CASCI(water(2), 6, 6).run()
    return formats.from_pyscf(result, integrals=True, determinants=True, rdms=True)


@pytest.mark.parametrize("precision", [0.3, 2**-10, 1e-8, 1e-300, 5e-324])
def test_no_value_moves_by_more(stored, tmp_path, precision):
    random = np.random.default_rng(0)
    values = random.normal(size=3000) * precision * 10 ** random.uniform(-2, 18, 3000)
    values[:7] = 0, precision, -precision, 3 * precision, 1e308, -1e308, 1 / 3
    formats.convert(stored(sparse(ERI, values)), tmp_path / "out", precision=precision)
    result = contents(tmp_path / "out")
    indices, kept = result[ERI]
    found = np.zeros(len(values))
    found[np.ravel_multi_index(indices.T, (40,) * 4)] = kept
    assert max(abs(Fraction(a) - Fraction(b)) for a, b in zip(found, values)) <= precision
    assert np.all(kept != 0)
    assert not np.any(found[np.abs(values) <= precision / 2])
    assert result[RECORD] == precision


def test_what_is_not_finite_stays(tmp_path):
    formats.write(sparse(ERI, [np.nan, 1e-9, -np.inf]), tmp_path / "out", precision=1e-3)
    assert_same(contents(tmp_path / "out")[ERI][1], [np.nan, -np.inf])


def test_a_field_that_is_all_zero_is_still_there(tmp_path):
    formats.write(sparse("amplitude.single", [1e-9, -1e-9], 2), tmp_path / "out", precision=1e-3)
    assert_same(contents(tmp_path / "out")["amplitude.single"], ([[0, 0]], [0]))


def test_records_are_rounded_as_they_pass(tmp_path):
    def chunks():
        for turn in range(3):
            (draft,) = {path.parent for path in tmp_path.rglob(".lock")}
            with trexio.File(draft) as f:
                assert (f.shape(ERI)[0] if ERI in f else 0) == turn
            yield numbered([1 / 3, 1e-9])

    data = Wavefunction({"mo.num": 40, ERI: Stream(chunks)})
    formats.write(data, tmp_path / "out", precision=0.2)
    assert_same(contents(tmp_path / "out")[ERI][1], [0.25] * 3)


def test_only_the_large_fields_change_and_only_if_asked(command, stored, correlated):
    source = stored(correlated)
    command("convert", source, "copy")
    command("convert", source, "once", "--precision", "1e-5")
    command("convert", "once", "twice", "--precision", "1e-4")
    exact, copy, once = contents(source), contents("copy"), contents("once")
    assert_same(copy, exact)
    assert RECORD not in copy
    assert once.keys() == {RECORD, *exact}
    large = [name for name in exact if name.startswith(("rdm.2e", ERI))]
    assert len(large) > 1
    assert_same(once, {name: exact[name] for name in exact if name not in large})
    for name in large:
        assert np.all(once[name][1] * 2**16 % 1 == 0)
    assert contents("twice")[RECORD] == pytest.approx(1.1e-4)
    assert "rounding" in command("show", "once")


def test_the_reference_reads_a_rounded_file(stored, correlated, reference, path, on_disk):
    is_hdf5 = on_disk == trexio.TREXIO_HDF5
    to = "hdf5" if is_hdf5 else "text"
    formats.convert(stored(correlated), path, to=to, precision=1e-8, compression=int(is_hdf5))
    assert_same(reference.read(path)[ERI], contents(path)[ERI])


@pytest.mark.parametrize("precision", [1e-8, 1e-4, 1e-3])
def test_check_does_not_take_the_rounding_for_a_fault(correlated, tmp_path, precision):
    formats.write(correlated, tmp_path / "out", precision=precision)
    results = {result.name: result for result in checks.check(tmp_path / "out")}
    assert results["two-electron integrals"].status == "passed"
    for result in results.values():
        is_told = precision > 1e-6 and result.status == "warning" and "rounding" in result.detail
        assert result.status in ("passed", "skipped") or is_told, result


def test_check_still_finds_faults(correlated, tmp_path):
    def status(data):
        return {result.name: result.status for result in checks.check(data)}

    formats.write(correlated, tmp_path / "out", precision=1e-3)
    data = load(tmp_path / "out")
    assert status(data.changed({RECORD: None}))["two-electron integrals"] == "failed"
    indices, values = data[ERI].whole()
    values[5] += 0.01
    assert (
        status(data.changed({ERI: Stream.of((indices, values))}))["two-electron integrals"]
        == "failed"
    )
    indices, values = data["rdm.2e"].whole()
    assert (
        status(data.changed({"rdm.2e": Stream.of((indices, 2 * values))}))["RDM traces"] == "failed"
    )


@pytest.mark.parametrize("precision", ["0", "-0.001", "8", "nan", "inf", "fine"])
def test_a_bad_precision(command, tmp_path, precision):
    assert "precision" in command("convert", "absent", "out", "--precision", precision, status=2)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("precision", ["1e-8", True, 1j])
def test_a_precision_that_is_no_number(tmp_path, precision):
    with pytest.raises(DataError, match="absolute error"):
        formats.write(sparse(ERI, [1]), tmp_path / "out", precision=precision)


@pytest.mark.parametrize("name", ["out.fcidump", "out.molden", "out.xyz", "out.cube"])
def test_a_target_that_cannot_record_it(command, name):
    message = command("convert", "absent", name, "--precision", "1e-8", status=2)
    assert "--precision is for hdf5 and text files" in message


def test_a_file_with_nothing_to_round(stored, tmp_path):
    notes = formats.convert(stored(Wavefunction({"mo.num": 2})), tmp_path / "out", precision=1e-8)
    assert "no effect" in notes[0]
    assert RECORD not in contents(tmp_path / "out")
