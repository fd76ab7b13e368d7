"""Runs the generator from any working directory."""

import runpy
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
runpy.run_module("generator", run_name="__main__")
