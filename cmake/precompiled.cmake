# Precompiles the standard headers, which otherwise take much of the time of a build. No header of the project is
# among them, so an edit never invalidates them. CMAKE_DISABLE_PRECOMPILE_HEADERS turns this off, as `./run lint` and
# `./run newest` do to expose a missing #include.
set(dkf_standard_headers <algorithm> <array> <bit> <cmath> <complex> <deque> <functional> <limits> <map> <memory>
  <mutex> <numeric> <optional> <span> <string_view> <tuple> <utility> <vector>)

# Without these settings ccache caches nothing that uses a precompiled header.
if(CMAKE_CXX_COMPILER_LAUNCHER MATCHES ccache)
  list(PREPEND CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros)
  add_compile_options("$<$<COMPILE_LANG_AND_ID:CXX,Clang>:SHELL:-Xclang -fno-pch-timestamp>")
endif()
