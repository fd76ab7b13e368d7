"""The sections of an fchk file that hold ECPs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._model import Wavefunction
from ..._support import DataError
from .fchk_records import integer, integers, reals

CHANNELS = 10  # for which Gaussian has room on each atom


def ecp_sections(wavefunction: Wavefunction) -> Iterator[bytes]:
    """KFirst and KLast have the axes (channel, atom): the local channel, and then s, p and so on."""
    if "ecp.nucleus_index" not in wavefunction:
        return
    atoms = np.asarray(wavefunction["ecp.nucleus_index"])
    momenta = np.asarray(wavefunction["ecp.ang_mom"])
    local = np.asarray(wavefunction["ecp.max_ang_mom_plus_1"])
    are_on_atoms = np.all((atoms >= 0) & (atoms < len(local)))
    if not are_on_atoms or np.any((momenta < 0) | (momenta > local[atoms])):
        raise DataError("a term of the ECP is in no channel of any atom")
    if local.max() >= CHANNELS:
        raise DataError(f"an ECP has more than the {CHANNELS} channels that an fchk file holds")
    channels = np.where(momenta == local[atoms], 0, momenta + 1)
    order = np.lexsort((channels, atoms))
    firsts, lasts = np.zeros((2, CHANNELS, len(local)), int)
    for number, term in enumerate(order, 1):
        place = channels[term], atoms[term]
        firsts[place] = firsts[place] or number
        lasts[place] = number
    has_terms = np.isin(range(len(local)), atoms)

    yield integer("ECP-MxAtEC", len(local))
    yield integer("ECP-MaxLECP", CHANNELS)
    yield integer("ECP-LenNCZ", len(order))
    yield integers("ECP-KFirst", firsts)
    yield integers("ECP-KLast", lasts)
    yield integers("ECP-LMax", np.where(has_terms, local, 0))
    yield integers("ECP-LPSkip", np.where(has_terms, 0, 1))
    yield reals("ECP-RNFroz", wavefunction.core_electrons)
    yield integers("ECP-NLP", np.asarray(wavefunction["ecp.power"])[order] + 2)
    yield reals("ECP-CLP1", np.asarray(wavefunction["ecp.coefficient"])[order])
    yield reals("ECP-CLP2", np.zeros(len(order)))
    yield reals("ECP-ZLP", np.asarray(wavefunction["ecp.exponent"])[order])
