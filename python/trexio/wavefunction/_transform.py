"""Between Cartesian and spherical atomic orbitals."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._binding import format_field, format_names
from .._model import Stream, Wavefunction
from .._physics import (
    cholesky_vectors,
    dense_integrals,
    distinct_integrals,
    packed_stream,
    require_eightfold,
)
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
    return _transform(wavefunction, is_cartesian=True)


def to_spherical(wavefunction: Wavefunction) -> Wavefunction:
    """The same orbitals and AO integrals over spherical AOs.

    Refuses if an orbital uses the functions that this drops, such as xx + yy + zz.
    """
    return _transform(wavefunction, is_cartesian=False)


def _transform(wavefunction: Wavefunction, is_cartesian: bool) -> Wavefunction:
    """The MO coefficients C, with axes (MO, AO), become C @ old_in_new."""
    basis = Basis(wavefunction)
    if basis.is_cartesian == is_cartesian and not basis.is_mixed:
        if "ao.cartesian_shell" not in wavefunction:
            return wavefunction
        return wavefunction.changed({"ao.cartesian": int(is_cartesian), "ao.cartesian_shell": None})
    changes = ao_fields([shell.momentum for shell in basis.shells], is_cartesian)
    changes["ao.cartesian_shell"] = None
    old_in_new, new_in_old = _change_of_basis(basis, changes["ao.shell"], is_cartesian)
    if "mo.coefficient" in wavefunction and not is_cartesian:
        orbitals = wavefunction.complex_array("mo.coefficient")
        there_and_back = orbitals @ old_in_new @ new_in_old
        _require_nothing_lost(basis, orbitals - there_and_back)

    lost_by_cause: dict[str, list[str]] = {}
    for name, value in wavefunction.fields.items():
        if name.startswith("mo.coefficient") and name in format_names():
            changes[name] = value @ old_in_new
        elif name not in changes and _is_over_aos(wavefunction, name, basis.size):
            try:
                changes[name] = _integrals(wavefunction, name, new_in_old)
            except NotApplicable as cause:
                changes[name] = None
                lost_by_cause.setdefault(str(cause), []).append(name)
    result = wavefunction.changed(changes)

    is_overlap_lost = "ao_1e_int.overlap" in wavefunction and "ao_1e_int.overlap" not in result
    if is_overlap_lost and basis.is_plain_gaussian and not wavefunction.is_periodic:
        result.fields["ao_1e_int.overlap"] = analytic_overlap(Basis(result))
    for reason, names in lost_by_cause.items():
        absent = [name for name in names if name not in result]
        if absent:
            result.notes.append(f"left out {', '.join(absent)}: {reason}")
    return result


def _change_of_basis(basis: Basis, shell_of_new: Array, is_cartesian: bool) -> tuple[Array, Array]:
    """The old AOs in terms of the new ones, with axes (old, new), and the new in terms of the old.

    Spherical AOs do not span the Cartesian ones, so in that direction the matrix is a projection.
    """
    old_in_new = np.zeros((basis.size, len(shell_of_new)))
    new_in_old = np.zeros((len(shell_of_new), basis.size))
    for shell in basis.shells:
        old = basis.polynomials(shell)
        new = TREXIO.functions(shell.momentum, not is_cartesian)
        places = np.flatnonzero(shell_of_new == shell.index)
        old_in_new[np.ix_(shell.orbitals, places)] = change_of_functions(old, new, shell.momentum)
        new_in_old[np.ix_(places, shell.orbitals)] = change_of_functions(new, old, shell.momentum)
    return old_in_new, new_in_old


def _require_nothing_lost(basis: Basis, rest: Array) -> None:
    """`rest`, with axes (MO, Cartesian AO), is the part of each orbital that would be dropped.

    Its weight is the sum over the shells of its squared norm within each. Radial parts other than
    plain Gaussians are taken to be normalized.
    """
    weights = np.zeros(len(rest))
    for shell in basis.shells:
        radial_norm = shell.norm if basis.is_plain_gaussian else 1
        in_monomials = (rest[:, shell.orbitals] @ basis.polynomials(shell)) * radial_norm
        metric = monomial_overlap(shell.momentum)
        weights += np.einsum("ia,ab,ib->i", in_monomials.conj(), metric, in_monomials).real
    if not weights.max() <= TOLERANCE**2:  # written so that a NaN is refused too
        raise DataError(
            f"orbital {np.argmax(weights)} has the weight {weights.max():.2g} in Cartesian functions "
            "that spherical ones lack, so the orbitals need a Cartesian basis"
        )


def _is_over_aos(wavefunction: Wavefunction, name: str, size: int) -> bool:
    """Whether a field has an axis of AOs. For a private field, its name and shape must tell."""
    if name in format_names():
        return "ao.num" in format_field(name).axes
    axes = wavefunction.definitions[name].axes
    return name.startswith("ao") and (size in axes or isinstance(wavefunction[name], Stream))


def _integrals(wavefunction: Wavefunction, name: str, new_in_old: Array) -> Any:
    """A field over the new AOs. With T = new_in_old, a one-electron matrix h becomes T h T^T."""
    new_size, old_size = new_in_old.shape
    if name not in format_names():
        raise NotApplicable("the meaning of a private field is not known")
    if new_size > old_size:
        raise NotApplicable(
            "integrals over spherical AOs do not give those over the extra Cartesian ones"
        )
    if name.startswith("ao_1e_int"):
        return new_in_old @ wavefunction[name] @ new_in_old.T
    if name.endswith("cholesky"):
        return _cholesky_stream(wavefunction, name, new_in_old)
    return _repulsion_stream(wavefunction, name, new_in_old)


def _cholesky_stream(wavefunction: Wavefunction, name: str, new_in_old: Array) -> Stream:
    """Each vector L becomes T L T^T, and is stored in tuples (AO, AO, vector)."""
    old_size = new_in_old.shape[1]
    vectors = new_in_old @ cholesky_vectors(wavefunction, name, old_size) @ new_in_old.T
    vectors = vectors.transpose(1, 2, 0)
    return Stream.of((np.argwhere(vectors), vectors[vectors != 0]))


def _repulsion_stream(wavefunction: Wavefunction, name: str, new_in_old: Array) -> Stream:
    """(pq|rs) = sum_abcd T[p, a] T[q, b] T[r, c] T[s, d] (ab|cd), one of each symmetric set."""
    new_size, old_size = new_in_old.shape
    if old_size > MOST_ORBITALS_FOR_REPULSION:
        raise NotApplicable(
            f"two-electron integrals are transformed for up to {MOST_ORBITALS_FOR_REPULSION} AOs"
        )
    require_eightfold(wavefunction, name, old_size)
    dense = dense_integrals(distinct_integrals(wavefunction, name, old_size), old_size, new_in_old)
    p, q = np.tril_indices(new_size)
    by_pairs = dense[p, q][:, p, q]  # axes (pair pq, pair rs)
    lower_triangle = np.tri(len(p), dtype=bool)
    return packed_stream(by_pairs[lower_triangle], new_size)
