#!/bin/sh -e
gfortran -c "$(pkg-config --variable=includedir trexio)/trexio_f.f90"
for name in writer reader energy exporter; do
  gfortran $name.f90 trexio_f.o -o $name $(pkg-config --libs trexio)
done
