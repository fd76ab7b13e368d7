"""A repair gives back what there was before a mistake was planted, or refuses."""

import numpy as np
import pytest
from support.mistakes import (
    ANGSTROM,
    BUILDERS,
    EV,
    adding,
    change,
    in_order,
    interleaved,
    sound,
    times,
    together,
    without,
)
from support.molecules import exported, water
from support.planted import CHEMISTS, CONTRADICTIONS, DOUBTS, ERI, IN_ORBITALS, LIST, LR, C, H, V
from trexio.basis import Basis
from trexio.checks import NoRepair, check, repair
from trexio.wavefunction import Stream, Wavefunction

PLANTED = CONTRADICTIONS | DOUBTS
# The checks name the field here, but no mistake; or what was right is lost.
REFUSED = {
    *("energy far off", "signs of excitations", "coefficients in reverse"),
    *("weights for coefficients", "coefficients too large", "a coefficient short"),
    *("a state's own transition", "a determinant twice", "one state twice"),
    *("1-RDM not symmetric", "1-RDM rotated", "1-RDM against 2-RDM", "1-RDM beyond 2"),
    *("parts of the 1-RDM", "2-RDM off the diagonal", "2-RDM repeated", "parts of the 2-RDM"),
    *("up-down 2-RDM", "occupation beyond 2", "occupation below 0", "spin orbital with two"),
    *("a triplet of closed shells", "one element of T"),
    *("an integral missing", "negative integrals missing", "the last chunk missing"),
    *("an integral repeated", "a long-range integral", "whole range for long"),
    *("long range of zeros", "a channel that crashes PySCF", "a negative core"),
    *("a NaN for a charge", "a negative count", "a basis of zeros", "another element"),
    *("weights of k-points", "a negative weight", "reciprocal vectors swapped"),
    "two forms of shells",
}
REPAIRED_DOUBTS = {"interleaved, with little contamination", "determinants perhaps from 1"}
RESTORED = sorted(CONTRADICTIONS.keys() - REFUSED | REPAIRED_DOUBTS)
# One of each kind of field. The others run with the slow tests.
EVERYDAY = {
    *("energy in eV", "interleaved, by energy", "determinants without core", "axes of dipoles"),
    *("spins of determinants", "2-RDM in chemists' order", "occupations against RDM"),
    *("integrals in chemists' order", "short range for long", "local channel -1"),
    *("core electrons counted", "2 pi", "weights for coefficients", "a truncated expansion"),
}


def cases(names):
    return [pytest.param(n, marks=() if n in EVERYDAY else pytest.mark.slow) for n in sorted(names)]


def spoilt(base, *plants):
    data = sound(base)
    for plant in plants:
        data = data.changed(plant(data))
    return data


def dense(name, stream, size):
    """Two-electron integrals are filled in by their symmetry."""
    indices, values = stream.whole()
    array = np.zeros((size,) * 4)
    orders = [[0, 1, 2, 3]]
    if "eri" in name:
        orders += [[2, 1, 0, 3], [0, 3, 2, 1], [2, 3, 0, 1]]
        orders += [[b, a, d, c] for a, b, c, d in orders]
    for order in orders:
        array[tuple(indices[:, order].T)] = values
    return array


def ao_weights(data):
    basis = Basis(data)
    parts = [np.outer(basis.normalization[s.orbitals], s.weights).ravel() for s in basis.shells]
    return np.concatenate(parts)


def assert_restored(found, original):
    for name in found.fields.keys() - {"metadata.description"}:
        one, other = found[name], original[name]
        if one is other:
            continue
        if name in ("ao.normalization", "basis.prim_factor"):
            one, other = ao_weights(found), ao_weights(original)
        elif name in (C, LIST):
            one, other = one.whole(), other.whole()
            one = one * np.sign(one @ other) if name == C else one
        elif isinstance(one, Stream):
            size = original["ao.num"] if name.startswith("ao") else original.orbital_count
            one, other = dense(name, one, size), dense(name, other, size)
        if name == LIST:
            np.testing.assert_array_equal(one, other)
        else:  # the mistakes are planted with constants of eight digits
            np.testing.assert_allclose(one, other, rtol=1e-7, atol=1e-8, err_msg=name)


