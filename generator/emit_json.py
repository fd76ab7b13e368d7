"""trex.json, the description of the format that other tools read."""

from __future__ import annotations

import json

from .model import Group, Spec


def trex_json(spec: Spec) -> str:
    return "{\n" + ",\n".join(map(_group, spec.groups)) + "\n}\n"


def _group(group: Group) -> str:
    rows = [
        f'    "{field.short_name}": {json.dumps([field.type, list(map(str, field.shape))])}'
        for field in group.fields
    ]
    return f'  "{group.name}": {{\n' + ",\n".join(rows) + "\n  }"
