// The inner loops of elimination and of pivoted reflections, on the widest vectors that the processor has.
//
// They take any address and any length. The tuned path has kernels of its own, for padded matrices.
#pragma once

#include <limits>

#include "linalg/pivoting.h"
#include "linalg/tracked.h"

namespace dkf {

// A column of a tracked matrix, from some row down.
struct TrackedColumn {
  double* value;
  double* terms;
};
inline TrackedColumn column_of(const Tracked& A, Index i, Index j) {
  return {A.value.col(j).data() + i, A.terms.col(j).data() + i};
}

struct Loops {
  // y += a x
  void (*add)(Index count, double a, const double* x, double* y);
  double (*dot)(Index count, const double* x, const double* y);
  // Widens the range to hold the size of every entry but zero.
  void (*widen_range)(Index count, const double* x, double& least, double& largest);
  // (x, y) becomes (c x + s y, c y - s x).
  void (*rotate)(Index count, double c, double s, double* x, double* y);

  // y -= b x, and then flush(y).
  void (*subtract)(Index count, double b, double b_terms, TrackedColumn x, TrackedColumn y);
  // As dkf::add_product.
  void (*add_product)(double sign, const Tracked& A, const Tracked& B, const Tracked& C);

  // The greatest of row_keys[i] + (level_of(x[i]) << row_bits) among the entries that `scales` allows.
  Level (*best_key)(Index count, TrackedColumn x, const Level* row_keys, const PivotScales& scales);
  static constexpr int row_bits = 16;
  static constexpr Level no_key = std::numeric_limits<Level>::min();

  // With s = W(:, 0) + Σ v[j] W(:, j) over the listed columns, those become W(:, j) - tau v[j] s, and the
  // first becomes tau s - W(:, 0).
  void (*reflect)(const MatrixView& W, ConstIndices columns, const double* v, double tau);
  // For each row, the two largest sizes of its entries.
  void (*two_largest)(const ConstMatrixView& W, double* first, double* second);
};

const Loops& loops();

}  // namespace dkf
