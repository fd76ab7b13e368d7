"""The mo.type of SCF orbitals whose file does not tell Hartree-Fock from Kohn-Sham."""

from __future__ import annotations

from .._hartree_fock import has_hartree_fock_levels
from .._reading import Reading

HARTREE_FOCK = ("RHF", "ROHF", "UHF")


def settle_method(reading: Reading, functional: str | None) -> None:
    """`functional` is the user's word, and is HF for none."""
    data = reading.wavefunction
    kind = data.get("mo.type")
    if reading.is_method_known or kind not in HARTREE_FOCK:
        if functional:
            data.notes.append("--functional has no effect, since the file tells the method")
    elif functional:
        if functional.upper() != "HF":
            data.fields["mo.type"] = f"{kind.removesuffix('HF')}KS {functional}"
    elif has_hartree_fock_levels(data):
        data.notes.append("the file names no method, but the orbital energies are Hartree-Fock's")
    else:
        data.fields["mo.type"] = "SCF"
        data.notes.append(
            "the file does not tell Hartree-Fock from DFT, so mo.type is only SCF; "
            "--functional gives HF or the name of the functional"
        )
