"""Seeded property tests of all readers, on samples that are cut, joined or have bytes changed."""

import random
from functools import cache

import numpy as np
import pytest
from pyscf import gto, scf
from pyscf.tools import fcidump
from support import aim_samples, foreign
from support.foreign_samples import XYZ, checkpoint_bytes, fchk_text, molden_text, written_by
from trexio.checks import CHEAP, examine
from trexio.formats import read
from trexio.wavefunction import DataError, Stream, energies

# Two jobs that differ in geometry, charge and spin, but fit each other's tables in size.
JOBS = (
    {"atom": "O 0.1 0.05 0.12; H 0.3 0.76 -0.47; H -0.2 -0.72 -0.43"},
    {"atom": "O 0 0.1 0.1; H 0.2 0.9 -0.5; H -0.1 -0.8 -0.6", "charge": 1, "spin": 1},
)


def xyz_text(calculation):
    return f"3\n{XYZ.splitlines()[1]}\n{calculation.mol.tostring('raw')}\n"


def fcidump_text(calculation):
    """Over the occupied orbitals, which keeps it short."""
    mole, occupied = calculation.mol, calculation.mo_coeff[:, :5]
    return written_by(lambda path: fcidump.from_mo(mole, path, occupied, ms=mole.spin), "dump")


WRITERS = {
    "fchk": fchk_text,
    "molden": molden_text,
    "gaussian": foreign.gaussian_log,
    "gamess": foreign.gamess_log,
    "orca": foreign.orca_json,
    "fcidump": fcidump_text,
    "xyz": xyz_text,
    "wfn": aim_samples.wfn_text,
    "wfx": aim_samples.wfx_text,
    "mwfn": aim_samples.mwfn_text,
}


@cache
def job(number, name):
    mole = gto.M(**JOBS[number], basis="sto-3g", cart=name == "gamess", verbose=0)
    return scf.RHF(mole).run(conv_tol=1e-11, chkfile=None)


@cache
def text_of(name, number):
    return WRITERS[name](job(number, name))


@pytest.fixture
def imported(tmp_path, monkeypatch):
    """Gives None for a refusal. The last resort that makes any error a DataError is off."""
    monkeypatch.setenv("TREXIO_TRACEBACK", "1")

    def import_bytes(data):
        (tmp_path / "input").write_bytes(data)
        try:
            result = read(tmp_path / "input")
            for value in result.fields.values():
                if isinstance(value, Stream):
                    list(value)
        except DataError as refusal:
            assert str(refusal).startswith(str(tmp_path / "input"))
            return None
        return result

    return import_bytes


def differences(result, calculation, name):
    """What a result has, but not as this calculation has it."""
    mole = calculation.mol
    expected = {"nucleus.coord": mole.atom_coords(), "nucleus.charge": mole.atom_charges()}
    expected |= {"nucleus.repulsion": mole.energy_nuc(), "state.energy": calculation.e_tot}
    if any("cut short would look the same" in note for note in result.notes):
        expected["nucleus.repulsion"] = 0  # an FCIDUMP may lack its last line, the core energy
    if name != "xyz":
        expected["electron.up_num"], expected["electron.dn_num"] = mole.nelec
    found = [
        field
        for field, value in expected.items()
        if field in result
        and (
            np.shape(result[field]) != np.shape(value)
            or not np.allclose(result[field], value, 0, 1e-4)
        )
    ]
    has_state = "electron.up_num" in result and "mo.occupation" in result
    energy = calculation.e_tot - mole.energy_nuc() + expected["nucleus.repulsion"]
    if has_state and not found and abs(energies(result)[0].hartree - energy) > 1e-4:
        found.append("the energy of the orbitals")
    return found


def assert_one_of_the_jobs(result, name, numbers, place):
    if result is None:
        return
    failed = [found for found, *_ in examine(result, only=CHEAP) if found.status == "failed"]
    assert not failed, place
    faults = [differences(result, job(number, name), name) for number in numbers]
    assert not all(faults), (place, faults, result.notes)


@pytest.mark.parametrize("name", WRITERS)
def test_a_sample_cut_at_any_line_is_its_job_or_is_refused(imported, name):
    lines = text_of(name, 0).encode().splitlines(keepends=True)
    assert imported(b"".join(lines)) is not None
    for count in range(len(lines) + 1):
        assert_one_of_the_jobs(imported(b"".join(lines[:count])), name, [0], count)


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_two_jobs_in_one_file_are_never_mixed(imported, name, order):
    """Either may have been cut short, as by a kill."""
    first, second = (text_of(name, n).rstrip("\n").encode().split(b"\n") for n in order)
    chance = random.Random(14)
    cuts = [(len(first), len(second))]
    for _ in range(8):
        cuts.append((len(first), chance.randrange(len(second))))
        cuts.append((chance.randrange(len(first)), len(second)))
    for kept_first, kept_second in cuts:
        data = b"\n".join([*first[:kept_first], *second[:kept_second], b""])
        assert_one_of_the_jobs(imported(data), name, order, (kept_first, kept_second))


def changeable_places(data):
    """Of a checkpoint only the molecule's JSON, since HDF5 may crash on damage to its own parts."""
    start, end = 0, len(data)
    if data.startswith(b"\x89HDF"):
        start = data.index(b'{"')
        end = data.index(b"\0", start)
    return [place for place in range(start, end) if data[place] != ord(" ")]


def changed(data, chance):
    """Mostly by characters that keep a number a number, so that the reader gets past them."""
    data = bytearray(data)
    for place in chance.sample(changeable_places(data), chance.randint(1, 3)):
        is_any_byte = chance.random() < 0.3
        data[place] = chance.randrange(256) if is_any_byte else chance.choice(b"0123456789-+.E \n")
    return bytes(data)


@pytest.mark.parametrize("name", [*WRITERS, "pyscf"])
def test_changed_bytes_raise_nothing_but_a_data_error(imported, name):
    data = checkpoint_bytes(job(0, name)) if name == "pyscf" else text_of(name, 0).encode()
    assert imported(data) is not None
    chance = random.Random(14)
    results = [imported(changed(data, chance)) for _ in range(40)]
    assert None in results
