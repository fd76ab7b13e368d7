"""Reads and validates spec/."""

from __future__ import annotations

import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from .functions import field_functions, group_functions
from .model import DIMENSION_TYPES, TYPES, Constant, Field, Group, Kind, Spec

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

REQUIRED_KEYS = {"name", "type", "doc"}
OPTIONAL_KEYS = {"shape", "unit", "former_name", "recent"}


class SpecError(Exception):
    """A mistake in the spec. The message names the file and the field."""


def load_spec(folder: Path) -> Spec:
    groups: dict[str, Group] = {}
    for name in _read(folder / "format.toml")["groups"]:
        groups[name] = _load_group(_group_path(folder, name), groups)
    for path in sorted(folder.glob("groups/*.toml")):
        if path.stem not in groups:
            raise SpecError(f"{path}: the group is not listed in format.toml")
    spec = Spec(
        tuple(groups.values()),
        _load_constants(folder / "exit_codes.toml", c_type="trexio_exit_code"),
        _load_constants(folder / "constants.toml"),
    )
    _validate(spec, folder)
    return spec


def _group_path(folder: Path, group: str) -> Path:
    return folder / "groups" / f"{group}.toml"


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise SpecError(f"{path}: {error}") from error


def _load_constants(path: Path, **common: str) -> tuple[Constant, ...]:
    return tuple(
        Constant(f"TREXIO_{name}", **(entry | common)) for name, entry in _read(path).items()
    )


def _load_group(path: Path, earlier: dict[str, Group]) -> Group:
    table = _read(path)
    fields = [_load_field(path, entry) for entry in table.get("field", [])]
    if model := table.get("fields_of"):
        if model not in earlier:
            raise SpecError(f"{path}: fields_of names '{model}', which is not an earlier group")
        groups = {model: path.stem} | table.get("sized_by", {})
        fields = [_move(field, groups) for field in earlier[model].fields] + fields
    if table.get("recent"):
        fields = [replace(field, is_recent=True) for field in fields]
    return Group(path.stem, table.get("doc", "").strip(), tuple(fields))


def _load_field(path: Path, entry: dict[str, Any]) -> Field:
    place = f"{path}: {path.stem}.{entry.get('name', '?')}"
    if missing := REQUIRED_KEYS - entry.keys():
        raise SpecError(f"{place}: missing key '{min(missing)}'")
    if unknown := entry.keys() - REQUIRED_KEYS - OPTIONAL_KEYS:
        raise SpecError(f"{place}: unknown key '{min(unknown)}'")
    shape = tuple(entry.get("shape", ()))
    field = Field(path.stem, entry["name"], entry["type"], shape, entry["doc"])
    return replace(
        field,
        unit=entry.get("unit", ""),
        former_name=entry.get("former_name", ""),
        is_recent=entry.get("recent", False),
    )


def _move(field: Field, groups: dict[str, str]) -> Field:
    """The same field in another group. `groups` maps each old group to the one that stands for it."""
    shape = tuple(_move_axis(axis, groups) for axis in field.shape)
    return replace(field, group=groups[field.group], shape=shape, former_name="")


def _move_axis(axis: str | int, groups: dict[str, str]) -> str | int:
    if isinstance(axis, int):
        return axis
    group, _, name = axis.partition(".")
    return f"{groups.get(group, group)}.{name}"


def _validate(spec: Spec, folder: Path) -> None:
    dimensions = {f.name for f in spec.fields if f.type in DIMENSION_TYPES and not f.shape}
    max_rank = next(c.value for c in spec.constants if c.name == "TREXIO_MAX_RANK")
    owners = {fn.name: group.name for group in spec.groups for fn in group_functions(group)}
    for field in spec.fields:
        problem = _field_problem(field, dimensions, max_rank) or _claim_names(field, owners)
        if problem:
            raise SpecError(f"{_group_path(folder, field.group)}: {field.name}: {problem}")


def _field_problem(field: Field, dimensions: set[str], max_rank: int) -> str | None:
    if not re.fullmatch(r"[a-z][a-z0-9_]*\.[a-z0-9_]+", field.name):
        return "a name has only lower-case letters, digits and underscores"
    if field.type not in TYPES:
        return f"unknown type '{field.type}' (known: {', '.join(TYPES)})"
    for axis in field.shape:
        is_known = axis > 0 if isinstance(axis, int) else axis in dimensions
        if not is_known:
            return f"unknown dimension '{axis}'"
    lowest = 1 if field.is_stream else 0
    highest = max_rank if field.kind in (Kind.DENSE, Kind.SPARSE) else 1
    if not lowest <= len(field.shape) <= highest:
        return f"type '{field.type}' takes {lowest} to {highest} axes"
    return None


def _claim_names(field: Field, owners: dict[str, str]) -> str | None:
    """Different fields can clash in their functions, as `x_size` does with a stream `x`."""
    for function in field_functions(field):
        if function.name in owners:
            return f"duplicate name: {function.name} belongs to {owners[function.name]}"
        owners[function.name] = field.name
    return None
