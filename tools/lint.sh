#!/bin/sh
# Static checks, run by `make lint`. With --fix it formats the sources instead.
set -eu
cd "$(dirname "$0")/.."
c_files=$(git ls-files --cached --others --exclude-standard '*.c' '*.h' '*.cpp')

if [ "${1:-}" = --fix ]; then
  ruff check --quiet --fix-only .
  ruff format --quiet .
  echo "$c_files" | xargs clang-format -i
  exit
fi

ruff check .
ruff format --check .
echo "$c_files" | xargs clang-format --dry-run -Werror

# The package is checked together with its generated modules.
rm -rf build/typecheck
mkdir -p build/typecheck
cp -R python/trexio build/typecheck/
python -m generator build/typecheck/trexio/_named.py build/typecheck/trexio/_constants.py
mypy build/typecheck/trexio generator python/make_extension.py library tools benchmarks examples/python

for hdf5 in enabled disabled; do
  meson setup --reconfigure build/strict-$hdf5 -Dhdf5=$hdf5 -Dwarning_level=3 -Dwerror=true >/dev/null
  meson compile -C build/strict-$hdf5 --ninja-args=--quiet
done

cppcheck --quiet --error-exitcode=1 --enable=warning,portability,performance --std=c99 -j 2 \
  -D__GNUC__ -DTRX_HAVE_HDF5 '-DH5_VERSION_GE(a,b,c)=0' -Icsrc -Ibuild/strict-enabled/csrc csrc
