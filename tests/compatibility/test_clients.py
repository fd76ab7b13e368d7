"""What Psi4 and the Rust crate need beyond the documented interface."""

import re
import sys

import trexio
from support import SPEC, run
from support.surface.languages import generated


def test_psi4_finds_out_whether_hdf5_is_there():
    code = """if True:
        import pytrexio.pytrexio, trexio
        for module in (pytrexio.pytrexio, trexio.pytr):
            assert [module.trexio_has_backend(n) for n in (0, 1, 2)] == [%s, True, False]
    """
    run(sys.executable, "-c", code % (trexio.hdf5_version() is not None))


def test_the_text_of_a_macro_tells_its_type():
    header = generated("trexio.h")

    def typed(c_type):
        found = re.findall(rf"^#define (\w+) \(\({c_type}\) (\S+)\)", header, re.MULTILINE)
        return {name.removeprefix("TREXIO_"): int(value) for name, value in found}

    assert typed("back_end_t") == {"HDF5": 0, "TEXT": 1, "INVALID_BACK_END": 2, "MEMORY": 3}
    assert len(typed("trexio_exit_code")) == len(SPEC.exit_codes)
    assert typed("trexio_exit_code")["FAILURE"] == -1
    assert "#define TREXIO_AUTO TREXIO_INVALID_BACK_END " in header
    assert "#define TREXIO_NORB_PER_INT_SHIFT 6 " in header


def test_every_constant_serves_the_compiler_and_the_preprocessor(tmp_path):
    lines = [generated("trexio.h")]
    for constant in (*SPEC.exit_codes, *SPEC.constants):
        is_right = f"{constant.name} == {constant.value}"
        lines += [f"#if !({is_right})", "#error", "#endif"]
        lines += [f"typedef char {constant.name}_is_right[{is_right} ? 1 : -1];"]
    (tmp_path / "constants.c").write_text("\n".join(lines) + "\n")
    run("cc", "-std=c99", "-Wall", "-Werror", "-fsyntax-only", tmp_path / "constants.c")
