"""<S^2> from stored two-body density matrices, against PySCF's."""

import json

import numpy as np
import pytest
from pyscf import fci
from support.molecules import exported, water
from trexio import TREXIO_TEXT, cli
from trexio.wavefunction import DataError, Stream, save, spin_square

ORBITALS, ELECTRONS = 7, (5, 4)


def sparse(dense):
    return Stream.of((np.argwhere(dense).astype(np.int32), dense[dense != 0]))


def random_state(method):
    """The wave function with its rdm.1e, Gamma by pair of spins, and <S^2>."""
    calculation = water(spin=1, method=method)
    vector = np.random.default_rng(0).normal(size=(21, 35))
    vector /= np.linalg.norm(vector)
    ones, twos = fci.direct_spin1.make_rdm12s(vector, ORBITALS, ELECTRONS)
    overlap = calculation.get_ovlp()
    expected, _ = fci.spin_op.spin_square(
        vector, ORBITALS, ELECTRONS, calculation.mo_coeff, overlap
    )

    wavefunction = exported(calculation)
    size = wavefunction.orbital_count
    up, down = slice(0, ORBITALS), slice(size - ORBITALS, size)
    gamma = np.zeros((size, size))
    gamma[up, up] += ones[0]
    gamma[down, down] += ones[1]
    pairs = np.zeros((3, size, size, size, size))
    for target, part, (one, other) in zip(pairs, twos, [(up, up), (up, down), (down, down)]):
        target[one, other, one, other] = part.transpose(0, 2, 1, 3)
    return wavefunction.changed({"rdm.1e": gamma}), pairs, expected


@pytest.mark.parametrize("method", ["ROHF", "UHF"])
@pytest.mark.parametrize("form", ["up-down", "both orders", "summed", "Cholesky"])
def test_each_form(method, form):
    wavefunction, (up_up, up_down, down_down), expected = random_state(method)
    both_orders = up_down + up_down.transpose(1, 0, 3, 2)
    if form == "up-down":
        fields = {"rdm.2e_updn": sparse(up_down)}
    elif form == "both orders":
        fields = {"rdm.2e_updn": sparse(both_orders)}
    elif form == "summed":
        fields = {"rdm.2e": sparse(up_up + both_orders + down_down)}
    else:
        size = len(up_down)
        values, vectors = np.linalg.eigh(both_orders.reshape(size**2, -1))
        factors = (vectors * np.sqrt(np.abs(values)))[:, values > 1e-12].reshape(size, size, -1)
        fields = {
            "rdm.2e_updn_cholesky": sparse(factors),
            "rdm.2e_updn_cholesky_num": factors.shape[2],
        }
    assert spin_square(wavefunction.changed(fields)) == pytest.approx(expected, abs=1e-10)


def test_a_matrix_in_chemists_order_is_refused():
    wavefunction, (_, up_down, _), _ = random_state("ROHF")
    fields = {"rdm.2e_updn": sparse(up_down.transpose(0, 2, 1, 3))}
    with pytest.raises(DataError, match="is not that of 5 up and 4 down electrons"):
        spin_square(wavefunction.changed(fields))


def test_the_command_names_the_matrix(tmp_path, capsys):
    wavefunction, (_, up_down, _), expected = random_state("ROHF")
    save(wavefunction.changed({"rdm.2e_updn": sparse(up_down)}), tmp_path / "state", TREXIO_TEXT)
    cli.main(["energy", "--json", str(tmp_path / "state")])
    state = json.loads(capsys.readouterr().out)[0]["state"]
    assert state["spin_square"] == pytest.approx(expected, abs=1e-10)
    assert state["spin_square_of"] == "rdm.2e_updn"
