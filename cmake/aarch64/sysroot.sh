#!/usr/bin/env bash
# usage: sysroot.sh FOLDER
# Unpacks Debian's arm64 libraries there. apt gets a state of its own, so the system's packages are untouched.
set -euo pipefail
mkdir -p "$1"
cd "$1"
[ ! -e complete ] || exit 0

mkdir -p apt/lists/partial
options=(-q -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::State::Lists="$PWD/apt/lists"
  -o Dir::State::Status=/dev/null -o Dir::Cache="$PWD/apt" -o APT::Sandbox::User="$(id -un)")
apt-get "${options[@]}" update
(cd apt && apt-get "${options[@]}" download libblas3 libblas-dev liblapack3 liblapack-dev libgfortran5 \
  libhwy1 libhwy-dev libsuitesparse-dev libamd2 libcolamd2 libsuitesparseconfig5 libgtest-dev libgmock-dev)
for package in apt/*.deb; do dpkg-deb --extract "$package" .; done

# The links that update-alternatives would make.
(cd usr/lib/aarch64-linux-gnu && ln -sf blas/libblas.so* lapack/liblapack.so* .)
touch complete
