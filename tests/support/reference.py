"""The reference library and ours, behind the same two calls."""

import pickle
import subprocess

import trexio

from . import SPEC, exchange

FIELDS = {field.name: field for field in SPEC.fields}
ADDITIONS = {"rdm.2e_dnup", *(f.name for f in SPEC.fields if f.is_recent or f.group == "auxbasis")}


class Ours:
    def call(self, name, *arguments):
        return getattr(exchange, name)(*arguments)

    def write(self, path, back_end, values, mode="w"):
        fields = [
            (FIELDS[name].key, FIELDS[name].is_stream, value) for name, value in values.items()
        ]
        self.call("write", str(path), back_end, fields, mode)

    def read(self, path, skip=()):
        back_end = trexio.TREXIO_TEXT if path.is_dir() else trexio.TREXIO_HDF5
        fields = [f for f in SPEC.fields if f.name not in ADDITIONS and f.key not in skip]
        found = self.call("read", str(path), back_end, [(f.key, f.is_stream) for f in fields])
        return {field.name: found[field.key] for field in fields if field.key in found}


class Reference(Ours):
    def __init__(self, python):
        self.python = python

    def call(self, name, *arguments):
        request = pickle.dumps((name, arguments))
        result = subprocess.run(
            [self.python, "-I", exchange.__file__], input=request, capture_output=True
        )
        assert result.returncode == 0, result.stderr.decode(errors="replace")
        return pickle.loads(result.stdout)
