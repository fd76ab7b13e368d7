#!/bin/sh
# Builds the sdist of the last commit, and from it a wheel that carries HDF5: wheel.sh FOLDER.
set -eu
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

python -m build --quiet --no-isolation --outdir "$work" --config-setting=setup-args=-Dhdf5=enabled .
auditwheel repair --wheel-dir "$1" "$work"/*.whl
cp "$work"/*.tar.gz "$1"
