import tempfile

import pytest
from support.servers import S3, Web


@pytest.fixture(autouse=True)
def own_surroundings(monkeypatch, tmp_path):
    """Copies and drafts go where a test can see them, and no client looks for credentials."""
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.setattr("trexio._remote.origins.PAUSES", (0, 0))


@pytest.fixture
def web(tmp_path):
    (tmp_path / "served").mkdir()
    with Web(tmp_path / "served").running() as server:
        yield server


@pytest.fixture(scope="module")
def running_s3():
    """A new server, with its new clients, takes longer than most tests."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        with S3().running() as server:
            yield server


@pytest.fixture
def s3(running_s3):
    yield running_s3
    running_s3.clear()


@pytest.fixture(params=["web", "s3"])
def server(request):
    return request.getfixturevalue(request.param)
