"""Files with a long stream of integrals, whose every record follows from its number."""

import json

import numpy as np
import trexio

from . import ROOT

ERI = "ao_2e_int.eri"
WATER = json.loads((ROOT / "examples" / "data" / "water.json").read_text())


def integrals(start, stop, shift=0):
    numbers = np.arange(start, stop, dtype=np.int32)
    return np.stack([numbers % n for n in (13, 11, 7, 5)], axis=1), np.sqrt(numbers + shift)


def write_water(path, records=0, step=1_000_000, shift=0, back_end=None, **options):
    with trexio.File(path, "w", back_end, **options) as f:
        f.update(WATER)
        for start in range(0, records, step):
            f.append(ERI, integrals(start, min(start + step, records), shift))
    return path


def assert_integrals(found, start, stop):
    for ours, wanted in zip(found, integrals(start, stop)):
        assert np.array_equal(ours, wanted)
