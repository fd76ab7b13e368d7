"""The steps that every import goes through."""

from __future__ import annotations

from ..._model import Wavefunction
from .._options import Options
from .._reading import Reading
from .cheap_checks import failures
from .objection import ELECTRON_COUNTS, Objection, settle
from .plausibility import has_unlikely_charge, implausibility
from .stated_facts import contradictions
from .understanding import understood
from .unnamed_method import settle_method
from .verification import verify_energy


def admit(reading: Reading, options: Options) -> Wavefunction:
    """What can be believed of a reading, with notes on the rest. Raises DataError if nothing can."""
    data = reading.wavefunction
    # Counts that neither the file nor the user states were inferred, as from occupations.
    statements = (reading.electrons, reading.charge, options.charge)
    are_counts_stated = any(statement is not None for statement in statements)

    settle(data, contradictions(reading), options.unchecked)
    if doubt := implausibility(data):
        is_spin_stated = reading.multiplicity is not None or options.multiplicity is not None
        if are_counts_stated or (is_spin_stated and not has_unlikely_charge(data)):
            data.notes.append(f"{doubt}, as is stated")
        else:
            settle(data, [Objection(doubt, ELECTRON_COUNTS)], options.unchecked)
    settle(data, list(failures(reading, are_counts_stated)), options.unchecked)
    settle_method(reading, options.functional)
    data.notes.append(understood(data))
    if options.verify:
        verify_energy(reading, options.unchecked)
    return data
