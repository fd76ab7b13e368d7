import pytest
from support import ROOT, run
from support.builds import MESON, exclusive, need


def test_the_c_tests_pass(prefix):
    with exclusive(prefix.path.name) as build:
        run(*MESON, "test", "-C", build, "--print-errorlogs")


@pytest.mark.slow
@pytest.mark.hdf5
@pytest.mark.parametrize(
    ("compiler", "sanitizers"),
    [("gcc", "address,undefined"), ("clang", "address,undefined"), ("clang", "thread")],
)
def test_the_c_tests_pass_under_sanitizers(compiler, sanitizers):
    need(compiler)
    options = [
        f"-Db_sanitize={sanitizers}",
        "-Db_lundef=false",
        "-Dc_args=-fno-sanitize-recover=all",
        "-Doptimization=1",
        "-Ddebug=true",
        f"-Dlibdeflate={'disabled' if compiler == 'gcc' else 'auto'}",  # both ways to inflate
    ]
    with exclusive(f"{compiler}-{sanitizers.split(',')[0]}") as build:
        run("env", f"CC={compiler}", *MESON, "setup", "--reconfigure", build, ROOT, *options)
        run(
            *MESON,
            "test",
            "-C",
            build,
            "--print-errorlogs",
            *["test_threads", "test_even_lines"] * (sanitizers == "thread"),
        )
