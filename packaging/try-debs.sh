#!/bin/sh
# Installs the Debian packages in a new minimal system, and uses them there. It needs root:
# try-debs.sh FOLDER_OF_PACKAGES FOLDER_FOR_THE_SYSTEM
set -eu
packages=$1
root=$2
examples=$(dirname "$0")/../examples
PATH=/usr/sbin:/usr/bin:/sbin:/bin

fail() {
  echo "$1" >&2
  exit 1
}

inside() {
  env -u PYTHONPATH -u TMPDIR LC_ALL=C.UTF-8 DEBIAN_FRONTEND=noninteractive \
    chroot "$root" sh -ec "cd /job; $1"
}

add() {
  inside "apt-get install -y -qq -o Dpkg::Use-Pty=0 --no-install-recommends $1" >/dev/null
}

[ "$(id -u)" = 0 ] || fail "debootstrap and chroot need root."
[ ! -e "$root" ] || [ -e "$root/job" ] || fail "$root exists, and is not from an earlier run."

# The release and the mirror are those of this machine.
release=$(. /etc/os-release && echo "$VERSION_CODENAME")
mirror=$(apt-get indextargets --format '$(REPO_URI)' "Codename: $release" 'Component: main' | head -n 1)
[ -n "$mirror" ] || fail "apt knows no mirror of $release. Run apt-get update."

rm -rf --one-file-system "$root"
mkdir -p "$root/job"
echo "Making a minimal $release in $root"
debootstrap --variant=minbase "$release" "$root" "$mirror" >"$root/job/debootstrap.log" ||
  fail "debootstrap failed; see $root/job/debootstrap.log."
cp -R "$packages"/*trexio*.deb "$examples" "$root/job"
inside "apt-get update -qq"

# Python comes first and alone, so that no other package can make up for a missing dependency.
add "./python3-trexio_*.deb"
inside "python3 examples/python/demo.py . >demo.log; cat demo.log; trexio check water.h5"
[ "$(grep -c -e -75.98397447 "$root/job/demo.log")" = 2 ] || fail "The demo's energy is wrong."

add "./libtrexio0_*.deb ./libtrexio-dev_*.deb gcc libc6-dev pkgconf"
for program in reader writer; do
  inside "gcc examples/c/$program.c \$(pkg-config --cflags --libs trexio) -o $program"
done
inside "./reader water.h5; ./writer from_c.h5; trexio show from_c.h5"
echo "The packages work in a clean $release."
