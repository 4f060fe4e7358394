// Bases of unknown directions.
//
// Everything here combines columns, so an entry's error stays in proportion to its own row, whatever the
// units, and a row that is exactly zero stays so.
#pragma once

#include "linalg/dense.h"
#include "linalg/elimination.h"

namespace dkf {

// A basis of the span of some directions, with the identity in some of its rows.
struct Basis {
  // First the basis, then the combinations whose leading rows vanish.
  Tracked columns;
  Indices pivots;                // the row in which each column of the basis is one, and the others zero
  double log_determinant = 0.0;  // of the change from these coordinates to the given ones, negated

  [[nodiscard]] Index rank() const { return pivots.size(); }
};

// Reveals the rank of the leading rows of `directions`, as many as `spread` has; the others are carried
// along. spread[i] is the size of the quantities in row i that are later taken modulo the directions. Pivots
// are entries that are large beside it, so that remove_along() does not inflate them.
Basis reveal(Tracked directions, ConstVector spread, Workspace& work);

// Solves an eliminated [A B] for A X = B by its pivot rows, with zero for those of the `unknowns` that are
// free.
Tracked solution_of(Tracked eliminated, const Echelon& echelon, Index unknowns, Workspace& work);

// X = basis × coordinates + a remainder, which is zero for the columns of X that are in the span of the
// basis.
struct Expansion {
  Tracked coordinates;
  Tracked remainder;  // its rows but for the pivots
};
// `sizes` are the typical magnitudes of the rows.
Expansion expand(Tracked basis, Tracked X, Span<const Level> sizes, Workspace& work);

// Subtracts from each column of X the combination of the basis that makes its pivot rows zero.
void remove_along(const Basis& basis, Tracked X, Workspace& work);

// The largest entry of each column, beside the typical `sizes` of the states.
Vector column_sizes(ConstMatrixView N, Span<const Level> sizes, Workspace& work);

// The magnitudes of coordinates along those columns, as levels.
Span<Level> coordinate_sizes(ConstMatrixView N, Span<const Level> sizes, Workspace& work);

// Combining directions leaves rounding in every entry of a row, also where a zero is meant. So here each
// entry has the terms of its whole row, with the columns scaled alike for states of these typical `sizes`.
Tracked tracked_by_rows(ConstMatrixView N, Span<const Level> sizes, Workspace& work);

// Makes independent columns orthonormal, and returns the logarithm of the volume that they spanned.
double orthonormalize(MatrixView N);
double log_volume(ConstMatrixView N, Workspace& work);

// Projects the columns of X orthogonally off the orthonormal directions.
void project_off(ConstMatrixView orthonormal, MatrixView X);

// Gives the entries whose row of N is not zero an infinite variance.
void mark_unknown(ConstMatrixView N, Vector variances);

}  // namespace dkf
