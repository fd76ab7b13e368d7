"""Seeded values for every field of the format."""

import itertools

import numpy as np

from generator.model import Kind

from . import SPEC
from .reference import ADDITIONS

RECORDS = 6
KEPT_BY_LIBRARY = {"metadata.package_version", "metadata.unsafe", "determinant.num"}
FIXED = {
    "electron.up_num": 2,
    "electron.dn_num": 1,
    "electron.num": 3,
    "mo.num": 7,
    "csf.num": RECORDS,
}


def determinants(count, orbitals, up, down, seed=0):
    """Built with Python's integers, apart from the library's own helpers."""
    rng, words = np.random.default_rng(seed), -(-orbitals // 64)
    masks = [
        sum(1 << int(i) for i in rng.choice(orbitals, n, replace=False)) for n in (up, down) * count
    ]
    raw = b"".join(mask.to_bytes(8 * words, "little") for mask in masks)
    return np.frombuffer(raw, "<i8").reshape(count, 2 * words).copy()


def floats(rng, shape):
    return rng.normal(size=shape) * 10.0 ** rng.integers(-120, 120, size=shape)


def sparse(rng, rank, limit, count=RECORDS):
    indices = rng.integers(limit, size=(count, rank), dtype=np.int32)
    indices[0], indices[-1] = 0, limit - 1
    return indices, floats(rng, count)


def _value(field, shape, rng):
    if field.kind is Kind.SPARSE:
        return sparse(rng, len(shape), min(shape))
    if field.kind is Kind.DETERMINANTS:
        return determinants(
            RECORDS, FIXED["mo.num"], FIXED["electron.up_num"], FIXED["electron.dn_num"]
        )
    if field.kind is Kind.STRING:
        return (
            [f"{field.short_name} {i}" for i in range(shape[0])] if shape else f"the {field.name}"
        )
    array = floats(rng, shape) if field.is_float else rng.integers(1, 1000, size=shape)
    return array if shape else array.item()


EXCLUSIVE = "ao.cartesian_shell"  # a file cannot have it beside ao.cartesian


def every_field(additions=True):
    """In an order that can be written."""
    rng, extents = np.random.default_rng(0), itertools.cycle([2, 4, 5, 3])
    fields = [
        f
        for f in SPEC.fields
        if f.name not in (*KEPT_BY_LIBRARY, EXCLUSIVE) and (additions or f.name not in ADDITIONS)
    ]
    values = FIXED | {
        f.name: next(extents)
        for f in fields
        if f.type == "dim" and not f.shape and f.name not in FIXED
    }
    sizes = values | {"determinant.num": RECORDS}
    for field in fields:
        if field.name not in values:
            values[field.name] = _value(
                field, tuple(sizes.get(axis, axis) for axis in field.shape), rng
            )
    return values
