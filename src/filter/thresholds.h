// The thresholds that only the filter uses. Those that it shares are in linalg/tolerances.h.
#pragma once

#include "linalg/tolerances.h"

namespace dkf::tolerance {

// A checkpoint's entry that differs by less than this has only been printed, not changed: six digits.
inline constexpr double printed = 0x1p-20;

// Correcting a mean, or taking it for zero, errs in that entry alone, and so outside the directions of the
// factor of the rounding. This share of its rounding covers that, and takes 10⁸ steps to double it.
inline constexpr double own_rounding = 4.0 * zero_mean / contradiction;

// A deviation whose square underflows is zero, if it is also this small beside the noise of each equation.
inline constexpr double unnoticed = 0x1p-100;

// The least gamma is found to this, relatively. Each bit costs a run through the horizon.
inline constexpr double gamma_accuracy = 0x1p-32;

}  // namespace dkf::tolerance
