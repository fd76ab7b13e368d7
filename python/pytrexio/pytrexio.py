"""The reference's other name for trexio.pytr."""

from trexio.pytr import trexio_has_backend as trexio_has_backend
