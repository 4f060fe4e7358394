// The tolerances of sampling, beside those of the tracked elimination. None depends on anybody's units.
#pragma once

namespace dkf::sampling::threshold {

// A split is wrong if one of its defining identities misses by this much of its terms. An entry that the
// elimination took for zero may account for 2⁻⁴⁰, and this leaves room for a hundred of those.
inline constexpr double identity = 0x1p-33;

// The entries of the twin's E and A are off by up to this: four roundings.
inline constexpr double disturbance = 0x1p-50;

// A sampled model is inaccurate if the twin's is this far from it. The Riccati solver has the same limit.
inline constexpr double accuracy = 1e-8;

// White noise in a variable is real if the twin finds its variance to this: three digits are no accident.
inline constexpr double leak = 1e-3;

}  // namespace dkf::sampling::threshold
