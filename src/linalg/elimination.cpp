#include "linalg/elimination.h"

#include <limits>

#include "linalg/dense.h"
#include "linalg/error.h"

namespace dkf {
namespace {

struct Position {
  Index row = -1;
  Index col = -1;
};

// The largest entry from row `first` down. Columns that have been pivots are zero there.
Position find_pivot(Tracked candidates, const PivotScales& scales, Span<const bool> used, Index first) {
  constexpr double doubtful = 0x1p-18;       // of its terms
  constexpr Level demotion = 8192 * octave;  // beyond the range of doubles
  const ConstMatrixView A = candidates.value;
  Position best;
  Level highest = std::numeric_limits<Level>::min();
  for (Index j = 0; j < scales.col.size(); ++j) {
    if (used[j]) continue;
    for (Index i = first; i < scales.row.size(); ++i) {
      Level level = level_of(A(i, j)) + scales.row[i] + scales.col[j];
      if (scales.wary && std::abs(A(i, j)) < doubtful * candidates.terms(i, j)) level -= demotion;
      if (level > highest && std::abs(A(i, j)) > scales.least * candidates.terms(i, j)) {
        highest = level;
        best = {i, j};
      }
    }
  }
  return best;
}

// Subtracts multiples of row k from all others, so that the rest of column q becomes zero.
void clear_column(Tracked A, Index k, Index q, Workspace& work) {
  const Workspace::Frame frame(work);
  const double pivot = A.value(k, q);
  const double doubt = A.terms(k, q) / std::abs(pivot);
  const Tracked multipliers = tracked_zeros(A.rows(), 1, work);
  Index first = A.rows();
  Index last = 0;
  for (Index i = 0; i < A.rows(); ++i) {
    if (i == k || A.value(i, q) == 0.0) continue;
    multipliers.value(i, 0) = A.value(i, q) / pivot;
    multipliers.terms(i, 0) = std::max(A.terms(i, q), std::abs(A.value(i, q)) * doubt) / std::abs(pivot);
    A.value(i, q) = A.terms(i, q) = 0.0;
    first = std::min(first, i);
    last = i + 1;
  }
  if (first >= last) return;
  const Tracked row = copy_of(A.row_range(k, 1), work);
  row.value(0, q) = 0.0;
  add_product(-1.0, multipliers.row_range(first, last - first), row, A.row_range(first, last - first));
}

// The doubt in the pivot scales the whole row alike, so it matters only in the leading columns, whose entries
// are later combined across rows.
void normalize_row(Tracked A, Index k, Index q, Index leading) {
  const double pivot = A.value(k, q);
  const double doubt = A.terms(k, q) / std::abs(pivot);
  for (Index j = 0; j < A.cols(); ++j) {
    A.value(k, j) /= pivot;
    A.terms(k, j) /= std::abs(pivot);
    if (j < leading) A.terms(k, j) = std::max(A.terms(k, j), std::abs(A.value(k, j)) * doubt);
  }
  A.terms(k, q) = 1.0;
}

}  // namespace

Echelon eliminate(Tracked A, PivotScales scales, Workspace& work) {
  const Index most = std::min(scales.row.size(), scales.col.size());
  Echelon result{0, work.array<Index>(most), work.sequence(scales.row.size())};
  const Span<bool> used = work.array<bool>(scales.col.size());
  for (Index& k = result.rank; k < most; ++k) {
    const Position pivot = find_pivot(A, scales, used, k);
    if (pivot.row < 0) break;
    swap_rows(A.value, k, pivot.row);
    swap_rows(A.terms, k, pivot.row);
    std::swap(scales.row[k], scales.row[pivot.row]);
    std::swap(result.origin[k], result.origin[pivot.row]);
    used[pivot.col] = true;
    result.pivots[k] = pivot.col;
    result.log_determinant += std::log(std::abs(A.value(k, pivot.col)));
    result.clarity = std::min(result.clarity, std::abs(A.value(k, pivot.col)) / A.terms(k, pivot.col));
    clear_column(A, k, pivot.col, work);
  }
  result.pivots = result.pivots.part(0, result.rank);
  for (Index k = 0; k < result.rank; ++k) normalize_row(A, k, result.pivots[k], scales.col.size());
  if (!all_finite(A.value) || !all_finite(A.terms) || !std::isfinite(result.log_determinant)) {
    fail(Failure::overflow, "solving the equations overflowed: their entries span too wide a range");
  }
  return result;
}

Echelon eliminate_balanced(Tracked A, Index cols, Workspace& work) {
  const ConstMatrixView leading = A.value.col_range(0, cols);
  return eliminate(A, scales_by_columns(leading, typical_sizes(leading, work), work), work);
}

Indices free_columns(const Echelon& echelon, Index cols, Workspace& work) {
  const Indices columns = work.sequence(cols);
  for (const Index pivot : echelon.pivots) columns[pivot] = -1;
  return columns.part(0, std::remove(columns.begin(), columns.end(), -1) - columns.begin());
}

Tracked null_space(Tracked A, const Echelon& echelon, Index cols, Workspace& work) {
  const Indices free = free_columns(echelon, cols, work);
  const Tracked result = tracked_zeros(cols, free.size(), work);
  for (Index f = 0; f < free.size(); ++f) {
    result.value(free[f], f) = result.terms(free[f], f) = 1.0;
    for (Index k = 0; k < echelon.rank; ++k) {
      result.value(echelon.pivots[k], f) = -A.value(k, free[f]);
      result.terms(echelon.pivots[k], f) = A.terms(k, free[f]);
    }
  }
  return result;
}

}  // namespace dkf
