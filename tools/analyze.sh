#!/bin/sh
# Compiler warnings and cppcheck on the C library, run by `make analyze`.
set -eu
cd "$(dirname "$0")/.."

for hdf5 in enabled disabled; do
  meson setup --reconfigure build/strict-$hdf5 -Dhdf5=$hdf5 -Dwarning_level=3 -Dwerror=true >/dev/null
  meson compile -C build/strict-$hdf5 --ninja-args=--quiet
done

cppcheck --quiet --error-exitcode=1 --enable=warning,portability,performance --std=c99 -j 2 \
  -D__GNUC__ -DTRX_HAVE_HDF5 '-DH5_VERSION_GE(a,b,c)=0' -Icsrc -Ibuild/strict-enabled/csrc csrc
