"""The data that the hand-written C code runs on."""

from __future__ import annotations

import json
from fractions import Fraction

from .emit_c import NOTICE
from .model import DIMENSION_TYPES, Field, Kind, Spec

# Enough to print and to parse every double with up to 19 digits.
POWERS_OF_TEN = range(-343, 341)


def tables_header(spec: Spec) -> str:
    ids = "".join(f"  TRX_{field.key},\n" for field in spec.fields)
    return f"""{NOTICE}#ifndef TRX_TABLES_H
#define TRX_TABLES_H

typedef enum {{
{ids}  TRX_FIELD_COUNT
}} trx_field_id;

#define TRX_GROUP_COUNT {len(spec.groups)}
#define TRX_LOWEST_POWER ({POWERS_OF_TEN[0]})
#define TRX_HIGHEST_POWER {POWERS_OF_TEN[-1]}

#endif
"""


def tables(spec: Spec) -> str:
    renamed = [field for field in spec.fields if field.former_name]
    former = [_descriptor(f, f"{f.group}_{f.former_name}", "NULL") for f in renamed]
    current = [
        _descriptor(f, f.key, f"&former[{renamed.index(f)}]" if f.former_name else "NULL")
        for f in spec.fields
    ]
    by_name = [f"TRX_{field.key}" for field in sorted(spec.fields, key=lambda field: field.name)]
    texts = [f"{{{code.name}, {json.dumps(code.text)}}}" for code in spec.exit_codes]
    parts = [
        NOTICE,
        '#include "format/field.h"\n#include "support/rounding.h"\n',
        _array("static const trx_field former[]", former),
        _array("const trx_field trx_fields[]", current),
        _array("const trx_field_id trx_fields_by_name[]", by_name),
        _array("const char* const trx_groups[]", [f'"{group.name}"' for group in spec.groups]),
        _array("const trx_code_text trx_code_texts[]", [*texts, "{0, NULL}"]),
        _array("const uint64_t trx_powers_of_ten[][2]", [_power(n) for n in POWERS_OF_TEN]),
    ]
    return "\n".join(parts)


def _array(declaration: str, rows: list[str]) -> str:
    return f"{declaration} = {{\n" + "".join(f"  {row},\n" for row in rows) + "};\n"


def _descriptor(field: Field, key: str, former: str) -> str:
    element = "STRING" if field.kind is Kind.STRING else "FLOAT64" if field.is_float else "INT64"
    members = {
        "name": f'"{field.name}"',
        "group": f'"{field.group}"',
        "key": f'"{key}"',
        "kind": f"TREXIO_KIND_{field.kind.name}",
        "type": f"TREXIO_TYPE_{element}",
        "is_dimension": int(field.type in DIMENSION_TYPES and not field.shape),
        "is_index": int(field.type == "index"),
        "is_read_only": int(not field.is_writable),
        "is_recent": int(field.is_recent),
        "rank": len(field.shape),
        "former": former,
    }
    if field.shape:
        members["axes"] = f"{{{', '.join(map(_axis, field.shape))}}}"
    return f"{{{', '.join(f'.{name} = {value}' for name, value in members.items())}}}"


def _axis(axis: str | int) -> str:
    if isinstance(axis, int):
        return f"{{NULL, {axis}}}"
    return f"{{&trx_fields[TRX_{axis.replace('.', '_')}], 0}}"


def _power(exponent: int) -> str:
    """The leading 128 bits of a power of ten, rounded down."""
    bits = int(Fraction(10) ** exponent * 2**2048)
    bits >>= bits.bit_length() - 128
    return f"{{UINT64_C({bits >> 64:#x}), UINT64_C({bits % 2**64:#x})}}"