@pytest.mark.parametrize("mistake", cases(RESTORED))
def test_a_named_mistake_is_undone(mistake):
    base, plant, *_ = PLANTED[mistake]
    data = spoilt(base, plant)
    result, undone = repair(data)
    assert result.fields.keys() - data.fields.keys() <= {"metadata.description"}
    assert data.fields.keys() <= result.fields.keys()
    assert_restored(result, sound(base))
    assert all(step.mistake in result["metadata.description"] for step in undone)


@pytest.mark.parametrize("mistake", cases(REFUSED))
def test_what_no_mistake_explains_is_refused(mistake):
    with pytest.raises(NoRepair, match="the check '"):
        repair(spoilt(*PLANTED[mistake][:2]))


@pytest.mark.parametrize("mistake", cases(DOUBTS.keys() - REPAIRED_DOUBTS))
def test_what_may_be_innocent_is_left_alone(mistake):
    data = spoilt(*PLANTED[mistake][:2])
    try:
        result, undone = repair(data)
    except NoRepair:  # another check fails
        assert any(each.status == "failed" for each in check(data))
    else:
        assert undone == []
        assert all(result[name] is value for name, value in data.fields.items())


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in BUILDERS if name != "short range"])
def test_a_sound_result_is_not_altered(name):
    result, undone = repair(sound(name))
    assert undone == []
    assert result.fields.keys() == sound(name).fields.keys()
    assert all(result[field] is value for field, value in sound(name).fields.items())


@pytest.mark.slow
@pytest.mark.parametrize(("cart", "plant", "words"), IN_ORBITALS[:-1])
def test_a_mistake_in_the_orbitals_is_undone(cart, plant, words):
    original = exported(water(3, cart))
    result, (step,) = repair(original.changed(plant(original)))
    assert words in step.mistake
    if "Cartesian normalization" in words:  # the factors went into the orbitals, and leave the AOs
        products = [
            data["mo.coefficient"] * data["ao.normalization"] for data in (result, original)
        ]
        np.testing.assert_allclose(*products, atol=1e-10)
    else:
        assert_restored(result, original)


def test_the_scale_of_single_aos_follows_from_a_complete_set_of_orbitals():
    data = only(sound("HF"), "nucleus.", "basis.", "ao.", "mo.")
    result, (step,) = repair(
        data.changed(adding("mo.coefficient", np.s_[:, 1], 3 * data["mo.coefficient"][:, 1])(data))
    )
    assert "0.25 times AO 1" in step.mistake
    products = [each["mo.coefficient"] * each["ao.normalization"] for each in (result, data)]
    np.testing.assert_allclose(*products, atol=1e-10)


def test_independent_mistakes_are_undone_in_turn():
    plants = (interleaved, in_order(ERI, CHEMISTS), times("state.energy", EV), times("rdm.2e", 0.5))
    result, undone = repair(spoilt("CAS", *plants, times("nucleus.coord", ANGSTROM)))
    changed = sorted(name for step in undone for name in step.fields)
    assert changed == [C, ERI, "nucleus.coord", "rdm.2e", "state.energy"]
    assert_restored(result, sound("CAS"))


def test_one_mistake_is_not_undone_beside_a_fault_that_stays():
    data = spoilt("CAS", times("rdm.2e", 0.5), adding("nucleus.repulsion", (), 1))
    with pytest.raises(NoRepair, match=r"after undoing .*rdm.2e is half.*'nuclear repulsion'"):
        repair(data)


def only(data, *starts):
    return Wavefunction({name: v for name, v in data.fields.items() if name.startswith(starts)})


def test_two_repairs_are_refused_until_another_field_decides():
    data = spoilt("MO integrals", times("nucleus.repulsion", 1 / ANGSTROM))
    with pytest.raises(NoRepair, match=r"2 different repairs.*nucleus.coord.*nucleus.repulsion"):
        repair(only(data, "nucleus."))
    assert_restored(repair(data)[0], sound("MO integrals"))


def test_either_of_two_matrices_may_be_the_wrong_one():
    with pytest.raises(NoRepair, match="2 different repairs"):
        repair(only(spoilt("HF", lambda d: {V: d[H]}), "ao_1e_int.", "ao.num"))


