"""Stands in for the reference's SWIG package, of which Psi4 uses one function."""

from . import pytrexio as pytrexio
