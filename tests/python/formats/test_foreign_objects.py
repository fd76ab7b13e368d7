"""What an HDF5 file holds beside its fields. h5py puts it there."""

import h5py
import numpy as np
import pytest
import trexio
from trexio.formats import convert

pytestmark = pytest.mark.hdf5


def test_a_copy_names_what_it_leaves_out(tmp_path):
    source = tmp_path / "in.h5"
    with trexio.File(source, "w") as f:
        f.update({"mo.energy": [1.0, 2.0], "rdm.2e": ([[0, 0, 1, 1]], [1.0])})
    with h5py.File(source, "r+") as f:
        f["mo/mo_private"] = [3, 4]
    assert convert(source, tmp_path / "whole.h5") == []

    with h5py.File(source, "r+") as f:
        f["mo/complex"] = np.array([1j])
        f["mo/linked"] = h5py.ExternalLink("whole.h5", "/mo/mo_energy")
        f["mo/inner/x"] = [1]
        f["mo/mo_energy"].attrs["unit"] = "eV"
        f["top"] = [1.0]
        f.attrs["remark"] = "mine"
    (note,) = convert(source, tmp_path / "out.h5")
    expected = [
        "mo/complex",
        "mo/linked",
        "mo/inner",
        "the attributes of mo/mo_energy",
        "/top",
        "/remark",
    ]
    assert sorted(note.split(": ")[1].split(", ")) == sorted(expected)
