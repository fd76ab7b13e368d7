"""Rounds the large sparse fields to an absolute error, which the wave function then states."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from .._binding import Field, format_field, format_names
from .._support import Array, DataError
from .contents import Stream, Wavefunction

PRECISION = Field("rounding.precision", "scalar", np.float64, ())
ROUNDED_GROUPS = ("ao_2e_int.", "mo_2e_int.", "rdm.", "amplitude.")


def require_precision(precision: Any) -> None:
    """A number from 1 on would round nearly all to zero, and is surely meant as digits."""
    if not isinstance(precision, Real) or not 0 < float(precision) < 1:
        raise DataError(
            f"the precision is {precision!r}, and must be an absolute error above 0 and below 1, "
            "such as 1e-8"
        )


def stated_precision(data: Wavefunction) -> float:
    """The most by which rounding has changed a value; 0 if there has been none."""
    stated = data.get(PRECISION.name)
    return float(stated) if isinstance(stated, Real) and 0 < float(stated) < math.inf else 0.0


def roundable_names(data: Wavefunction) -> list[str]:
    """The two-electron integrals, two-body RDMs and amplitudes that are there."""
    known = [name for name in data.fields if name in format_names()]
    return [n for n in known if n.startswith(ROUNDED_GROUPS) and format_field(n).is_stream]


def _rounded_values(values: Array, precision: float) -> Array:
    """To multiples of a power of two. That is exact, and leaves zeros in the low bits."""
    _, exponent = math.frexp(precision)
    step = math.ldexp(1, exponent)  # precision < step ≤ 2 precision
    result = np.array(values, np.float64)
    has_finer_bits = np.abs(result) < step * 2**52
    result[has_finer_bits] = np.rint(result[has_finer_bits] / step) * step
    return result


def _rounded_chunks(records: Stream, precision: float) -> Iterator[tuple[Array, Array]]:
    """If all values become zero, one record stays: without any, the field would be absent."""
    first_index = None
    has_any = False
    for indices, values in records:
        if first_index is None and len(values) > 0:
            first_index = np.array(indices[:1])
        rounded_values = _rounded_values(values, precision)
        is_kept = rounded_values != 0
        if np.any(is_kept):
            has_any = True
            yield np.asarray(indices)[is_kept], rounded_values[is_kept]
    if not has_any and first_index is not None:
        yield first_index, np.zeros(1)


def rounded(data: Wavefunction, precision: float) -> Wavefunction:
    """A copy whose streams are rounded as they are gone through. Errors of two roundings add up."""
    fields: dict[str, Any] = {}
    for name in roundable_names(data):
        records = data[name] if isinstance(data[name], Stream) else Stream.of(data[name])
        fields[name] = Stream(partial(_rounded_chunks, records, precision))
    if not fields:
        return data
    result = data.changed(fields | {PRECISION.name: stated_precision(data) + precision})
    return replace(result, definitions=data.definitions | {PRECISION.name: PRECISION})
