"""Writes the C source of the cffi module: make_extension.py DECLARATIONS... OUTPUT."""

import sys
from pathlib import Path

from cffi import FFI

*declarations, output = sys.argv[1:]
builder = FFI()
for path in declarations:
    builder.cdef(Path(path).read_text(encoding="utf-8"))
builder.set_source(
    "trexio._core", '#include "trexio.h"\n#include "batch.h"', compiler_verbose=False
)
builder.emit_c_code(output)
