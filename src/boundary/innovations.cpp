#include "boundary/innovations.h"

#include <cmath>

#include "boundary/thresholds.h"
#include "linalg/dense.h"
#include "linalg/householder.h"

namespace dkf::boundary {
namespace {

// Of the rows from k to count, the one that has kept most of its noise, or -1 if none has any.
Index noisiest_row(const RightSides& sides, Index k, Index count) {
  const MatrixView W = sides.W();
  Index best = -1;
  double most = threshold::no_noise;
  for (Index i = k; i < count; ++i) {
    const double left = max_abs(W.block(i, k, 1, W.cols() - k));
    if (!(left > most * sides.W_terms()[i])) continue;
    most = left / sides.W_terms()[i];
    best = i;
  }
  return best;
}

// Gathers row k of `factor` in its first column, and subtracts from each row below the multiple of row k that
// clears that column. `other` is the other factor.
void eliminate_row(const RightSides& sides, Index k, MatrixView factor, MatrixView other, Workspace& work) {
  const Index rows = sides.all().rows() - k;
  triangularize(factor.row_range(k, rows), 1, work);
  const ConstMatrixView gains = factor.block(k, 0, rows, 1);
  substitute(gains, other.row_range(k, rows));
  substitute(gains, sides.b().row_range(k, rows));
  for (const Vector terms : {sides.W_terms().part(k, rows), sides.b_terms().part(k, rows)}) {
    for (Index i = 1; i < rows; ++i)
      terms[i] = std::max(terms[i], std::abs(gains(i, 0)) / gains(0, 0) * terms[0]);
  }
}

MatrixView from_column(MatrixView a, Index j) { return a.col_range(j, a.cols() - j); }

}  // namespace

Conditioning condition(const RightSides& sides, Index count, Workspace& work) {
  Conditioning result;
  Index& k = result.innovations;
  for (Index row = noisiest_row(sides, k, count); row >= 0; row = noisiest_row(sides, ++k, count)) {
    swap_rows(sides.all(), k, row);
    eliminate_row(sides, k, from_column(sides.W(), k), sides.Z(), work);
    for (Index i = k + 1; i < sides.all().rows(); ++i) {
      sides.b_terms()[i] = std::max(sides.b_terms()[i], std::abs(sides.b()(k, 0)) * sides.W_terms()[i]);
    }
  }
  result.redundant = count - k;
  for (Index i = k; i < count; ++i) {
    const double miss = std::abs(sides.b()(i, 0));
    if (miss > 0.0)
      result.mismatch =
          std::max(result.mismatch, miss / (sides.b_terms()[i] + threshold::deviations * sides.W_terms()[i]));
  }
  for (Index i = k; i < count && sides.Z().cols() > 0; ++i) {
    eliminate_row(sides, i, from_column(sides.Z(), i - k), from_column(sides.W(), k), work);
  }
  return result;
}

}  // namespace dkf::boundary
