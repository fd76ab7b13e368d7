"""Sparse arrays, buffered values and determinants, alike on every back end."""

import numpy as np
import pytest
import trexio
from support import assert_same, refused, samples

ERI = "mo_2e_int.eri"
ELECTRONS = {"mo.num": 70, "electron.up_num": 3, "electron.dn_num": 2}


def test_appends_and_reads_of_every_size(opener):
    rng = np.random.default_rng(0)
    steps = [1, 2, 999, 1, 30_000, *[9000] * 6, 120_000, 1, 7]
    ends = np.cumsum(steps)
    indices, values = samples.sparse(rng, 4, 70, ends[-1])

    def check_reads(f, size):
        for start, count in zip(rng.integers(size, size=6), (1, 5, 100, 3000, 20_000, 10**9)):
            for offset in range(start, min(size, start + 3 * count), count):
                stop = min(size, offset + count)
                expected = (
                    indices[offset:stop],
                    values[offset:stop],
                    stop - offset,
                    offset + count > size,
                )
                assert_same(trexio.read_mo_2e_int_eri(f, offset, count), expected)

    f = opener("w")
    f["mo.num"] = 70
    for turn, (step, end) in enumerate(zip(steps, ends)):
        trexio.write_mo_2e_int_eri(f, end - step, step, indices[end - step :], values[end - step :])
        assert trexio.read_mo_2e_int_eri_size(f) == end
        check_reads(f, end)
        if turn in (1, 4, 11):
            f.close()
            f = opener("w")
    f.close()
    with opener("r") as f:
        assert_same(f[ERI], (indices, values))
        assert_same(tuple(map(np.concatenate, zip(*f.chunks(ERI, 1000)))), (indices, values))


def test_the_end_of_a_stream(opener):
    with opener("w") as f:
        trexio.write_csf_coefficient(f, 0, 3, [1, 2, 3])
        assert_same(trexio.read_csf_coefficient(f, 1, 2), ([2, 3], 2, False))
        assert_same(trexio.read_csf_coefficient(f, 1, 3), ([2, 3], 2, True))
        for offset in (3, 4):
            assert_same(trexio.read_csf_coefficient(f, offset, 1), ([], 0, True))
        with refused("DSET_MISSING"):
            trexio.read_determinant_coefficient(f, 0, 1)
        with refused("INVALID_ARG_2"):
            trexio.read_csf_coefficient(f, -1, 1)
        with refused("INVALID_ARG_3"):
            trexio.read_csf_coefficient(f, 0, 0)


@pytest.mark.parametrize(
    ("offset", "count", "indices", "code", "cause"),
    [
        (0, 1, [0, 0, 0, 0], "CORRUPTION_ATTEMPT", "holds 1"),
        (2, 1, [0, 0, 0, 0], "INVALID_ARG_2", "holds 1"),
        (1, 2, [0, 0, 0, 0, 1, 300, 1, 1], "INVALID_MO_INDEX", "record 2 has the index 300"),
        (1, 1, [0, 0, 10, 0], "INVALID_MO_INDEX", "0 to 9"),
        (1, 1, [0, -1, 0, 0], "INVALID_MO_INDEX", "-1"),
        (1, 1, [0, 2**32, 0, 0], "INT_SIZE_OVERFLOW", "32 bits"),
        (1, 2, [0, 0, 0, 0], "UNSAFE_ARRAY_DIM", "indices"),
        (1, 2, np.zeros((4, 2)), "UNSAFE_ARRAY_DIM", "transposed"),
        (1, 3, np.zeros((3, 4)), "UNSAFE_ARRAY_DIM", "values"),
    ],
)
def test_a_bad_sparse_write_stores_nothing(opener, offset, count, indices, code, cause):
    with opener("w") as f:
        f.update({"ao.num": 10, "ao_2e_int.eri": ([[9, 9, 9, 9]], [1.0])})
        with refused(code, "ao_2e_int.eri", cause):
            trexio.write_ao_2e_int_eri(f, offset, count, indices, [1.0, 2.0])
        assert trexio.read_ao_2e_int_eri_size(f) == 1


def test_indices_are_bounded_by_the_largest_dimension(opener):
    with opener("w") as f:
        f["mo.num"] = 3
        with refused("ATTR_MISSING", "eri_cholesky_num"):
            f.append("mo_2e_int.eri_cholesky", [[0, 0, 0]], [1.0])
        f["mo_2e_int.eri_cholesky_num"] = 300
        f.append("mo_2e_int.eri_cholesky", [[1, 2, 299]], [1.0])
    with opener("r") as f:
        assert f["mo_2e_int.eri_cholesky"][0].tolist() == [[1, 2, 299]]


