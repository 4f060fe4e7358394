// The thresholds that only the reductions and plans use. Those that they share are in linalg/tolerances.h.
#pragma once

#include <array>

#include "linalg/tolerances.h"

namespace dkf::tolerance {

// An entry of an exponential between states that are k couplings apart is 2⁻ᵏ of its paths of two legs. This
// allows for twenty, beyond which it no longer matters.
inline constexpr double path_share = 0x1p-20;

// A pivot of the staircase that has lost many digits may be rounding that the rounds before have magnified.
// So it tries in turn to do without those that are this small beside their terms.
inline constexpr std::array staircase_pivots{0x1p-16, 0x1p-20, 0x1p-24, 0x1p-28, 0x1p-32, 0.0};

// A staircase whose pivots all keep this much of their terms has not taken rounding for one.
inline constexpr double clear_stairs = 0x1p-10;

// An eigenvector that the constraints see by less than this, in norm and in balanced units, may be hidden.
// Its own error is some roundings over the spacing of the eigenvalues.
inline constexpr double unseen_mode = 0x1p-36;

// Terms that count as this much of their size leave a tolerance of 32 roundings: all that Newton's method can
// reach on a hidden subspace.
inline constexpr double fitted = 0x1p-7;

// A vector that E takes to this much of its terms shows E singular, with a margin that elimination would
// agree.
inline constexpr double null_vector = cancellation / 16.0;

// The reduction solves for a state by a reading only if the equations offer no pivot within this factor. That
// leaves the shrinkage of a row within bounds.
inline constexpr double reading_handicap = shrinkage / 8.0;

// Exact equations are nearly redundant if all the coefficients of a combination cancel this far. That covers
// five printed digits, and single precision.
inline constexpr double nearly_redundant = 0x1p-15;

}  // namespace dkf::tolerance
