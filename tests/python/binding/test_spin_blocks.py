import numpy as np
import pytest
import trexio
from support import refused

SPINS = [0, 1, 0]
BLOCK = [[1.0, 2.0], [3.0, 4.0]]
WHOLE = [[1, 0, 2], [0, 0, 0], [3, 0, 4]]


@pytest.fixture
def file():
    with trexio.File("blocks", "w", trexio.TREXIO_MEMORY) as f:
        yield f


@pytest.mark.parametrize("block", [BLOCK, np.ravel(BLOCK), WHOLE])
@pytest.mark.parametrize("by_name", [False, True])
def test_a_block_goes_to_the_orbitals_of_its_spin(file, block, by_name):
    file.update({"mo.spin": SPINS})
    if by_name:
        file["rdm.1e_up"] = block
    else:
        trexio.write_rdm_1e_up(file, block)
    assert file["rdm.1e_up"].tolist() == WHOLE


def test_a_block_does_not_tell_the_number_of_orbitals(file):
    file.update({"rdm.1e_up": BLOCK, "rdm.1e_dn": [[5.0]], "mo.spin": SPINS})
    assert file["rdm.1e_up"].tolist() == WHOLE
    assert file["rdm.1e_dn"].tolist() == np.diag([0, 5, 0]).tolist()


@pytest.mark.parametrize(
    ("name", "orbitals"),
    [("1e_dn", {"mo.spin": SPINS}), ("1e", {"mo.spin": SPINS}), ("1e_up", {"mo.num": 3})],
)
def test_any_other_small_matrix_is_refused(file, name, orbitals):
    file.update(orbitals)
    with refused("UNSAFE_ARRAY_DIM", f"rdm.{name}"):
        getattr(trexio, f"write_rdm_{name}")(file, BLOCK)
