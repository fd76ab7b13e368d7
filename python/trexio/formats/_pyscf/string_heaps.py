"""The global heaps in which HDF5 keeps strings, such as the molecule of a checkpoint.

HDF5 steps through a heap by the sizes of its objects, and for ever if damage makes one of them 0.
"""

from __future__ import annotations

import mmap
import struct
from pathlib import Path

SIGNATURE = b"GCOL\x01\0\0\0"  # then the size of the heap, in 8 bytes
HEADER = 16  # bytes, of a heap and of an object
OBJECT = struct.Struct("<H6xQ")  # its number and its size
FREE_SPACE = 0  # the number of the object whose size includes its header


def _is_sound(data: mmap.mmap, start: int) -> bool:
    end = start + int.from_bytes(data[start + len(SIGNATURE) : start + HEADER], "little")
    position = start + HEADER
    while position + HEADER <= end <= len(data):
        number, size = OBJECT.unpack_from(data, position)
        if number != FREE_SPACE:
            size = HEADER + (size + 7) // 8 * 8
        if size == 0:
            return False
        position += size
    return position <= end <= len(data)


def has_damaged_heap(path: Path) -> bool:
    with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        start = data.find(SIGNATURE)
        while start >= 0 and _is_sound(data, start):
            start = data.find(SIGNATURE, start + 1)
        return start >= 0
