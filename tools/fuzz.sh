#!/bin/sh
# Fuzzes the text back end: fuzz.sh [SECONDS]. Keep what it finds in tests/csrc/fuzz_inputs.
set -eu
cd "$(dirname "$0")/.."
root=$PWD
checks="-g -O1 -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all"

CC=clang meson setup --reconfigure build/fuzz -Dhdf5=disabled -Db_lundef=false --buildtype=plain \
  -Dc_args="$checks" -Dc_link_args="$checks" >/dev/null
meson compile -C build/fuzz --ninja-args=--quiet
cd build/fuzz
clang $checks -fsanitize=fuzzer -DWITH_LIBFUZZER -I"$root/csrc" -Icsrc \
  "$root/tests/csrc/fuzz_text.c" packaging/libtrexio.a -o fuzz_text

# Every input becomes a folder, which is much faster in memory.
mkdir -p corpus
here=$PWD
work=$(mktemp -d -p /dev/shm 2>/dev/null || mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
"$here/fuzz_text" -max_total_time="${1:-1200}" -max_len=4096 -timeout=10 -malloc_limit_mb=64 \
  -artifact_prefix="$here/" "$here/corpus" "$root/tests/csrc/fuzz_inputs"
