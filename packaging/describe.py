"""Fills in trexio.pc and the CMake package: describe.py DEPENDENCIES FOLDER KEY=VALUE...

DEPENDENCIES is Meson's record of what it found. It has the flags that link HDF5 and the
libraries for compression, however they were found, and the static library needs those.
"""

import json
import os
import sys
from pathlib import Path


def as_flags(argument: str) -> list[str]:
    """The path of a library becomes -L and -l. Any other argument stays as it is."""
    path = Path(argument)
    if not path.is_absolute() or not path.name.startswith("lib"):
        return [argument]
    return [f"-L{path.parent}", f"-l{path.stem.removeprefix('lib')}"]


record, folder, *settings = sys.argv[1:]
values = dict(setting.split("=", 1) for setting in settings)
found = {entry["name"].lower(): entry for entry in json.loads(Path(record).read_text())}
flags = []
for library in ("hdf5", "zlib", "libdeflate"):
    for argument in found.get(library, {}).get("link_args", []):
        if "hdf5_hl" not in argument:
            flags += as_flags(argument)
flags += ["-lpthread", "-lm"]
values |= {
    "private_flags": " ".join(flags),
    "private_list": ";".join(flags),
    "has_hdf5": "TRUE" if "hdf5" in found else "FALSE",
    "lib_to_include": os.path.relpath(values["includedir"], values["libdir"]),
}
for key in ("prefix", "libdir", "includedir"):
    values[key] = values[key].replace(" ", "\\ ")

for name in ("trexio.pc", "trexioConfig.cmake"):
    text = Path(__file__).with_name(f"{name}.in").read_text()
    for key, value in values.items():
        text = text.replace(f"@{key}@", value)
    Path(folder, name).write_text(text)
