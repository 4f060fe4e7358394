// M Π = [L 0] U, with U unit upper triangular: the transpose of LAPACK's recursive dgetrf2. In this form
// every swap and every update runs down a column, nearly all the work is in products, and a small system
// takes no lock and wakes no thread.
#include "algebra/division.h"

#include <cassert>
#include <cmath>
#include <vector>

#include "algebra/expressions.h"

namespace dkf::algebra {
namespace {

// Up to this many pivots, plain loops beat another level of recursion.
constexpr Index leaf = 4;

Index first_half(Index size) { return (size / 2 + leaf - 1) / leaf * leaf; }

void subtract_multiple(double factor, ConstVector source, Vector target) {
  for (Index i = 0; i < target.size(); ++i) target[i] -= factor * source[i];
}

// B = B inverse(U), for the unit upper triangle of U.
void divide_by_upper(MatrixView B, ConstMatrixView U) {  // NOLINT(misc-no-recursion): halves each time
  const Index n = U.rows();
  if (n <= leaf) {
    for (Index j = 1; j < n; ++j) {
      for (Index k = 0; k < j; ++k) subtract_multiple(U(k, j), B.col(k), B.col(j));
    }
    return;
  }
  const Index h = first_half(n);
  divide_by_upper(B.col_range(0, h), U.block(0, 0, h, h));
  add_product(-1.0, B.col_range(0, h), U.block(0, h, h, n - h), B.col_range(h, n - h));
  divide_by_upper(B.col_range(h, n - h), U.block(h, h, n - h, n - h));
}

// B = B inverse(L), for the lower triangle of L.
void divide_by_lower(MatrixView B, ConstMatrixView L) {  // NOLINT(misc-no-recursion): halves each time
  const Index n = L.rows();
  if (n <= leaf) {
    for (Index j = n - 1; j >= 0; --j) {
      for (Index k = j + 1; k < n; ++k) subtract_multiple(L(k, j), B.col(k), B.col(j));
      const double pivot = L(j, j);
      for (double& entry : B.col(j)) entry /= pivot;
    }
    return;
  }
  const Index h = first_half(n);
  divide_by_lower(B.col_range(h, n - h), L.block(h, h, n - h, n - h));
  add_product(-1.0, B.col_range(h, n - h), L.block(h, 0, n - h, h), B.col_range(0, h));
  divide_by_lower(B.col_range(0, h), L.block(0, 0, h, h));
}

void apply_swaps(ConstIndices swaps, MatrixView B) {
  for (Index k = 0; k < swaps.size(); ++k) swap_cols(B, k, k + swaps[k]);
}

// B = B Π inverse(U), for the factored rows M.
void eliminate(ConstMatrixView M, ConstIndices swaps, MatrixView B) {
  const Index k = M.rows();
  const Index rest = M.cols() - k;
  apply_swaps(swaps, B);
  divide_by_upper(B.col_range(0, k), M.col_range(0, k));
  add_product(-1.0, B.col_range(0, k), M.col_range(k, rest), B.col_range(k, rest));
}

bool factor_leaf(MatrixView M, Indices swaps) {
  for (Index k = 0; k < M.rows(); ++k) {
    Index best = k;
    double largest = 0.0;
    for (Index j = k; j < M.cols(); ++j) {
      if (std::abs(M(k, j)) > largest) largest = std::abs(M(k, best = j));
    }
    if (largest == 0.0 || std::isinf(largest)) return false;
    swaps[k] = best - k;
    swap_cols(M, k, best);
    const double pivot = M(k, k);
    for (Index j = k + 1; j < M.cols(); ++j) {
      const double multiplier = M(k, j) /= pivot;
      for (Index i = k + 1; i < M.rows(); ++i) M(i, j) -= multiplier * M(i, k);
    }
  }
  return true;
}

// Column k is swapped with the one swaps[k] further on.
bool factor(MatrixView M, Indices swaps) {  // NOLINT(misc-no-recursion): halves each time
  const Index n = M.rows();
  if (n <= leaf) return factor_leaf(M, swaps);
  const Index h = first_half(n);
  if (!factor(M.row_range(0, h), swaps.part(0, h))) return false;
  eliminate(M.row_range(0, h), swaps.part(0, h), M.row_range(h, n - h));
  if (!factor(M.block(h, h, n - h, M.cols() - h), swaps.part(h, n - h))) return false;
  apply_swaps(swaps.part(h, n - h), M.block(0, h, h, M.cols() - h));
  return true;
}

}  // namespace

bool divide(MatrixView B, MatrixView M) {
  assert(M.rows() <= M.cols() && M.cols() == B.cols());
  std::vector<Index> swaps(M.rows());
  if (!factor(M, swaps)) return false;
  eliminate(M, swaps, B);
  divide_by_lower(B.col_range(0, M.rows()), M.col_range(0, M.rows()));
  return all_finite(B);
}

bool is_definite(Matrix A) {
  // From here dpotrf is the faster. Below, it would also make OpenBLAS map its buffer for a small problem.
  constexpr Index lapack_order = 48;
  const Index n = A.rows();
  if (!all_finite(A)) return false;
  if (n >= lapack_order) return blas::cholesky(A);
  for (Index k = 0; k < n; ++k) {
    if (!(A(k, k) > 0.0)) return false;
    for (Index j = k + 1; j < n; ++j) {
      subtract_multiple(A(j, k) / A(k, k), A.col(k).part(j, n - j), A.col(j).part(j, n - j));
    }
  }
  return true;
}

}  // namespace dkf::algebra
