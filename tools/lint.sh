#!/bin/sh
# Style and types, run by `make lint`. With --fix it formats the sources instead.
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
cp -R python/trexio python/pytrexio build/typecheck/
python -m generator build/typecheck/trexio/_named.pyi build/typecheck/trexio/_constants.py
mypy build/typecheck/*trexio generator python/make_extension.py packaging tools benchmarks examples/python
