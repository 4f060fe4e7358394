#include "linalg/householder.h"

#include <cassert>
#include <cmath>
#include <tuple>
#include <utility>

#include "linalg/dense.h"
#include "linalg/loops.h"

namespace dkf {
namespace {

// Gathers the first row of W in its first entry. With the largest entry moved there first, the reflection
// barely disturbs the small columns (Powell and Reid 1969).
void reflect(MatrixView W, Vector row, Indices columns) {
  row = row.part(0, W.cols());
  Index largest = 0;
  double size = 0.0;
  for (Index j = 0; j < W.cols(); ++j) {
    row[j] = W(0, j);
    if (std::abs(row[j]) > size) std::tie(largest, size) = std::pair(j, std::abs(row[j]));
  }
  if (size == 0.0) return;  // also if all are NaN
  swap_cols(W, 0, largest);
  std::swap(row[0], row[largest]);
  if (row[0] < 0.0) scale(-1.0, W.col_range(0, 1));
  row[0] = std::abs(row[0]);
  columns = columns.part(0, loops().nonzeros(row.size(), row.data(), columns.data()));
  columns = columns.part(1, columns.size() - 1);
  if (columns.empty()) return;

  // Subnormal entries have too few digits to give an orthogonal reflection.
  const double lift = row[0] < 0x1p-900 ? 0x1p600 : 1.0;
  if (lift != 1.0) scale(lift, as_column(row));

  // With v = (1, x / (α + β)), the reflection I - (1 + α/β) v v' takes (α, x) to (-β, 0).
  const double beta = norm(as_column(row));
  const double tau = 1.0 + row[0] / beta;
  const double by = 1.0 / beta / tau;
  for (const Index j : columns) {
    row[j] *= by;
    W(0, j) = 0.0;
  }
  loops().reflect(W.row_range(1, W.rows() - 1), columns, row.data(), tau);
  W(0, 0) = beta / lift;
}

// The row that one column dominates most. Its reflection mixes the columns least, and unlike the longest row
// it is the same in any units.
Index most_aligned_row(ConstMatrixView W, Vector first, Vector second) {
  loops().two_largest(W, first.data(), second.data());
  Index best = 0;
  double least = 2.0;
  for (Index i = 0; i < W.rows(); ++i) {
    if (first[i] > 0.0 && second[i] / first[i] < least) {
      least = second[i] / first[i];
      best = i;
    }
  }
  return best;
}

// Reorders the rows too, unless `order` is empty.
void sweep(MatrixView W, Index count, Indices order, Workspace& work) {
  assert(count <= W.rows() && count <= W.cols());
  const Workspace::Frame frame(work);
  const Vector reflector = work.vector(W.cols());
  const Indices columns = work.array<Index>(W.cols());
  const Vector first = work.vector(count);
  const Vector second = work.vector(count);
  for (Index k = 0; k < count; ++k) {
    if (!order.empty()) {
      const Index best = k + most_aligned_row(W.block(k, k, count - k, W.cols() - k), first, second);
      swap_rows(W, k, best);
      std::swap(order[k], order[best]);
    }
    reflect(W.block(k, k, W.rows() - k, W.cols() - k), reflector, columns);
  }
}

}  // namespace

void triangularize(MatrixView W, Index count, Workspace& work) { sweep(W, count, {}, work); }

Indices triangularize_in_any_order(MatrixView W, Index count, Workspace& work) {
  const Indices order = work.sequence(count);
  sweep(W, count, order, work);
  return order;
}

void compress(MatrixView W, Index count, Workspace& work) {
  const Workspace::Frame frame(work);
  const Indices order = triangularize_in_any_order(W, count, work);
  const ConstMatrixView triangle = work.copy_of(W.block(0, 0, count, count));
  for (Index j = 0; j < count; ++j) {
    for (Index i = 0; i < count; ++i) W(order[i], j) = triangle(i, j);
  }
}

void rotate_into_triangle(MatrixView factor, MatrixView further) {
  const Loops& vector = loops();
  for (Index j = 0; j < further.cols(); ++j) {
    for (Index k = 0; k < factor.cols(); ++k) {
      if (further(k, j) == 0.0) continue;
      const double length = length_of(factor(k, k), further(k, j));
      vector.rotate(factor.rows() - k - 1, factor(k, k) / length, further(k, j) / length, &factor(k, k) + 1,
                    &further(k, j) + 1);
      factor(k, k) = length;
      further(k, j) = 0.0;
    }
  }
}

void substitute(ConstMatrixView gains, MatrixView B) {
  assert(gains.rows() == B.rows());
  loops().substitute(gains, B);
}

}  // namespace dkf
