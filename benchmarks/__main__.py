"""Prints the tables of docs/performance.md. Scaling needs 12 GB of disk."""

import argparse
import tempfile
from pathlib import Path

from .checking import checking
from .checksums import checksums
from .compression import compression
from .determinants import determinants
from .formats import formats
from .gaussians import gaussians
from .harness import BUILD, libraries
from .merging import merging
from .remote import remote
from .scaling import scaling
from .small_calls import small_calls
from .syncing import syncing
from .threads import threads
from .throughput import throughput

PARTS = {
    part.__name__: part
    for part in (
        throughput,
        small_calls,
        checksums,
        threads,
        syncing,
        compression,
        determinants,
        gaussians,
        checking,
        formats,
        merging,
        remote,
        scaling,
    )
}

parser = argparse.ArgumentParser(prog="benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
parser.add_argument("--rounds", type=int, default=9)
parser.add_argument("--only", default="", help="the cases whose name has this text")
parser.add_argument("--folder", type=Path, default=BUILD, help="where the files are written")
options = parser.parse_args()
if options.rounds < 2 or not set(options.parts) <= set(PARTS):
    parser.error(f"give at least 2 rounds, and parts among {', '.join(PARTS)}")

libraries()
for name in options.parts or PARTS:
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        PARTS[name](Path(folder), options.rounds, options.only)
