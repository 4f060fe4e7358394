#!/usr/bin/env bash
# usage: toolchain.sh gcc|libcxx [quick], from the project's root. Tries one of the newer toolchains, with warnings as
# errors. It is kept in build/NAME/tools; remove that folder to take a later one.
#
#   gcc      the newest GCC, Highway, OpenBLAS, SuiteSparse, CMake, Python and NumPy of conda-forge
#   libcxx   Debian's Clang 19 with libc++ 19
#
# Each source of the library is parsed without the precompiled header, which would hide a missing #include. Then all is
# built and tested, and the demo runs. With `quick`, GCC builds and tests only the vector kernels, and Clang only parses,
# with the standard headers precompiled.
set -euo pipefail
folder=$PWD/build/$1
tools=$folder/tools
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-1}

use_gcc() {
  [ -x "$tools/bin/g++" ] || micromamba create -qy -p "$tools" --override-channels -c conda-forge \
    gcc gxx gfortran cmake libhwy openblas suitesparse gtest nlopt numpy pandas pytest scipy statsmodels
  export PATH=$tools/bin:$PATH CC=gcc CXX=g++ FC=gfortran CMAKE_PREFIX_PATH=$tools
  PYTHON=$tools/bin/python
  flags=() includes=$tools/include
}

# Installing libc++ would remove the libunwind-dev that Ceres needs, so its packages are only unpacked.
use_libcxx() {
  local llvm=$tools/usr/lib/llvm-19 package
  if [ ! -e "$llvm/include/c++/v1/vector" ]; then
    mkdir -p "$tools"
    (cd "$tools" && apt-get -qq -o APT::Sandbox::User="$(id -un)" download libc++{1-19,-19-dev,abi1-19,abi-19-dev} \
      libunwind-19{,-dev})
    for package in "$tools"/*.deb; do dpkg-deb --extract "$package" "$tools"; done
  fi
  export CC=clang-19 CXX=clang++-19 CMAKE_PREFIX_PATH=$tools LDFLAGS="-L$llvm/lib -Wl,-rpath,$llvm/lib"
  flags=(-stdlib=libc++ -Wno-unused-command-line-argument -nostdinc++ -isystem "$llvm/include/c++/v1")
  includes=/usr/include
}

# Debian's GoogleTest is built for libstdc++.
build_googletest() {
  cmake -S /usr/src/googletest -B "$tools/googletest" --log-level=WARNING -DBUILD_GMOCK=OFF \
    -DCMAKE_CXX_STANDARD=20 -DCMAKE_CXX_FLAGS="${flags[*]}" -DCMAKE_INSTALL_PREFIX="$tools"
  cmake --build "$tools/googletest" --target install
}

# parse_library [FLAG...]
parse_library() {
  git ls-files --cached --others --exclude-standard -- 'src/*.cpp' 'capi/*.cpp' |
    xargs -n 1 -P "$jobs" "$CXX" -std=c++20 -fsyntax-only -Wall -Wextra -Werror "${flags[@]}" "$@" \
      -DDKF_VERSION_TEXT='""' -Iinclude -Isrc -idirafter "$includes" -idirafter "$includes/suitesparse"
}

"use_$1"
"$CXX" --version | sed -n 1p
if [ "$*" = "libcxx quick" ]; then
  grep -o '<[a-z_]*>' cmake/precompiled.cmake | sed 's/^/#include /' >"$folder/standard.h"
  "$CXX" -std=c++20 "${flags[@]}" -fpch-instantiate-templates -x c++-header "$folder/standard.h" -o "$folder/standard.pch"
  parse_library -include-pch "$folder/standard.pch"
  exit
fi
parse_library
[ "$1" != libcxx ] || build_googletest
cmake -S . -B "$folder" --log-level=WARNING -DDKF_BUILD_TESTS=ON -DDKF_PYTHON="${PYTHON:-python3}" \
  -DCMAKE_CXX_FLAGS="${flags[*]}" -DCMAKE_COMPILE_WARNING_AS_ERROR=ON
if [ "${2:-}" = quick ]; then
  cmake --build "$folder" --target kernels_alone
  "$folder/tests/kernels_alone" --gtest_brief=1
else
  cmake --build "$folder"
  ctest --test-dir "$folder" --output-on-failure --no-tests=error --parallel "$jobs"
  "$folder/docs/examples/example_gdp"
fi
