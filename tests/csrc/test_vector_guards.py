"""Which compilers get the vector loops. The preprocessor is told that it is each in turn."""

import pytest
from support import ROOT, run

X86, ARM = "__x86_64__", "__AARCH64EL__ __ARM_NEON"


@pytest.mark.parametrize(
    ("macros", "expected"),
    [
        (f"{X86} __GNUC__=8", "AVX2"),
        (f"{X86} __GNUC__=4 __clang__ __clang_major__=14", "AVX2"),
        (f"{ARM} __GNUC__=8", "NEON"),
        (f"{ARM} __GNUC__=4 __clang__ __clang_major__=14", "NEON"),
        (f"{X86} __GNUC__=4", None),
        (f"{ARM} __GNUC__=4", None),
        (f"{X86} __GNUC__=4 __clang__ __clang_major__=3", None),
        (f"{X86} __GNUC__=8 __INTEL_COMPILER=1700", None),
        (f"{X86} __GNUC__=8 __PGI", None),
        (f"{X86} __GNUC__=8 TRX_PORTABLE", None),
        ("__AARCH64EB__ __ARM_NEON __GNUC__=8", None),
        (X86, None),
    ],
)
def test_only_compilers_that_know_the_intrinsics_get_them(tmp_path, macros, expected):
    for header in ("stdbool.h", "stdint.h"):
        (tmp_path / header).touch()
    flags = [f"-D{macro}" for macro in macros.split()]
    source = ROOT / "csrc" / "support" / "vectors.h"
    defined = run("cc", "-undef", "-nostdinc", f"-I{tmp_path}", *flags, "-E", "-dM", source).stdout
    found = [form for form in ("AVX2", "NEON") if f"#define TRX_HAVE_{form}" in defined]
    assert found == ([expected] if expected else [])
