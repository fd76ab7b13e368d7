"""Adds today's surface to the record. At a release, with the package freshly installed:

PYTHONPATH=tests python -m support.surface
"""

import sys

from . import PARTS, RECORDS, add_to_record, json_output

if unsampled := json_output.commands_without_sample(PARTS["commands"]()):
    sys.exit(f"json_output.CALLS needs a call of: {', '.join(unsampled)}")

for part, describe in PARTS.items():
    print(f"{part}: {add_to_record(RECORDS / f'{part}.txt', describe())} new lines")
