import pytest
from trexio.cli import main


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TREXIO_TRACEBACK", "1")

    def call(*arguments, status=0):
        try:
            found = main(list(map(str, arguments)))
        except SystemExit as stop:
            found = stop.code or 0
        output = capsys.readouterr()
        assert found == status, output
        assert status != 2 or output.err.count("\n") == 1
        return output.err if status == 2 else output.out

    return call
