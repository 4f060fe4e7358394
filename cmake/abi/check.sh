#!/usr/bin/env bash
# usage: check.sh LIBRARY [renew], from the project's root, with a library that has debug information.
# Fails on any change to the recorded ABI other than an addition. With `renew` it records the ABI instead.
set -euo pipefail
library=$1
record=cmake/abi
found=$(dirname "$library")

case ${2:-check} in
  check | renew) ;;
  *) echo "the only argument is 'renew', not '$2'" >&2 && exit 2 ;;
esac

# What the public headers leave opaque is dropped, so the record holds nothing of the C++ core.
abidw --headers-dir include/dkf --drop-private-types --exported-interfaces-only --drop-undefined-syms \
  --no-corpus-path --no-comp-dir-path --no-show-locs --no-elf-needed --no-architecture --short-locs \
  --type-id-style hash --out-file "$found/libdkf.abi" "$library"
"${PYTHON:-python3}" -B cmake/generate/headers.py >"$found/constants.txt"

if [ "${2:-}" = renew ]; then
  cp "$found/libdkf.abi" "$found/constants.txt" $record
  exit
fi

abidiff --no-added-syms $record/libdkf.abi "$found/libdkf.abi"
if grep -vxFf "$found/constants.txt" $record/constants.txt; then
  echo "the constants above have changed or gone" >&2
  exit 1
fi
echo "The ABI is compatible with the record."
