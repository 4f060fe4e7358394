#include "riccati/semidefinite.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "algebra/expressions.h"
#include "linalg/covariance.h"

namespace dkf::riccati {

using namespace algebra;

// Cholesky's method, with the largest variance first. No entry of the factor may exceed the deviation that
// its row has left, so a pivot that is only rounding cannot do harm.
bool make_semidefinite(Matrix& P) {
  const Index n = P.rows();
  if (blas::cholesky(Matrix(P))) return false;
  Matrix left = P;
  Matrix L(n, n);
  for (Index k = 0; k < n; ++k) {
    Index pivot = 0;
    for (Index i = 1; i < n; ++i) pivot = left(i, i) > left(pivot, pivot) ? i : pivot;
    if (!(left(pivot, pivot) > 0.0)) break;
    const double deviation = std::sqrt(left(pivot, pivot));
    for (Index i = 0; i < n; ++i) {
      const double most = std::sqrt(std::max(left(i, i), 0.0) + 0x1p-50 * std::abs(P(i, i)));
      L(i, k) = std::clamp(left(i, pivot) / deviation, -most, most);
    }
    add_product(-1.0, as_column(L.col(k)), as_row(L.col(k)), left);
    fill(left.view().row_range(pivot, 1), 0.0);
    fill(left.view().col_range(pivot, 1), 0.0);
  }
  P = symmetric_product(L, L);
  return true;
}

double clear_underflow(Matrix& P) {
  double largest = 0.0;
  for (Index i = 0; i < P.rows(); ++i) {
    if (P(i, i) >= std::numeric_limits<double>::min()) continue;
    largest = std::max(largest, max_abs(P.view().col_range(i, 1)));
    fill(P.view().row_range(i, 1), 0.0);
    fill(P.view().col_range(i, 1), 0.0);
  }
  return largest;
}

bool is_semidefinite(ConstMatrixView W, Workspace& work) { return is_strictly_semidefinite(W, work); }

}  // namespace dkf::riccati
