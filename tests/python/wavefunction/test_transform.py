import numpy as np
import pytest
from support.molecules import exported, orbital_values, water
from trexio.basis import Basis, analytic_overlap
from trexio.wavefunction import DataError, Stream, energies, to_cartesian, to_spherical


def test_to_cartesian_and_back_keeps_the_orbitals():
    spherical = exported(water(5))
    spherical.fields |= {
        "ao_1e_int.overlap": analytic_overlap(Basis(spherical)),
        "ao_1e_int.kinetic": np.eye(spherical["ao.num"]),
    }
    cartesian = to_cartesian(spherical)
    assert "ao_1e_int.kinetic" not in cartesian
    assert "ao_1e_int.kinetic" in cartesian.notes[0]
    for form in (cartesian, to_spherical(cartesian)):
        assert orbital_values(form) == pytest.approx(orbital_values(spherical), abs=1e-10)
        orbitals = form["mo.coefficient"]
        assert orbitals @ form["ao_1e_int.overlap"] @ orbitals.T == pytest.approx(
            np.eye(len(orbitals)), abs=1e-10
        )


def test_to_spherical_refuses_to_drop_weight():
    with pytest.raises(DataError, match="need a Cartesian basis"):
        to_spherical(exported(water(2, cart=True)))


@pytest.mark.parametrize("as_vectors", [False, True])
def test_to_spherical_transforms_every_integral(as_vectors):
    source = exported(water(2, cart=True), write_ao_eri=True).changed(
        {"mo.coefficient": None, "mo.num": None}
    )
    if as_vectors:
        size, (indices, values) = source["ao.num"], source["ao_2e_int.eri"].whole()
        matrix = np.zeros((size,) * 4)
        matrix[tuple(indices.T[[0, 2, 1, 3]])] = values
        weights, vectors = np.linalg.eigh(matrix.reshape(size**2, -1))
        vectors = (vectors[:, weights > 1e-11] * np.sqrt(weights[weights > 1e-11])).reshape(
            size, size, -1
        )
        cholesky = {
            "ao_2e_int.eri_cholesky": Stream.of((np.argwhere(vectors), vectors[vectors != 0]))
        }
        source = source.changed(
            cholesky | {"ao_2e_int.eri": None, "ao_2e_int.eri_cholesky_num": vectors.shape[2]}
        )
    result, target = to_spherical(source), exported(water(2))
    orbitals = target["mo.coefficient"] * target["ao.normalization"] / result["ao.normalization"]
    ((_, energy, origin),) = energies(
        result.changed({"mo.coefficient": orbitals, "mo.occupation": None, "mo.spin": None})
    )
    assert origin.startswith("stored AO")
    assert energy == pytest.approx(water(2).e_tot, abs=1e-8)
