// The thresholds of the boundary solver, beside those that it shares with the filter. They apply to stages
// that are scaled as chain.h says, so that the most precise noisy row has noise of size one. sweep.h derives
// the "terms" of an entry: its error is about one rounding of them.
#pragma once

#include "linalg/tolerances.h"

namespace dkf::boundary::threshold {

// An entry this small beside its terms may be rounding, and is no pivot. It is 16 times the filter's limit,
// as terms are held down between stages.
inline constexpr double least_pivot = 0x1p-36;

// Couplings decay through every size on a long interval, and setting one to zero is an error of that size in
// the others. So entries are cleared only far below the least that may be a pivot: at 32 roundings.
inline constexpr double least_entry = 0x1p-48;

// The most roundings that the angle of a rotation is taken to be off. A rotation by a wholly uncertain angle,
// between two entries that have decayed to nothing, is still a valid one, and must not make the rest of its
// columns pass for rounding. An angle that is off by 2^-25 leaves entries of that size, and with this many
// terms those are still below `least_pivot`.
inline constexpr double most_doubt = 0x1p12;

// A row's noise is zero if it is this small beside its terms. It has been through the rotations of earlier
// stages.
inline constexpr double no_noise = tolerance::cancellation * tolerance::inherited_error;

// Noise that was too small to count may still be in the data, at this many standard deviations.
inline constexpr double deviations = 8.0;

// A coupling that has decayed to `faded` is dropped, all its entries at once so that their relations stay
// true, well before single ones lose digits to `underflow`.
inline constexpr double faded = 0x1p-900;
inline constexpr double underflow = 0x1p-1000;

// Rounding that has grown this far beyond one stage's can no longer be told from the data, and is not
// followed.
inline constexpr double lost_rounding = 0x1p40;

}  // namespace dkf::boundary::threshold
