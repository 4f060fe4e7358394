// The thresholds of the diffuse part. Its one rank decision uses tolerance::cancellation.
#pragma once

#include "linalg/tolerances.h"

namespace dkf::tolerance {

// The diffuse part collapses into L once it adds at most this multiple to each standard deviation, so that
// later data can take hardly more digits from it than from L. A wide column of L keeps this multiple of the
// noise of the readings that see it.
inline constexpr double diffuse_share = 0x1p4;

// A column of W that has grown by this factor calls for a new basis, before it swamps the others.
inline constexpr double diffuse_growth = 0x1p8;

// A variable whose column of T is this small beside the others is free, since its variance could overflow. An
// entry of W that has decayed to a rounding of that is zero, which keeps it out of the subnormal numbers.
inline constexpr double diffuse_range = 0x1p-400;

// An estimate gives a notice if its deviation is this small beside the terms of W T⁻¹, and so has fewer than
// six digits. Half the digits would be too strict: the first steps of many sound problems have no more, and
// an error of a millionth of a deviation harms nobody.
inline constexpr double diffuse_cancellation = 0x1p-32;

}  // namespace dkf::tolerance
