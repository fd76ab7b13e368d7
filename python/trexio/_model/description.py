"""The sentences of metadata.description that tell of the Hamiltonian."""

from __future__ import annotations

import re

from .contents import Wavefunction


def _sentence(data: Wavefunction, start: str) -> str:
    description = str(data.get("metadata.description", ""))
    sentence = re.search(rf"{start}.*?(?=\.\s|\.$|$)", description)
    return sentence[0] if sentence else ""


def hamiltonian_terms(data: Wavefunction) -> str:
    """The sentence that names the further terms, or else nothing."""
    return _sentence(data, "The Hamiltonian has ")


def unstored_terms(data: Wavefunction) -> str:
    """The sentence that names those of the terms that no field holds, or else nothing."""
    return _sentence(data, "An energy computed from this file lacks ")


def unstored_terms_note(data: Wavefunction) -> list[str]:
    """For whatever takes the Hamiltonian from the fields: one note, or none if they hold it all."""
    sentences = [hamiltonian_terms(data), unstored_terms(data)]
    if not all(sentences):
        return []
    return ["; ".join(sentence[0].lower() + sentence[1:] for sentence in sentences)]
