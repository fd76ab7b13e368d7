"""Between Cartesian and spherical atomic orbitals."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._binding import format_field, format_names
from .._model import Stream, Wavefunction
from .._physics import cholesky_vectors, dense_integrals, distinct_integrals, packed_stream
from .._support import Array, DataError, NotApplicable
from ..basis import (
    TOLERANCE,
    TREXIO,
    Basis,
    analytic_overlap,
    ao_fields,
    change_of_functions,
    monomial_overlap,
)

# The dense two-electron integrals of this many AOs take about two gigabytes.
MOST_ORBITALS_FOR_REPULSION = 125


def to_cartesian(wavefunction: Wavefunction) -> Wavefunction:
    """The same orbitals over Cartesian AOs.

    From d shells on there are more of those, and AO integrals cannot follow. The overlap is computed
    anew; the others are left out, and named in the notes.
    """
    return _transform(wavefunction, True)


def to_spherical(wavefunction: Wavefunction) -> Wavefunction:
    """The same orbitals and AO integrals over spherical AOs.

    Refuses if an orbital uses the functions that this drops, such as xx + yy + zz.
    """
    return _transform(wavefunction, False)


def _transform(wavefunction: Wavefunction, is_cartesian: bool) -> Wavefunction:
    basis = Basis(wavefunction)
    if basis.is_cartesian == is_cartesian:
        return wavefunction
    changes = ao_fields([shell.momentum for shell in basis.shells], is_cartesian)
    old_in_new = np.zeros((basis.size, changes["ao.num"]))
    new_in_old = old_in_new.T.copy()
    for shell in basis.shells:
        old, new = basis.polynomials(shell), TREXIO.functions(shell.momentum, not is_cartesian)
        places = np.flatnonzero(changes["ao.shell"] == shell.index)
        old_in_new[np.ix_(shell.orbitals, places)] = change_of_functions(old, new, shell.momentum)
        new_in_old[np.ix_(places, shell.orbitals)] = change_of_functions(new, old, shell.momentum)
    if "mo.coefficient" in wavefunction and not is_cartesian:
        orbitals = wavefunction.complex_array("mo.coefficient")
        _require_nothing_lost(basis, orbitals - orbitals @ old_in_new @ new_in_old)

    lost: dict[str, list[str]] = {}
    for name, value in wavefunction.fields.items():
        try:
            if name.startswith("mo.coefficient") and name in format_names():
                changes[name] = value @ old_in_new
            elif name not in changes and _is_over_aos(wavefunction, name, basis.size):
                changes[name] = _integrals(wavefunction, name, new_in_old)
        except NotApplicable as reason:
            changes[name] = None
            lost.setdefault(str(reason), []).append(name)
    result = wavefunction.changed(changes)
    if (
        "ao_1e_int.overlap" in wavefunction
        and "ao_1e_int.overlap" not in result
        and basis.is_plain_gaussian
        and not wavefunction.is_periodic
    ):
        result.fields["ao_1e_int.overlap"] = analytic_overlap(Basis(result))
    for cause, names in lost.items():
        if absent := [name for name in names if name not in result]:
            result.notes.append(f"left out {', '.join(absent)}: {cause}")
    return result


def _require_nothing_lost(basis: Basis, rest: Array) -> None:
    weights = np.zeros(len(rest))
    for shell in basis.shells:
        parts = (
            rest[:, shell.orbitals]
            @ basis.polynomials(shell)
            * (shell.norm if basis.is_plain_gaussian else 1)
        )
        weights += np.einsum(
            "ia,ab,ib->i", parts.conj(), monomial_overlap(shell.momentum), parts
        ).real
    if not weights.max() <= TOLERANCE**2:
        raise DataError(
            f"orbital {np.argmax(weights)} has the weight {weights.max():.2g} in Cartesian functions "
            "that spherical ones lack, so the orbitals need a Cartesian basis"
        )


def _is_over_aos(wavefunction: Wavefunction, name: str, size: int) -> bool:
    if name in format_names():
        return "ao.num" in format_field(name).axes
    axes = wavefunction.definitions[name].axes
    return name.startswith("ao") and (size in axes or isinstance(wavefunction[name], Stream))


def _integrals(wavefunction: Wavefunction, name: str, new_in_old: Array) -> Any:
    new, old = new_in_old.shape
    if name not in format_names():
        raise NotApplicable("the meaning of a private field is not known")
    if new > old:
        raise NotApplicable(
            "integrals over spherical AOs do not give those over the extra Cartesian ones"
        )
    if name.startswith("ao_1e_int"):
        return new_in_old @ wavefunction[name] @ new_in_old.T
    if name.endswith("cholesky"):
        vectors = (new_in_old @ cholesky_vectors(wavefunction, name, old) @ new_in_old.T).transpose(
            1, 2, 0
        )
        return Stream.of((np.argwhere(vectors), vectors[vectors != 0]))
    if old > MOST_ORBITALS_FOR_REPULSION:
        raise NotApplicable(
            f"two-electron integrals are transformed for up to {MOST_ORBITALS_FOR_REPULSION} AOs"
        )
    dense = dense_integrals(distinct_integrals(wavefunction, name, old), old, new_in_old)
    p, q = np.tril_indices(new)
    return packed_stream(dense[p, q][:, p, q][np.tri(len(p), dtype=bool)], new)
