"""Stores the geometry of a water molecule and reads it back."""

import trexio

positions = [[0.0, 0.0, 0.2217], [0.0, 1.4309, -0.8867], [0.0, -1.4309, -0.8867]]  # bohr

with trexio.File("water.trexio", "w", back_end=trexio.TREXIO_HDF5) as f:
    trexio.write_nucleus_num(f, len(positions))
    trexio.write_nucleus_coord(f, positions)

with trexio.File("water.trexio") as f:
    print(trexio.read_nucleus_coord(f))
