"""Faults that checks of their own report, and with which PySCF must not be called: it may crash."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._model import Wavefunction
from .._support import NotApplicable

# PySCF has no projectors beyond this angular momentum.
HIGHEST_ECP_CHANNEL = 5


def _faulty_ecp_fields(data: Wavefunction) -> Iterator[str]:
    if np.min(data.get("ecp.z_core", 0)) < 0:
        yield "ecp.z_core"
    if "ecp.nucleus_index" not in data:
        return
    atoms, channels = data["ecp.nucleus_index"], data["ecp.ang_mom"]
    if not np.all(np.isin(atoms, range(len(data["nucleus.charge"])))):
        yield "ecp.nucleus_index"
        return
    is_local = channels == data["ecp.max_ang_mom_plus_1"][atoms]
    if np.any(channels < 0) or np.any(channels[~is_local] > HIGHEST_ECP_CHANNEL):
        yield "ecp.ang_mom"
    if np.any((data["ecp.exponent"] <= 0) & (data["ecp.coefficient"] != 0)):
        yield "ecp.exponent"


def _faulty_fields(data: Wavefunction) -> Iterator[str]:
    for name, value in data.fields.items():
        is_input = name.startswith(("nucleus.", "basis.", "ao.", "ecp.", "cell.", "pbc."))
        if is_input and np.asarray(value).dtype.kind == "f" and not np.all(np.isfinite(value)):
            yield name
    for name in ("electron.up_num", "electron.dn_num"):
        if data.get(name, 0) < 0:
            yield name
    if not np.all(np.isin(data.get("mo.spin", 0), (0, 1))):
        yield "mo.spin"
    yield from _faulty_ecp_fields(data)


def require_computable(data: Wavefunction) -> None:
    name = next(_faulty_fields(data), None)
    if name is not None:
        raise NotApplicable(f"{name} is faulty")
