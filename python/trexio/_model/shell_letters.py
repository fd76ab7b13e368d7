"""The names of the angular momenta, from 0."""

LETTERS = "spdfghiklmn"
