"""Turns the format description in spec/ into tables, declarations and thin wrappers."""
