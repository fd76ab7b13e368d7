"""What cubes, plots and Molden files show of a state, against PySCF."""

import numpy as np
import pytest
from support.molecules import POINTS, exported, water
from trexio._physics import scalar_field
from trexio.formats import write
from trexio.wavefunction import DataError


def title_of(data, orbital):
    return scalar_field(data, orbital)[1]


def test_frontier_orbitals_go_by_energy_over_both_spins():
    """There are 5 up electrons in orbitals 0 to 6, and 4 down ones in 7 to 13."""
    calculation = water(spin=1)
    up = [-20, -2, -0.5, -1.2, -1.1, 0.4, 0.1]
    down = [-20, -2, -1.0, -0.3, -0.2, 0.2, 0.5]
    data = exported(calculation).changed({"mo.energy": np.array(up + down)})
    expected = {"homo": 10, "HOMO-1": 2, "homo-2": 9, "lumo": 11, "lumo+1": 6, "lumo+2": 12}
    values = calculation.mol.eval_gto("GTOval", POINTS) @ np.hstack(calculation.mo_coeff)
    for name, number in expected.items():
        assert scalar_field(data, name)[0](POINTS) == pytest.approx(values[:, number])
    assert title_of(data, "homo") == "Orbital 10 (HOMO, down)"
    assert title_of(data, "homo-5") == "Orbital 1 (HOMO-5, up)"
    for energies in (None, np.zeros(14)):
        unordered = data.changed({"mo.energy": energies})
        assert title_of(unordered, "lumo") == "Orbital 5 (LUMO by stored order, up)"


def test_a_singly_occupied_orbital_is_occupied():
    data = exported(water(spin=1, method="ROHF"))
    assert title_of(data, "homo") == "Orbital 4 (HOMO)"
    assert title_of(data, "lumo") == "Orbital 5 (LUMO)"


@pytest.mark.parametrize("orbital", ["homo-5", "lumo+2", "homo+1", "lumo-1", "7", -1, ""])
def test_an_orbital_that_is_not_there(orbital, tmp_path):
    with pytest.raises(DataError, match=r"there is no|must be homo"):
        write(exported(water()), tmp_path / "a.cube", orbital=orbital)
    assert not list(tmp_path.iterdir())
