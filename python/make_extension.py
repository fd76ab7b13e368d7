"""Writes the C source of the cffi module: make_extension.py CDEF HEADER... OUTPUT."""

import sys
from pathlib import Path

from cffi import FFI

*declarations, output = sys.argv[1:]
builder = FFI()
for path in declarations:
    builder.cdef(Path(path).read_text(encoding="utf-8"))
builder.cdef('extern "Python" int32_t read_source(void*, int64_t, int64_t, void*);')
headers = ["trexio.h", *(Path(path).name for path in declarations[1:])]
includes = "".join(f'#include "{header}"\n' for header in headers)
builder.set_source("trexio._core", includes, compiler_verbose=False)
builder.emit_c_code(output)
