#!/bin/sh
# Installs those of the named Debian packages that are missing, if it has the right to. Otherwise
# it prints the line to run, and leaves it to the caller to go on with what there is.
set -eu

if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian or Ubuntu. The build expects the equivalents of: $*"
  exit 0
fi

missing=
for package in "$@"; do
  dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
    missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ]; then
  as_root=
elif command -v sudo >/dev/null && sudo -n true 2>/dev/null; then
  as_root="sudo -n"
else
  echo "Some system packages are missing. To get them, run:"
  echo "  sudo apt-get install$missing"
  exit 0
fi

echo "Installing system packages:$missing"
$as_root apt-get update -qq || echo "The package lists could not be updated; trying the old ones."
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing \
  >/dev/null || echo "That failed. Going on without:$missing"
