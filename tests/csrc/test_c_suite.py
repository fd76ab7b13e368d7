from support import run
from support.builds import MESON, exclusive


def test_the_c_tests_pass(prefix):
    with exclusive(prefix.path.name) as build:
        run(*MESON, "test", "-C", build, "--print-errorlogs")
