"""Checks of determinants, CSFs and density matrices."""

from __future__ import annotations

import numpy as np

from .._physics import has_two_body, opposite_spin_weight, two_body_trace, unpack
from .._support import Array, DataError, NotApplicable, largest
from ._result import Finding, Subject

CANCELLATION = 1e-2


def determinant_counts(subject: Subject) -> Finding:
    data, seen = subject.data, 0
    for words in data["determinant.list"]:
        table = unpack(words, 32 * words.shape[1])
        is_bad = np.any(table.sum(axis=2) != data.electrons, axis=1) | np.any(
            table[:, :, data["mo.num"] :], axis=(1, 2)
        )
        if np.any(is_bad):
            up, down = data.electrons
            raise DataError(
                f"determinant {seen + np.argmax(is_bad)} does not have {up} up and {down} down "
                "electrons within mo.num orbitals"
            )
        seen += len(words)
    if (weights := sum(map(len, data.get("determinant.coefficient", [range(seen)])))) != seen:
        raise DataError(f"there are {seen} determinants, but {weights} coefficients")
    return Finding(detail=f"{seen} determinants")


def _hashes(words: Array) -> Array:
    result = np.zeros(len(words), np.uint64)
    for column in words.view(np.uint64).T:
        result = (result ^ column) * np.uint64(0x9E3779B97F4A7C15)
        result ^= result >> np.uint64(29)
    return result


def determinant_repeats(subject: Subject) -> Finding:
    """Hashes take 8 bytes a determinant. Those that share one are then compared in full.

    Some programs list the determinants of each CSF in turn. Such repeats are sound, and are known by
    cross terms that cancel, since CSFs are orthogonal.
    """
    stream = subject.data["determinant.list"]
    hashes = np.concatenate([_hashes(words) for words in stream])
    hashes.sort()
    shared = hashes[1:][hashes[1:] == hashes[:-1]]
    if not len(shared):
        return Finding()
    masks = [np.isin(_hashes(words), shared) for words in stream]
    suspects = np.concatenate([words[mask] for words, mask in zip(stream, masks)])
    owners = np.unique(suspects, axis=0, return_inverse=True)[1].ravel()
    if not (repeats := len(suspects) - owners.max() - 1):
        return Finding()
    detail = f"{repeats} of the determinants repeat an earlier one"
    weights = (
        subject.data["determinant.coefficient"].whole()
        if "determinant.coefficient" in subject.data
        else np.empty(0)
    )
    if len(weights) == len(hashes):
        weights = weights[np.concatenate(masks)]
        cross = np.bincount(owners, weights) ** 2 - np.bincount(owners, weights**2)
        if abs(cross.sum()) < CANCELLATION * np.abs(cross).sum():
            return Finding(
                abs(float(cross.sum())),
                f"{detail}, as parts of different CSFs; adding them up keeps the norm",
            )
    raise DataError(detail)


def determinant_norm(subject: Subject) -> Finding:
    norm = float(np.sqrt(sum(chunk @ chunk for chunk in subject.data["determinant.coefficient"])))
    return Finding(abs(norm - 1), f"the norm is {norm:.8f}")


def csf_projection(subject: Subject) -> Finding:
    data = subject.data
    csfs, stored = (data[f"{group}.coefficient"].whole() for group in ("csf", "determinant"))
    if len(csfs) != data.get("csf.num", len(csfs)):
        raise DataError(f"csf.num is {data['csf.num']}, but there are {len(csfs)} coefficients")
    projected = np.zeros(len(stored))
    for indices, values in data["csf.det_coefficient"]:
        if indices.min() < 0 or np.any(indices.max(axis=0) >= (len(csfs), len(stored))):
            raise DataError("the tuples of csf.det_coefficient are not (CSF, determinant)")
        projected += np.bincount(indices[:, 1], values * csfs[indices[:, 0]], len(stored))
    return Finding(largest(projected - stored), f"{len(csfs)} CSFs")


def density_traces(subject: Subject) -> Finding:
    data = subject.data
    if not any(name.startswith("rdm.") for name in data.fields):
        raise NotApplicable("there are no density matrices")
    up, down = data.electrons
    traces = {
        name: (np.trace(data[name]), count)
        for name, count in (("rdm.1e", up + down), ("rdm.1e_up", up), ("rdm.1e_dn", down))
        if name in data
    }
    pairs = {
        "": (up + down) * (up + down - 1),
        "_upup": up * (up - 1),
        "_dndn": down * (down - 1),
        "_updn": up * down,
        "_dnup": up * down,
    }
    for spins, count in pairs.items():
        if has_two_body(data, name := f"rdm.2e{spins}"):
            factor = 2 // opposite_spin_weight(data) if spins == "_updn" else 1
            traces[name] = (two_body_trace(data, name), factor * count)
    if not traces:
        raise NotApplicable("there are only transition density matrices")
    name, (found, wanted) = max(traces.items(), key=lambda item: largest(np.subtract(*item[1])))
    return Finding(
        abs(float(found) - wanted), f"{name} has the trace {found:.8g}, and should have {wanted}"
    )
