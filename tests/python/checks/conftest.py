import pytest
from trexio.cli import main


@pytest.fixture
def command(capsys, monkeypatch):
    monkeypatch.setenv("TREXIO_TRACEBACK", "1")

    def call(*arguments, status=0):
        try:
            found = main(["check", *map(str, arguments)])
        except SystemExit as stop:
            found = stop.code
        output = capsys.readouterr()
        assert found == status, output
        return output

    return call
