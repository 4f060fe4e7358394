#!/usr/bin/env bash
# usage: compatibility.sh LIBRARY COMMIT, from the project's root. Builds the examples of an earlier release with
# that release's headers and bindings, and runs them against this library. Each checks its own results.
set -euo pipefail
if ! git cat-file -e "$2:include/dkf/dkf.h" 2>/dev/null; then
  echo "Skipped: the examples of commit $2 need the git history, which this copy lacks."
  exit 0
fi
folder=$(realpath "$(dirname "$1")")
library=$folder/$(basename "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git archive "$2" include capi/fortran capi/python docs/examples | tar -xf - -C "$work"
cd "$work"
export LD_LIBRARY_PATH=$folder DKF_LIBRARY=$library PYTHONPATH=$work/capi/python

gfortran -c capi/fortran/dkf.f90
for source in docs/examples/*.{c,f90,py}; do
  [[ $source != */fleet* ]] || continue # these need a cluster
  echo "-- $source"
  case $source in
    *.c) cc -std=c99 -Iinclude "$source" "$library" -lnlopt -lm -o example && ./example ;;
    *.f90) gfortran dkf.o "$source" "$library" -o example && ./example ;;
    *.py) "${PYTHON:-python3}" -B "$source" ;;
  esac >output || { cat output && echo "$source of commit $2 fails with this library" >&2 && exit 1; }
done
