import pytest
from support import ROOT, run
from support.builds import exclusive, need, shared_folder


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    """The wheel of the last commit, built once for all test processes."""
    if not (ROOT / ".git").exists():
        pytest.skip("packages are made from a git checkout")
    need("auditwheel")
    folder = shared_folder(tmp_path_factory, "wheel")
    with exclusive("wheel"):
        if not folder.exists():
            run(ROOT / "tools" / "wheel.sh", folder)
    (path,) = folder.glob("*.whl")
    return path
