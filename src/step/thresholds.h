// The thresholds that only this folder uses. Those that folders share are in linalg/tolerances.h.
#pragma once

#include "linalg/tolerances.h"

namespace dkf::tolerance {

// A vector that E takes to this much of its terms shows E singular, with a margin that elimination would
// agree.
inline constexpr double null_vector = cancellation / 16.0;

// The reduction solves for a state by a reading only if the equations offer no pivot within this factor. That
// leaves the shrinkage of a row within bounds.
inline constexpr double reading_handicap = shrinkage / 8.0;

// Correcting a mean, or taking it for zero, errs in that entry alone, and so outside the directions of the
// factor of the rounding. This share of its rounding covers that, and takes 10⁸ steps to double it.
inline constexpr double own_rounding = 4.0 * zero_mean / contradiction;

// A deviation whose square underflows is zero, if it is also this small beside the noise of each equation.
inline constexpr double unnoticed = 0x1p-100;

}  // namespace dkf::tolerance
