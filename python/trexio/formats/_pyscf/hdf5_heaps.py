"""The heaps in which HDF5 keeps strings and names, where damage can hold it for ever.

It steps through a global heap by the sizes of its objects, of which one may be 0, and through a local
one by a list of free blocks, which may be a circle.
"""

from __future__ import annotations

import mmap
import struct
from pathlib import Path

SIGNATURE = b"GCOL\x01\0\0\0"  # then the size of the heap, in 8 bytes
HEADER = 16  # bytes, of a heap and of an object
OBJECT = struct.Struct("<H6xQ")  # its number and its size
FREE_SPACE = 0  # the number of the object whose size includes its header

LOCAL_SIGNATURE = b"HEAP\0\0\0\0"
LOCAL_HEADER = struct.Struct("<8x3Q")  # the size, the first free block, and where the data are
FREE_BLOCK = struct.Struct("<2Q")  # the next one, and its own length
END_OF_LIST = 1


def _global_is_sound(data: mmap.mmap, start: int) -> bool:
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


def _local_is_sound(data: mmap.mmap, start: int) -> bool:
    if start + LOCAL_HEADER.size > len(data):
        return True
    size, block, address = LOCAL_HEADER.unpack_from(data, start)
    seen = set()
    # HDF5 itself stops at what is no free block, as is usual in a heap that has been deleted.
    while END_OF_LIST < block < size and address + block + FREE_BLOCK.size <= len(data):
        if block in seen:
            return False
        seen.add(block)
        following, length = FREE_BLOCK.unpack_from(data, address + block)
        if block + length > size:
            break
        block = following
    return True


def has_damaged_heap(path: Path) -> bool:
    with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        for signature, is_sound in (
            (SIGNATURE, _global_is_sound),
            (LOCAL_SIGNATURE, _local_is_sound),
        ):
            start = data.find(signature)
            while start >= 0 and is_sound(data, start):
                start = data.find(signature, start + 1)
            if start >= 0:
                return True
    return False
