// The instruction sets for which vector code is compiled. Include this before any header of Highway.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <utility>

// SSSE3 adds nothing for doubles, and nor do the extensions of AVX-512, which have the bits below HWY_AVX3.
// The code needs vectors whose length is known when it is compiled.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | (HWY_AVX3 - 1) | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

// Loops over arrays of vectors must be unrolled for the arrays to live in registers.
#define DKF_UNROLL _Pragma("GCC unroll 32")

// The address of `name` for each instruction set, best first, and null where that is not compiled.
#define DKF_FOR_EACH_TARGET(name)                                                                          \
  {HWY_AVX3, HWY_CHOOSE_AVX3(name)}, {HWY_AVX2, HWY_CHOOSE_AVX2(name)}, {HWY_SSE4, HWY_CHOOSE_SSE4(name)}, \
      {HWY_NEON, HWY_CHOOSE_NEON(name)}, {                                                                 \
    -1, &HWY_NAMESPACE::name                                                                               \
  }

namespace dkf {

template <class T>
const T& best_of(std::int64_t supported, std::initializer_list<std::pair<std::int64_t, const T*>> targets) {
  const auto* best = targets.begin();
  while (best + 1 != targets.end() && (best->second == nullptr || (best->first & supported) == 0)) ++best;
  return *best->second;
}

}  // namespace dkf
