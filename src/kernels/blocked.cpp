// In the terms of reflections-inl.h, and with c = β - α, a reflection takes the row (g, r) to
// (g + c t, r - t x), where β c t = r·x - c g. For a panel of them, whose x are the rows of X, the t of the
// rows (G, R) solve
//
//   t M = R X' - G diag(c),      M = diag(β c) + the part of X X' above the diagonal.
#include "kernels/blocked.h"

#include <algorithm>

#include "linalg/dense.h"

namespace dkf::kernels {
namespace {

// Enough for dgemm to near its peak. The panels run on one thread, so more would cost the others.
constexpr Index panel_rows = 64;

// Reflects the square T, and returns X.
MatrixView factor_panel(MatrixView T, ConstMatrixView D, const Set& set, Workspace& work) {
  const Index height = padded(T.rows());
  const Index first = height - T.rows();
  const MatrixView X = padded_matrix(height, D.cols(), work);
  const Workspace::Frame frame(work);
  const MatrixView triangle = padded_matrix(height, height, work);
  copy(T, triangle.block(first, first, T.rows(), T.rows()));
  copy(D, X.row_range(first, T.rows()));
  Sweep task;
  task.T = triangle;
  task.K = X.col_range(0, 0);
  task.extra = task.reflectors = X;
  task.innovations = T.rows();
  task.floor = work.vector(height).data();
  task.variances = work.take(height);
  task.result = padded_matrix(height, height, work);
  set.sweep(task, work);  // the caller's guard judges the whole sweep
  copy(task.result.block(first, first, T.rows(), T.rows()), T);
  return X.row_range(first, T.rows());
}

// `alpha` holds the diagonal that the square had, and `square` is what it became.
void apply_panel(ConstVector alpha, ConstMatrixView square, ConstMatrixView X, MatrixView G, MatrixView R,
                 const Set& set, Workspace& work) {
  const Index count = X.rows();
  const MatrixView M = work.matrix(count, count);
  const MatrixView t(work.take(G.rows() * count), G.rows(), count, G.rows());
  const Vector c = work.vector(count);
  set.multiply(X, X, Op::transposed, M);
  blas::multiply(1.0, R, Op::plain, X, Op::transposed, 0.0, t);
  for (Index k = 0; k < count; ++k) {
    const bool reflected = M(k, k) > 0.0;
    c[k] = reflected ? M(k, k) / (alpha[k] + square(k, k)) : 0.0;
    M(k, k) = reflected ? square(k, k) * c[k] : 1.0;
    add(-c[k], G.col_range(k, 1), t.col_range(k, 1));
  }
  blas::divide_by_upper(M, t);
  for (Index k = 0; k < count; ++k) add(c[k], t.col_range(k, 1), G.col_range(k, 1));
  blas::multiply(-1.0, t, Op::plain, X, Op::plain, 1.0, R);
}

}  // namespace

void reduce_blocked(MatrixView T, MatrixView D, const Set& set, Workspace& work) {
  for (Index first = 0; first < T.cols() && !D.empty(); first += panel_rows) {
    const Workspace::Frame frame(work);
    const Index count = std::min(panel_rows, T.cols() - first);
    const Index next = first + count;
    const Index below = T.rows() - next;
    const MatrixView square = T.block(first, first, count, count);
    const Vector alpha = work.vector(count);
    for (Index k = 0; k < count; ++k) alpha[k] = square(k, k);
    const ConstMatrixView X = factor_panel(square, D.row_range(first, count), set, work);
    if (below > 0)
      apply_panel(alpha, square, X, T.block(next, first, below, count), D.row_range(next, below), set, work);
  }
}

}  // namespace dkf::kernels
