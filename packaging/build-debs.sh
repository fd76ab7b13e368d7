#!/bin/sh
# Builds the Debian packages of the last commit, and has lintian judge them: build-debs.sh FOLDER.
set -eu
mkdir -p "$1"
output=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Debian's own Python and Meson, whatever environment is active.
PATH=/usr/sbin:/usr/bin:/sbin:/bin
unset PYTHONPATH

git archive --prefix=libtrexio/ HEAD | tar -x -C "$work"
date=$(git log -1 --format=%cD)
cd "$work/libtrexio"
mv packaging/debian .
cp LICENSE debian/copyright
version=$(sed -n "s/^  version: '\(.*\)',$/\1/p" meson.build)
cat >debian/changelog <<END
libtrexio ($version) unstable; urgency=medium

  * Release $version.

 -- $(sed -n 's/^Maintainer: //p' debian/control)  $date
END

dpkg-buildpackage --no-sign
lintian --fail-on error,warning ../*.changes
rm -f "$output"/*trexio*.deb
cp ../libtrexio0_*.deb ../libtrexio-dev_*.deb ../python3-trexio_*.deb "$output"
