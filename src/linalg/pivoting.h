// The scales in which an elimination compares its candidate pivots.
//
// They are logarithms, so that no product of them overflows. The matrix itself is
// never scaled: elimination commutes with scaling, and only the choice of pivots does not.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "linalg/workspace.h"

namespace dkf {

using Level = std::int64_t;
inline constexpr Level octave = 256;

// About octave log2|x|. A factor of two adds exactly one octave.
inline Level level_of(double x) {
  return static_cast<Level>(std::bit_cast<std::uint64_t>(std::abs(x)) >> 44U) - 1023 * octave;
}

// The entry (i, j) counts as level_of(entry) + row[i] + col[j].
struct PivotScales {
  Span<Level> row;
  Span<Level> col;
  // Take an entry that has lost many digits only if there is no other. For when the levels are mere
  // preferences.
  bool wary = false;
  // An entry this small beside its terms is no pivot at all. The rows without a pivot keep such entries.
  double least = 0.0;
  // If the rank is known to be at most this, what is left then is rounding.
  Index most = std::numeric_limits<Index>::max();
};

// With the given column levels, and rows whose largest entries then count the same.
PivotScales scales_by_columns(ConstMatrixView M, Span<const Level> columns, Workspace& work);

// Typical magnitudes of the unknowns of M z = 0, up to a common factor: the column scales that bring the
// entries closest to one in the mean of their logarithms (Curtis and Reid 1972). They follow a change of
// units.
Span<Level> typical_sizes(ConstMatrixView M, Workspace& work);

// The numbers that have about these levels, as far as the range of a double allows.
Vector magnitudes(Span<const Level> levels, Workspace& work);

}  // namespace dkf