def test_either_set_of_vectors_may_be_transposed():
    names = ["cell.a", "cell.b", "cell.c"]
    data = spoilt("crystal", lambda d: dict(zip(names, np.transpose([d[n] for n in names]))))
    with pytest.raises(NoRepair, match="2 different repairs"):
        repair(only(data, "cell."))


def test_a_stray_electron_is_not_dropped_on_the_way():
    with pytest.raises(NoRepair, match="determinant counts"):
        repair(spoilt("determinants", adding(LIST, (3, 0), 1 << 20)))


@pytest.mark.parametrize("are_natural", [False, True])
def test_reversed_occupations_of_a_correlated_state_are_put_back(are_natural):
    gamma = sound("CAS")["rdm.1e"]
    occupations = gamma.diagonal()
    if are_natural:
        occupations = np.linalg.eigvalsh(gamma)[np.argsort(np.argsort(occupations))]
    data = sound("CAS").changed({"mo.occupation": occupations[::-1]})
    np.testing.assert_allclose(repair(data)[0]["mo.occupation"], occupations, atol=1e-12)
    with pytest.raises(NoRepair):  # the density may as well be the one that is out of order
        repair(data.changed({"state.energy": None}))


@pytest.mark.parametrize(
    ("mistake", "words"), [("1-RDM beyond 2", "twice"), ("a negative count", "swapped")]
)
def test_no_mistake_is_named_whose_undoing_leaves_a_wrong_trace(mistake, words):
    (result,) = [r for r in check(spoilt(*PLANTED[mistake][:2])) if r.name == "RDM consistency"]
    assert result.status == "failed"
    assert words not in result.detail


def test_a_guess_is_not_followed():
    data = spoilt("CAS", adding("state.energy", (), -0.2), times("state.energy", EV))
    with pytest.raises(NoRepair, match=r"perhaps state\.energy is in eV"):
        repair(data)


def test_a_slight_deviation_is_not_taken_for_a_mistake():
    data = only(sound("MO integrals"), "nucleus.", "basis.", "ao.", "mo.")
    data = data.changed(times("ao.normalization", 1.0001)(data))
    assert repair(data.changed(times("ao.normalization", 1.1)(data)))[1]
    with pytest.raises(NoRepair, match="MO orthonormality"):
        repair(data)


def test_only_an_empty_triangle_is_filled():
    data = only(sound("CAS"), "electron.", "mo.num", "rdm.1e")
    data = data.changed(without("rdm.1e_up", "rdm.1e_dn")(data))
    assert_restored(repair(data.changed(change("rdm.1e", np.tril)(data)))[0], data)
    with pytest.raises(NoRepair, match="RDM consistency"):
        repair(data.changed(adding("rdm.1e", (5, 6), 0.01)(data)))


def test_the_phases_of_csfs_follow_those_of_their_determinants():
    def as_one_csf(data):
        values = data[C].whole()
        indices = np.column_stack([np.zeros(len(values), int), np.arange(len(values))])
        parts = Stream.of((indices, values))
        return {
            "csf.num": 1,
            "csf.coefficient": Stream.of(np.ones(1)),
            "csf.det_coefficient": parts,
        }

    result, _ = repair(spoilt("determinants", interleaved, as_one_csf))
    original = sound("determinants")[C].whole()
    assert abs(result[C].whole() @ original) == pytest.approx(1)
    np.testing.assert_array_equal(result["csf.det_coefficient"].whole()[1], result[C].whole())


def test_streams_are_repaired_whatever_their_chunks_are():
    def in_chunks(name, count):
        return lambda data: {name: Stream(lambda: np.array_split(data[name].whole(), count))}

    data = spoilt("determinants", interleaved, together(in_chunks(C, 5), in_chunks(LIST, 3)))
    assert_restored(repair(data)[0], sound("determinants"))


def test_a_repair_of_the_short_range_is_a_stream_of_small_chunks():
    result, _ = repair(spoilt(*PLANTED["short range for long"][:2]))
    assert max(len(values) for _, values in result[LR]) == 7 * 8 // 2
