#!/usr/bin/env bash
# usage: trial.sh WAY..., from the project's root. Uses the library as a new user would, from a folder outside
# the checkout, and runs the README's example in C, Fortran and Python.
#
#   staged         build/ installed under a DESTDIR, and then moved; also behind a library that a user exports
#   system         what is installed on this system
#   subdirectory   add_subdirectory
#   fetched        FetchContent of the last commit, static and with Clang; then the install of that
#   pip            pip install of the checkout, of its wheel and of the last commit; Python must have the back end
set -euo pipefail
checkout=$PWD
python=${PYTHON:-python3}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset DKF_LIBRARY PYTHONPATH
cp -r tests/install/{CMakeLists.txt,exported} docs/examples/first.* "$work"
cd "$work"

# with_cmake FOLDER [OPTION...]
with_cmake() {
  cmake -S . --log-level=WARNING -B "$@"
  cmake --build "$1" >"$1.log" || { cat "$1.log" && return 1; }
  "$1/first_c"
  "$1/first_fortran"
}

with_pkg_config() {
  local flags
  read -ra flags < <(pkg-config --cflags --libs dkf)
  cc -std=c99 -pedantic -Wall -Wextra -Werror first.c "${flags[@]}" -o first_c
  ./first_c
  gfortran "$(pkg-config --variable=fortran_source dkf)" first.f90 "${flags[@]}" -o first_fortran
  ./first_fortran
}

# from_prefix PREFIX [OPTION...]
from_prefix() {
  with_cmake "$1.build" -DCMAKE_PREFIX_PATH="$1" "${@:2}"
  PKG_CONFIG_PATH=$1/lib/pkgconfig LD_LIBRARY_PATH=$1/lib with_pkg_config
}

# through_an_export PREFIX
through_an_export() {
  cmake -S exported -B wrapper --log-level=WARNING -DCMAKE_PREFIX_PATH="$1"
  cmake --build wrapper >/dev/null
  cmake --install wrapper --prefix "$1" >/dev/null
  cmake -S exported -B consumer --log-level=WARNING -DCMAKE_PREFIX_PATH="$1" -DCONSUMER=ON
  cmake --build consumer >/dev/null
  consumer/consumer
}

way_staged() {
  DESTDIR=$work/stage cmake --install "$checkout/build" --prefix /opt/dkf >/dev/null
  mv stage/opt/dkf moved
  from_prefix "$work/moved"
  through_an_export "$work/moved"
  PYTHONPATH=$checkout/capi/python LD_LIBRARY_PATH=moved/lib "$python" -B first.py
}

way_system() {
  with_cmake system
  with_pkg_config
  "$python" -B first.py
}

way_subdirectory() { with_cmake parent -DSUBDIRECTORY="$checkout" -DCMAKE_CXX_FLAGS=-DHWY_COMPILE_ONLY_STATIC; }

way_fetched() {
  CC=clang CXX=clang++ with_cmake fetcher -DGIT_URL="file://$checkout" \
    -DGIT_COMMIT="$(git -C "$checkout" rev-parse HEAD)" -DBUILD_SHARED_LIBS=OFF -DDKF_INSTALL=ON
  cmake --install fetcher --prefix "$work/static" >/dev/null
  test -e static/lib/libdkf.a
  from_prefix "$work/static" -DBLA_SIZEOF_INTEGER=8 # the host's choice must not reach libdkf
}

# in_fresh_environment NAME WHAT [PIP OPTION...]
in_fresh_environment() {
  "$python" -m venv --system-site-packages --without-pip "$1"
  "$1/bin/python" -m pip install "${pip_options[@]}" "${@:2}"
  "$1/bin/python" -B first.py
  "$1/bin/python" -Bc 'import dkf, sys; dkf.version(); sys.exit(sys.prefix not in "".join(
    line for line in open("/proc/self/maps") if "libdkf" in line))'
}

way_pip() {
  # With the same build folder, and paths that ccache makes relative, the library is compiled only once.
  pip_options=(--quiet --no-index --no-deps --no-build-isolation --config-settings=build-dir=build/wheel)
  # This tries the packaging, which is the same without the minutes of optimizing.
  pip_options+=(--config-settings=cmake.define.CMAKE_CXX_FLAGS_RELEASE="-DNDEBUG -DHWY_COMPILE_ONLY_STATIC")
  export PIP_ROOT_USER_ACTION=ignore TMPDIR=$work
  CCACHE_BASEDIR=$checkout in_fresh_environment from_checkout "$checkout"
  CCACHE_BASEDIR=$checkout "$python" -m pip wheel "${pip_options[@]}" "$checkout"
  in_fresh_environment from_wheel dkf-*.whl
  grep -qx 'License-Expression: BSD-3-Clause' from_wheel/lib/*/site-packages/dkf-*.dist-info/METADATA
  cmp "$checkout/LICENSE" from_wheel/lib/*/site-packages/dkf-*.dist-info/licenses/LICENSE
  CCACHE_BASEDIR=$work in_fresh_environment from_git "git+file://$checkout@$(git -C "$checkout" rev-parse HEAD)"
}

for way; do
  echo "-- $way"
  "way_$way"
done
