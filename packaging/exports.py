"""Lists what the DLL exports, for the linker: exports.py SYMBOLS OUTPUT"""

import sys
from pathlib import Path

symbols, output = map(Path, sys.argv[1:])
output.write_text("EXPORTS\n" + symbols.read_text())
