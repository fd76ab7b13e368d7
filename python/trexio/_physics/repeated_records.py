"""Finds records with the same key in a stream, in memory that follows the stream and not its keys."""

from __future__ import annotations

import tempfile
from contextlib import ExitStack
from typing import IO, NamedTuple

import numpy as np

from .._support import Array

RECORDS_IN_MEMORY = 2**19
BUCKETS = 251  # a prime, so that regular keys spread evenly
SMALL_BIT_TABLE = 2**26  # bytes


class Disagreement(NamedTuple):
    """Two values with one key."""

    key: int = 0
    first: float = 0.0
    second: float = 0.0

    @property
    def size(self) -> float:
        return abs(self.first - self.second)


def _largest_disagreement(keys: Array, values: Array) -> Disagreement:
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    repeats = np.flatnonzero(keys[1:] == keys[:-1])
    if len(repeats) == 0:
        return Disagreement()
    first, second = values[order[repeats]], values[order[repeats + 1]]
    with np.errstate(over="ignore", invalid="ignore"):
        worst = np.argmax(np.abs(first - second))
    return Disagreement(int(keys[repeats[worst]]), float(first[worst]), float(second[worst]))


def _sort_into_buckets(file: IO[bytes], start: int, count: int) -> Array:
    """Rewrites a batch, which is its keys and then its values. Returns the buckets' bounds."""
    file.seek(start)
    batch = np.frombuffer(file.read(16 * count), np.int64).reshape(2, count)
    buckets = (batch[0] % BUCKETS).astype(np.uint8)
    order = np.argsort(buckets, kind="stable")
    file.seek(start)
    file.write(batch.take(order, axis=1).data)
    return np.searchsorted(buckets[order], np.arange(BUCKETS + 1, dtype=np.uint8))


def _bucket(file: IO[bytes], batches: list[tuple[int, Array]], number: int) -> tuple[Array, Array]:
    """Each batch is given by its start and its buckets' bounds."""
    keys, values = bytearray(), bytearray()
    for start, bounds in batches:
        length = 8 * (bounds[number + 1] - bounds[number])
        file.seek(start + 8 * bounds[number])
        keys += file.read(length)
        file.seek(start + 8 * (bounds[-1] + bounds[number]))
        values += file.read(length)
    return np.frombuffer(keys, np.int64), np.frombuffer(values)


class RepeatedValues(ExitStack):
    """Compares the values of equal keys. A long stream waits in a temporary file.

    Keys that rise, as most writers give them, cannot repeat, and are never sorted.
    """

    def __init__(self) -> None:
        super().__init__()
        self._keys: list[Array] = [np.zeros(0, np.int64)]
        self._values: list[Array] = [np.zeros(0)]
        self._file: IO[bytes] | None = None
        self._batches: list[tuple[int, int]] = []  # where each starts, and its records
        self._last_key = -1
        self._keys_rise = True

    def add(self, keys: Array, values: Array) -> None:
        if len(keys) == 0:
            return
        if keys[0] <= self._last_key or np.any(keys[1:] <= keys[:-1]):
            self._keys_rise = False
        self._last_key = keys[-1]
        self._keys.append(keys.astype(np.int64, copy=False))
        self._values.append(np.asarray(values, float))
        if sum(map(len, self._keys)) >= RECORDS_IN_MEMORY:
            self._put_aside()

    def _put_aside(self) -> None:
        if self._file is None:
            self._file = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self._batches.append((self._file.tell(), sum(map(len, self._keys))))
        for part in self._keys + self._values:
            self._file.write(np.ascontiguousarray(part).data)
        del self._keys[1:], self._values[1:]

    def largest_disagreement(self) -> Disagreement:
        """Once all records are added."""
        if self._keys_rise:
            return Disagreement()
        if self._file is None:
            return _largest_disagreement(np.concatenate(self._keys), np.concatenate(self._values))
        self._put_aside()
        file = self._file
        batches = [
            (start, _sort_into_buckets(file, start, count)) for start, count in self._batches
        ]
        found = [_largest_disagreement(*_bucket(file, batches, n)) for n in range(BUCKETS)]
        return max(found, key=lambda disagreement: disagreement.size)


class SeenKeys:
    """A set of numbers below a limit: sorted runs while they are few, and then a bit for each."""

    def __init__(self, limit: int) -> None:
        self._octets = limit // 8 + 1
        self._runs: list[Array] = []
        self._bits = np.zeros(self._octets, np.uint8) if self._octets <= SMALL_BIT_TABLE else None

    def add(self, keys: Array) -> Array:
        """The keys are distinct, and rise. Returns for each whether it is new."""
        if self._bits is not None:
            return _set_bits(self._bits, keys)
        is_new = np.ones(len(keys), bool)
        for run in self._runs:
            is_new &= run.take(np.searchsorted(run, keys), mode="clip") != keys
        run = keys[is_new]
        while self._runs and len(self._runs[-1]) <= len(run):
            run = np.sort(np.concatenate([self._runs.pop(), run]), kind="stable")
        if len(run) > 0:
            self._runs.append(run)
        if sum(run.nbytes for run in self._runs) > self._octets // 8:
            self._bits = np.zeros(self._octets, np.uint8)
            while self._runs:
                _set_bits(self._bits, self._runs.pop())
        return is_new


def _set_bits(table: Array, keys: Array) -> Array:
    octets = keys >> 3
    bits = (1 << (keys & 7)).astype(np.uint8)
    is_new = (table[octets] & bits) == 0
    np.bitwise_or.at(table, octets, bits)
    return np.asarray(is_new)
