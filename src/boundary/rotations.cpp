#include "boundary/rotations.h"

#include "boundary/thresholds.h"
#include "linalg/dense.h"

namespace dkf::boundary {
namespace {

void clear_below(double least, Tracked A) {
  for (Index j = 0; j < A.cols(); ++j) {
    for (Index i = 0; i < A.rows(); ++i) {
      A.value(i, j) = std::abs(A.value(i, j)) < least * A.terms(i, j) ? 0.0 : A.value(i, j);
    }
  }
}

// Moves the entry (row, j) into column k, by x⁺ = c x + s y and y⁺ = c y - s x. The two entries x0 and y0 in
// that row give the angle, tan θ = y0 / x0, so their errors turn it by
//
//   dθ = c (c dy0 - s dx0) / x0,      and then      dx⁺ = c dx + s dy + y⁺ dθ,      dy⁺ = c dy - s dx - x⁺
//   dθ.
//
// `doubt` is dθ in roundings. The new terms are the largest summand of each, and the entry's own rounding.
void rotate(Tracked A, Index row, Index k, Index j) {
  double* __restrict x = A.value.col(k).data();
  double* __restrict y = A.value.col(j).data();
  double* __restrict x_terms = A.terms.col(k).data();
  double* __restrict y_terms = A.terms.col(j).data();
  const double tangent = y[row] / x[row];
  const double c = 1.0 / std::sqrt(1.0 + tangent * tangent);
  const double s = c * tangent;
  const double size = std::abs(s);
  const double doubt =
      std::min(std::max(c * y_terms[row], size * x_terms[row]) * c / std::abs(x[row]), threshold::most_doubt);
  for (Index i = 0; i < A.rows(); ++i) {
    const double new_x = c * x[i] + s * y[i];
    const double new_y = c * y[i] - s * x[i];
    const double from_x = x_terms[i];
    const double from_y = y_terms[i];
    x_terms[i] =
        std::max(std::max(c * from_x, size * from_y), std::max(std::abs(new_x), doubt * std::abs(new_y)));
    y_terms[i] =
        std::max(std::max(c * from_y, size * from_x), std::max(std::abs(new_y), doubt * std::abs(new_x)));
    x[i] = new_x;
    y[i] = new_y;
  }
  y[row] = y_terms[row] = 0.0;
}

struct Pivot {
  Index row = 0;
  Index col = 0;
  double size = 0.0;
};

Pivot find_pivot(Tracked A, PivotChoice which) {
  Pivot best;
  for (Index i = 0; i < A.rows(); ++i) {
    const double least =
        which == PivotChoice::sure ? max_abs(A.terms.row_range(i, 1)) / threshold::most_doubt : 0.0;
    for (Index j = 0; j < A.cols(); ++j) {
      const double size = std::abs(A.value(i, j));
      if (size > std::max({best.size, least, threshold::least_pivot * A.terms(i, j)})) best = {i, j, size};
    }
  }
  return best;
}

}  // namespace

Indices rotate_to_echelon(Tracked A, Index count, Index cleared, PivotChoice which, Workspace& work) {
  const Indices pivots = work.array<Index>(std::min(count, A.cols()));
  for (Index k = 0; k < pivots.size(); ++k) {
    const Tracked rest = A.block(0, k, count, A.cols() - k);
    const Pivot pivot = find_pivot(rest, which);
    if (pivot.size == 0.0) {
      if (which == PivotChoice::all) fill(rest.value, 0.0);
      return pivots.part(0, k);
    }
    pivots[k] = pivot.row;
    swap_cols(A.value, k, k + pivot.col);
    swap_cols(A.terms, k, k + pivot.col);
    for (Index j = k + 1; j < A.cols(); ++j) {
      if (A.value(pivot.row, j) != 0.0) rotate(A, pivot.row, k, j);
    }
    clear_below(threshold::least_entry, A.block(0, k, cleared, A.cols() - k));
  }
  return pivots;
}

}  // namespace dkf::boundary
