#!/bin/sh
# Takes the names of Debian packages, and installs those that are missing with apt, or their
# equivalents with dnf or Homebrew, if it has the right to. Otherwise it prints the line to run, and
# leaves it to the caller to go on with what there is.
set -eu

# Debian, dnf and Homebrew. A dash is for what comes with the system or with another package.
EQUIVALENTS='
chromium         chromium            -
chromium-driver  chromedriver        -
clang            clang               -
cmake            cmake               cmake
cppcheck         cppcheck            cppcheck
g++              gcc-c++             -
gcc              gcc                 -
gfortran         gcc-gfortran        gcc
git              git                 -
guile-3.0        guile30             guile
libc6-dev        glibc-devel         -
libclang-rt-dev  compiler-rt         -
libdeflate-dev   libdeflate-devel    libdeflate
libhdf5-dev      hdf5-devel          hdf5
libopenmpi-dev   openmpi-devel       open-mpi
locales          glibc-locale-source -
ocaml            ocaml               ocaml
ocaml-dune       ocaml-dune          dune
openmpi-bin      openmpi             -
pkg-config       pkgconf-pkg-config  pkgconf
python3-dev      python3-devel       python3
python3-venv     -                   -
zlib1g-dev       zlib-devel          -
'

has() { command -v "$1" >/dev/null; }

if has dpkg-query && has apt-get; then
  manager=apt-get
elif has dnf; then
  manager=dnf
elif has brew; then
  manager=brew
else
  echo "Neither apt, dnf nor Homebrew is here. The build expects the equivalents of Debian's: $*"
  exit 0
fi

# Prints nothing for a package that the table lacks.
local_name() {
  echo "$EQUIVALENTS" | while read -r debian dnf brew; do
    case $manager:$debian in
      dnf:"$1") echo "$dnf" ;;
      brew:"$1") echo "$brew" ;;
    esac
  done
}

is_installed() {
  case $manager in
    apt-get) dpkg-query -W -f '${Status}' "$1" | grep -q 'ok installed' ;;
    dnf) rpm -q --whatprovides "$1" ;;
    brew) brew list --versions "$1" ;;
  esac >/dev/null 2>&1
}

missing=
for package in "$@"; do
  name=$package
  [ $manager = apt-get ] || name=$(local_name "$package")
  if [ -z "$name" ]; then
    echo "The equivalent of Debian's $package is not known for $manager. Going on without."
  elif [ "$name" != - ] && ! is_installed "$name"; then
    missing="$missing $name"
  fi
done
[ -n "$missing" ] || exit 0

# Homebrew belongs to a user, and refuses root.
if [ $manager = brew ] || [ "$(id -u)" = 0 ]; then
  as_root=
elif has sudo && sudo -n true 2>/dev/null; then
  as_root="sudo -n"
else
  echo "Some system packages are missing. To get them, run:"
  echo "  sudo $manager install$missing"
  exit 0
fi

echo "Installing system packages:$missing"
if [ $manager = apt-get ]; then
  $as_root apt-get update -qq || echo "The package lists could not be updated; trying the old ones."
fi
# Without EPEL, dnf lacks some of them, which must not keep it from installing the others.
# shellcheck disable=SC2086
case $manager in
  apt-get)
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
    ;;
  dnf) $as_root dnf install -y -q --setopt=strict=0 $missing ;;
  brew) brew install --quiet $missing ;;
esac >/dev/null || echo "That failed. Going on without:$missing"
