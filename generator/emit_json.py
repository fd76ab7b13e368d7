"""trex.json, the description of the format that other tools read."""

from __future__ import annotations

import json

from .model import Field, Group, Spec


def trex_json(spec: Spec) -> str:
    return "{\n" + ",\n".join(map(_group, spec.groups)) + "\n}\n"


def _group(group: Group) -> str:
    rows = ",\n".join(map(_row, group.fields))
    return f'  "{group.name}": {{\n{rows}\n  }}'


def _row(field: Field) -> str:
    axes = [str(axis) for axis in field.shape]
    return f'    "{field.short_name}": {json.dumps([field.type, axes])}'
