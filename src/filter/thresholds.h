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

// A prior is wide if a deviation is this many times the resolution of its state. A row that sums a few such
// states would shrink by more than the tuned path allows.
inline constexpr double wide_prior = shrinkage / 4.0;

// Behind a weak pivot the rounding is large, but it lies along a direction that is itself hardly known. In
// full it would flush entries that count, so the terms are held to this multiple of each entry.
inline constexpr double weak_doubt = 0x1p12;

// A state counts as determined only if the weak pivots magnify its deviation by less than this. What passes
// for rounding in its row of W is then still this small beside the row.
inline constexpr double determined_growth = 0x1p20;

// A pivot this small beside its terms has half its digits, and rows that were dropped as rounding may have
// held 2⁻¹⁴ of it.
inline constexpr double rough_pivot = 0x1p-26;

// If the rank has stopped short, the next pivot may be missing altogether. Only a wide gap between the least
// pivot and rounding shows that it is zero.
inline constexpr double rough_last_pivot = 0x1p-16;

// A column of W stays within this factor of its first size, and a pivot within it of the largest entry of T.
// That leaves a query room to divide the one by the other, and to square the result.
inline constexpr double weak_range = 0x1p400;

// The information on a weak direction has gained on the direction's growth when it is ahead by this factor.
// Any polynomial growth allows that within a few steps, and no exponential one does.
inline constexpr double information_gain = 1.25;

// The least gamma is found to this, relatively. Each bit costs a run through the horizon.
inline constexpr double gamma_accuracy = 0x1p-32;

}  // namespace dkf::tolerance
