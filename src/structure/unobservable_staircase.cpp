#include "structure/unobservable_staircase.h"

#include "linalg/dense.h"
#include "structure/unknown.h"

namespace dkf {

Recurrence recurrence_of(const Quotient& quotient, Workspace& work) {
  const Span<const Level> sizes = quotient.sizes;
  const Index n = sizes.size();
  const Tracked stack = copy_of(quotient.FK, work);
  const Echelon echelon = eliminate(stack, scales_by_columns(stack.value.col_range(0, n), sizes, work), work);
  const Indices free = free_columns(echelon, n, work);
  const Index f = free.size();
  const Recurrence result{tracked_zeros(f + n, n, work),
                          tracked_zeros(f + n, stack.rows() - echelon.rank, work), work.array<Level>(f)};
  for (Index j = 0; j < f; ++j) result.free_sizes[j] = sizes[free[j]];
  const Workspace::Frame frame(work);
  const Tracked right = transpose_of(stack.col_range(n, n), work);
  copy(transpose_of(null_space(stack, echelon, n, work), work), result.states.row_range(0, f));
  for (Index k = 0; k < echelon.rank; ++k)
    copy(right.col_range(k, 1), result.states.block(f, echelon.pivots[k], n, 1));
  copy(right.col_range(echelon.rank, result.left_over.cols()), result.left_over.row_range(f, n));
  return result;
}

Stairs climb(const Recurrence& recurrence, Span<const Level> sizes, double least, Workspace& work) {
  const Index n = sizes.size();
  const Index f = recurrence.free_sizes.size();
  const MatrixView found = work.matrix(n, n);
  const Workspace::Frame frame(work);
  const Tracked states = copy_of(recurrence.states, work);
  Tracked pending = copy_of(recurrence.left_over, work);
  Index count = 0;
  bool clear = true;
  double clarity = 1.0;
  while (pending.cols() > 0 && count < n) {
    const Workspace::Frame round(work);
    const Tracked rows = transpose_of(pending, work);
    const Echelon solved =
        eliminate(rows, scales_by_columns(rows.value.col_range(0, f), recurrence.free_sizes, work), work);
    remove_along({transpose_of(rows, work), solved.pivots}, states, work);

    const Tracked left = rows.block(solved.rank, f, rows.rows() - solved.rank, n);
    PivotScales scales = scales_by_columns(left.value, sizes, work);
    scales.least = least;
    const Echelon echelon = eliminate(left, scales, work);
    clear = clear && is_zero(left.value.row_range(echelon.rank, left.rows() - echelon.rank));
    clarity = std::min(clarity, echelon.clarity);
    const ConstMatrixView stair = left.value.row_range(0, echelon.rank);
    copy(stair, found.row_range(std::exchange(count, count + echelon.rank), echelon.rank));
    // Its terms start afresh, or they would compound over the stairs.
    const Tracked constraints = tracked(work.transpose_of(stair), work, tolerance::inherited_error);
    remove_along({constraints, echelon.pivots}, states.row_range(f, n), work);
    pending = pending.col_range(0, echelon.rank);
    copy(product(states, constraints, work), pending);
    for (const Index pivot : echelon.pivots)
      fill(states.value.col_range(pivot, 1), 0.0);  // of no further use
  }
  return {found.row_range(0, count), clear, clarity};
}

}  // namespace dkf
