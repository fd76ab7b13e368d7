"""What the tests share."""

import hashlib
import subprocess
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import trexio

from generator.load import load_spec

ROOT = Path(__file__).resolve().parents[2]
SPEC = load_spec(ROOT / "spec")


def run(*command, status=0, **options):
    """Runs a program, and shows all that it said if the exit status is not the expected one."""
    result = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=600, **options
    )
    assert result.returncode == status, f"{command}\n{result.stdout}\n{result.stderr}"
    return result


@contextmanager
def refused(code, *words):
    """Expects an error with this exit code (without TREXIO_), whose text has these words."""
    with pytest.raises(trexio.Error) as caught:
        yield caught
    assert caught.value.error == getattr(trexio, f"TREXIO_{code}"), str(caught.value)
    for word in words:
        assert word in str(caught.value)


def assert_same(found, expected, name=""):
    """Equal in value and shape, through dictionaries and the pairs of sparse fields."""
    if isinstance(expected, dict):
        for key in expected:
            assert_same(found[key], expected[key], key)
    elif isinstance(expected, tuple):
        for one, other in zip(found, expected, strict=True):
            assert_same(one, other, name)
    else:
        assert np.shape(found) == np.shape(expected), name
        np.testing.assert_array_equal(found, expected, err_msg=name)


def contents(path):
    with trexio.File(path) as f:
        return dict(f)


def fingerprint(path):
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    return {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files}
