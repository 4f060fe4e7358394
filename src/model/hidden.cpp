#include "model/hidden.h"

#include "linalg/dense.h"
#include "model/hidden_fit.h"
#include "model/thresholds.h"
#include "model/unknown.h"

namespace dkf {

namespace {

// The equations solved for x(k) = Z ω + Φ x(k-1), where ω is free, and the rows that are left over. Each is a
// column, with the coefficients of ω and then those of x(k-1).
struct Recurrence {
  Tracked states;
  Tracked left_over;
  Span<Level> free_sizes;
};

Recurrence recurrence_of(const Equations& equations, Span<const Level> sizes, Workspace& work) {
  const Index n = equations.F.cols();
  const Tracked stack = tracked_zeros(equations.rows(), 2 * n, work);
  track(equations.F, stack.col_range(0, n));
  track(equations.K, stack.col_range(n, n));
  const Echelon echelon = eliminate(stack, scales_by_columns(equations.F, sizes, work), work);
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

struct Stairs {
  ConstMatrixView constraints;
  bool clear;  // whether no pivot was passed over
};

// A staircase, with pivots above `least` of their terms. A constraint c x(k) = 0 either determines some of ω,
// or is a constraint on x(k-1), which in turn must hold for x(k). Each is substituted once, in O(n²).
Stairs climb(const Recurrence& recurrence, Span<const Level> sizes, double least, Workspace& work) {
  const Index n = sizes.size();
  const Index f = recurrence.free_sizes.size();
  const MatrixView found = work.matrix(n, n);
  const Workspace::Frame frame(work);
  const Tracked states = copy_of(recurrence.states, work);
  Tracked pending = copy_of(recurrence.left_over, work);
  Index count = 0;
  bool clear = true;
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
  return {found.row_range(0, count), clear};
}

}  // namespace

Span<Level> state_sizes(const Equations& equations, Workspace& work) {
  const Index n = equations.F.cols();
  const Span<Level> result = work.array<Level>(n);
  const Workspace::Frame frame(work);
  const MatrixView pattern = work.copy_of(equations.F);
  if (equations.K.cols() == n) {
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i < pattern.rows(); ++i) {
        pattern(i, j) = std::max(std::abs(pattern(i, j)), std::abs(equations.K(i, j)));
      }
    }
  }
  const Span<Level> sizes = typical_sizes(pattern, work);
  std::copy(sizes.begin(), sizes.end(), result.begin());
  return result;
}

void HiddenSubspace::reserve(Index states) {
  constraints_.reserve(states * states);
  terms_.reserve(states * states);
  pivots_.reserve(static_cast<std::size_t>(states));
}

// The staircase first does without doubtful pivots, and its subspace stands if Newton's method can make it
// fit the model.
void HiddenSubspace::find(const Equations& equations, Workspace& work) {
  const Workspace::Frame frame(work);
  reserve(equations.F.cols());
  const Span<Level> sizes = state_sizes(equations, work);
  const Recurrence recurrence = recurrence_of(equations, sizes, work);
  complete_ = true;
  for (const double least : tolerance::staircase_pivots) {
    const Workspace::Frame attempt(work);
    const Stairs stairs = climb(recurrence, sizes, least, work);
    if (stairs.constraints.rows() == sizes.size()) return assign_null_space(stairs.constraints, {}, work);
    const Tracked rows = tracked(stairs.constraints, work, tolerance::inherited_error);
    const Echelon echelon = eliminate(rows, scales_by_columns(rows.value, sizes, work), work);
    const bool fits = make_invariant(equations, rows.row_range(0, echelon.rank), echelon, sizes, least, work);
    if (fits) return adopt(rows, echelon);
    if (stairs.clear) break;
  }
  assign_null_space(equations.K, sizes, work);
  complete_ = false;
}

// With no sizes the matrix is known to be invertible.
void HiddenSubspace::assign_null_space(ConstMatrixView A, Span<const Level> sizes, Workspace& work) {
  const Workspace::Frame frame(work);
  if (sizes.empty())
    return adopt(tracked(work.identity(A.cols()), work), {A.cols(), work.sequence(A.cols()), {}});
  const Tracked rows = tracked(A, work);
  adopt(rows, eliminate(rows, scales_by_columns(A, sizes, work), work));
}

void HiddenSubspace::assign_span(ConstMatrixView N, Workspace& work) {
  const Workspace::Frame frame(work);
  const Basis basis = reveal(tracked(N, work), work.vector(N.rows()), work);
  const Echelon echelon{basis.rank(), basis.pivots, {}};
  const Tracked rows =
      transpose_of(null_space(transpose_of(basis.columns, work), echelon, N.rows(), work), work);
  adopt(rows, {rows.rows(), free_columns(echelon, N.rows(), work), {}});
}

void HiddenSubspace::adopt(Tracked rows, const Echelon& echelon) {
  constraints_.assign(rows.value.row_range(0, echelon.rank));
  terms_.assign(rows.terms.row_range(0, echelon.rank));
  pivots_.assign(echelon.pivots.begin(), echelon.pivots.end());
}

Tracked HiddenSubspace::basis(Workspace& work) const {
  const Indices own = work.array<Index>(pivots().size());
  std::ranges::copy(pivots_, own.begin());
  return null_space(constraints(work), {own.size(), own, {}}, constraints_.cols(), work);
}

HiddenSubspace HiddenSubspace::within(ConstMatrixView N, Workspace& work) const {
  const Workspace::Frame frame(work);
  const Tracked seen = product(constraints(work), tracked(N, work, tolerance::inherited_error), work);
  HiddenSubspace result;
  result.adopt(seen, eliminate_balanced(seen, seen.cols(), work));
  return result;
}

Tracked HiddenSubspace::hold(Tracked N, Workspace& work) const {
  const Index count = constraints_.rows();
  if (count == N.rows()) return N.col_range(0, 0);
  const Tracked seen = product(constraints(work), N, work);
  const Echelon echelon = eliminate_balanced(seen, seen.cols(), work);
  const Tracked hidden = product(N, null_space(seen, echelon, N.cols(), work), work);

  // Hidden direction f is the free column f of N plus multiples of the pivot columns, so a correction to that
  // column is one to the direction alone. It goes to the entries that the constraints determine.
  const Indices free = free_columns(echelon, N.cols(), work);
  for (Index f = 0; f < free.size(); ++f) {
    for (Index i = 0; i < count; ++i) {
      const Index entry = pivots_[static_cast<std::size_t>(i)];
      if (is_zero(N.value.row_range(entry, 1))) continue;  // an estimable entry stays so
      double drift = 0.0;
      for (Index j = 0; j < N.rows(); ++j) {
        drift += constraints_(i, j) * hidden.value(j, f);
        N.terms(entry, free[f]) =
            std::max(N.terms(entry, free[f]), std::abs(constraints_(i, j) * hidden.value(j, f)));
      }
      N.value(entry, free[f]) -= drift;
    }
  }
  flush(N);
  return hidden;
}

}  // namespace dkf
