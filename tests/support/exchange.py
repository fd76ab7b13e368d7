"""Writes and reads fields through the named functions, which both libraries have.

As a script it serves one pickled request, in whichever environment runs it.
"""

import pickle
import sys

import numpy as np
import trexio


def write(path, back_end, fields, mode="w"):
    """Fields are (key, is_stream, value). A stream is added in two calls."""
    with trexio.File(str(path), mode, back_end) as f:
        for key, is_stream, value in fields:
            function = getattr(trexio, f"write_{key}")
            if not is_stream:
                function(f, value)
                continue
            arrays = value if isinstance(value, tuple) else (value,)
            count, start = len(arrays[0]), size(f, key)
            for first, last in ((0, count // 2), (count // 2, count)):
                function(f, start + first, last - first, *(array[first:last] for array in arrays))


def size(f, key):
    if not getattr(trexio, f"has_{key}")(f):
        return 0
    return getattr(
        trexio, "read_determinant_num" if key == "determinant_list" else f"read_{key}_size"
    )(f)


def read_one(f, key, is_stream):
    function = getattr(trexio, f"read_{key}")
    if not is_stream:
        return function(f)
    *arrays, _, _ = function(f, 0, size(f, key))
    return tuple(map(np.array, arrays)) if len(arrays) == 2 else np.array(arrays[0])


def read(path, back_end, fields):
    """The stored ones of the (key, is_stream) fields."""
    with trexio.File(str(path), "r", back_end) as f:
        return {
            key: read_one(f, key, is_stream)
            for key, is_stream in fields
            if getattr(trexio, f"has_{key}")(f)
        }


if __name__ == "__main__":
    name, arguments = pickle.load(sys.stdin.buffer)
    pickle.dump(globals()[name](*arguments), sys.stdout.buffer)
