"""The one function of the reference's SWIG layer that is offered, because Psi4 calls it."""

from ._binding import has_back_end

__all__ = ["trexio_has_backend"]


def trexio_has_backend(back_end: int) -> bool:
    """The same as trexio.has_back_end."""
    return has_back_end(back_end)