def test_indices_widen_when_a_dimension_grows(opener):
    for orbitals in (10, 1000, 100_000):
        with opener("u") as f:
            f["mo.num"] = orbitals
            f.append("amplitude.single", [[0, orbitals - 1]], [1.0])
    with opener("r") as f:
        assert f["amplitude.single"][0][:, 1].tolist() == [9, 999, 99_999]


@pytest.mark.parametrize("orbitals", [5, 64, 70, 128, 150, 256, 300])
def test_every_determinant_is_checked(opener, orbitals):
    good = samples.determinants(101, orbitals, 3, 2)
    words = good.shape[1] // 2
    with opener("w") as f:
        f.update(ELECTRONS | {"mo.num": orbitals})
        for row, column in ((0, 0), (98, words), (100, 2 * words - 1)):
            bad = good.copy()
            bad[row, column] ^= 1
            with refused("INVALID_ELECTRON_NUM", "determinant.list", f"determinant {row} "):
                trexio.write_determinant_list(f, 0, 101, bad)
        if orbitals % 64:
            bad = good.copy()
            bad[98, words:] = 0
            bad[98, -1] = 3 << (orbitals % 64 - 1)
            with refused("INVALID_MO_INDEX", "determinant 98 "):
                trexio.write_determinant_list(f, 0, 101, bad)
        assert not trexio.has_determinant(f)
        trexio.write_determinant_list(f, 0, 101, good)
        assert (trexio.read_determinant_num(f), trexio.get_int64_num(f)) == (101, words)
    with opener("r") as f:
        assert_same(trexio.read_determinant_list(f, 0, 200), (good, 101, True))


def test_words_with_the_top_bit_may_be_unsigned(opener):
    with opener("w") as f:
        f.update({"mo.num": 64, "electron.up_num": 1, "electron.dn_num": 2})
        f.append("determinant.list", [[2**63, -(2**63) + 1]])
        f.append("determinant.list", np.array([[2**63, 2**63 + 1]], np.uint64))
        assert f["determinant.list"].tolist() == [[-(2**63), -(2**63) + 1]] * 2


def test_closing_reports_uneven_determinants_but_saves(opener):
    f = opener("w")
    f.update(
        ELECTRONS
        | {"determinant.list": samples.determinants(3, 70, 3, 2), "determinant.coefficient": [1.0]}
    )
    with refused("INVALID_DETERMINANT_NUM", "3", "1"):
        f.close()
    with opener("w") as f:
        f.append("determinant.coefficient", [2, 3])


def test_coefficients_need_no_list(opener):
    with opener("w") as f:
        trexio.write_determinant_coefficient(f, 0, 2, [0.6, 0.8])
        assert not trexio.has_determinant_num(f)


def test_a_stream_can_be_replaced_in_mode_u(opener):
    with opener("w") as f:
        f.update(ELECTRONS | {"determinant.list": samples.determinants(5, 70, 3, 2)})
    fewer = samples.determinants(2, 70, 3, 2, seed=1)
    with opener("u") as f:
        with refused("INVALID_ELECTRON_NUM"):
            f["determinant.list"] = [[1, 0, 1, 0]]
        assert f["determinant.num"] == 5
        f["determinant.list"] = fewer
    with opener("r") as f:
        assert_same(f, {"determinant.list": fewer, "determinant.num": 2})


@pytest.mark.parametrize("orbitals", [40, 65, 200])
def test_streams_under_a_changed_dimension_are_an_error(opener, orbitals):
    values = {
        "determinant.list": np.array([[7, 0, 1, 32]] * 4),
        ERI: (np.array([[0, 0, 0, 69]]), np.ones(1)),
    }
    with opener("w") as f:
        f.update(ELECTRONS | values)
    with opener("u") as f:
        f["mo.num"] = orbitals
    with opener("u") as f:
        for name in values if orbitals < 70 else ["determinant.list"]:
            with pytest.raises(trexio.Error, match=name.replace(".", "[._]")):
                f[name]
        f["mo.num"] = 70
        assert_same(f, values)


@pytest.mark.hdf5
@pytest.mark.parametrize(("checksums", "chunk"), [("on", 30 * 2**10), ("off", 2**18)])
def test_chunks_suit_the_stream_and_not_the_first_write(path, checksums, chunk, monkeypatch):
    import h5py

    monkeypatch.setenv("TREXIO_CHECKSUMS", checksums)
    with trexio.File(path, "w") as f:
        f.update(
            ELECTRONS
            | {
                "determinant.list": samples.determinants(3, 70, 3, 2),
                "determinant.coefficient": [1, 2, 3],
            }
        )
    assert path.stat().st_size < 40_000
    with trexio.File(path, "w") as f:
        f.append("csf.coefficient", [-1])
        f.flush()
        f.append("csf.coefficient", np.arange(10**6))
    with h5py.File(path) as f:
        assert f["csf/csf_coefficient"].chunks == (chunk,)
        assert_same(f["csf/csf_coefficient"][()], np.arange(-1, 10**6))
