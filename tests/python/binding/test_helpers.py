"""Bit fields and numerical orbitals."""

import numpy as np
import pytest
import trexio
from support import assert_same, refused


def test_bit_fields_and_phases_of_many_lists():
    rng = np.random.default_rng(0)
    lists = np.array([rng.choice(150, 5, replace=False) for _ in range(200)]).reshape(100, 2, 5)
    words, phases = trexio.to_bitfields(3, lists)
    for row, bits, phase in zip(lists.reshape(-1, 5), words.reshape(-1, 3), phases.ravel()):
        assert int.from_bytes(bits.astype("<i8").tobytes(), "little") == sum(
            1 << int(i) for i in row
        )
        assert phase == round(np.linalg.det(np.eye(5)[np.argsort(row)]))
    assert_same(trexio.to_orbitals(words), np.sort(lists))


def test_single_lists():
    assert trexio.to_bitfield_list(2, [0, 1, 65]).tolist() == [3, 2]
    assert trexio.to_bitfield_list(1, []).tolist() == [0]
    assert trexio.to_orbital_list(2, [2**63, 1]).tolist() == [63, 64]
    assert_same(trexio.to_orbital_list_up_dn(1, [5, 2]), ([0, 2], [1]))


@pytest.mark.parametrize(
    ("orbitals", "code", "cause"),
    [
        ([1, 0], "PHASE_CHANGE", "sign"),
        ([1, 1], "INVALID_MO_INDEX", "twice"),
        ([64], "INVALID_MO_INDEX", "64"),
        ([-1], "INVALID_MO_INDEX", "-1"),
    ],
)
def test_bad_lists(orbitals, code, cause):
    with refused(code, cause):
        trexio.to_bitfield_list(1, orbitals)


def test_bad_bit_fields():
    with refused("INVALID_ELECTRON_NUM", "bit field 1"):
        trexio.to_orbitals([[1], [3]])
    with refused("INVALID_ARG_2"):
        trexio.to_orbital_list_up_dn(2, [1, 1])


def test_numerical_orbitals_follow_the_formula():
    grid = np.concatenate([0.1 * np.exp(0.5 * np.arange(5)), 0.2 * 2.0 ** np.arange(4)])
    cubics = np.random.default_rng(0).normal(size=(9, 4))
    splines = ([0, 5], [5, 4], grid, cubics, [2.0, 3.0])
    assert trexio.convert_nao_radius(0.3, grid) == pytest.approx(np.log(3) / 0.5)
    for r in (0.05, 0.3, 1.0, 3.1):
        x = np.log2(r / 0.2)
        i = max(0, int(x))
        expected = 3 * np.polyval(cubics[5 + i, ::-1], x - i) / r
        assert trexio.evaluate_nao_radial(1, r, *splines) == pytest.approx(expected)
    assert trexio.evaluate_nao_radial(1, 3.3, *splines) == 0
    values = trexio.evaluate_nao_radial_all([1, 0], [[0, 0, 0], [0, 3, 4.5]], *splines, [0, 3, 4])
    assert values.tolist() == [trexio.evaluate_nao_radial(0, 0.5, *splines), 0]
    with refused("UNSAFE_ARRAY_DIM"):
        trexio.evaluate_nao_radial(2, 1.0, *splines)
    with refused("UNSAFE_ARRAY_DIM"):
        trexio.evaluate_nao_radial(1, 1.0, [0, 5], [5, 5], *splines[2:])


def test_elements_agree_with_pyscf():
    from pyscf.data import elements

    iupac = {"Darmastadtium": "Darmstadtium", "Aluminum": "Aluminium", "Cesium": "Caesium"}
    for number in range(1, 119):
        symbol, name = elements.ELEMENTS[number], elements.ATOMIC_NAMES[number]
        assert trexio.element_symbol_of_number(number) == symbol
        assert {
            trexio.element_number_of_symbol(s)
            for s in (symbol, symbol.swapcase(), f" {symbol.upper()} ")
        } == {number}
        assert trexio.element_name_of_symbol(symbol.lower()) == iupac.get(name, name)
    for wrong in ("", "X", "Hel", "H e"):
        with refused("INVALID_ARG_1", repr(wrong)):
            trexio.element_number_of_symbol(wrong)
    for wrong in (0, 119):
        with refused("INVALID_ARG_1", str(wrong)):
            trexio.element_symbol_of_number(wrong)
