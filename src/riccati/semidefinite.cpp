#include "riccati/semidefinite.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "algebra/division.h"
#include "algebra/expressions.h"
#include "linalg/covariance.h"

namespace dkf::riccati {

using namespace algebra;

// Cholesky's method, with the largest variance first. No entry of the factor may exceed the deviation that
// its row has left, so a pivot that is only rounding cannot do harm.
bool make_semidefinite(Matrix& P) {
  const Index n = P.rows();
  if (is_definite(P)) return false;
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

double underflow_error(Matrix& P, bool covariance) {
  const double size = max_abs(P);
  double largest = 0.0;
  for (Index i = 0; covariance && i < P.rows(); ++i) {
    if (P(i, i) >= std::numeric_limits<double>::min()) continue;
    largest = std::max(largest, max_abs(P.view().col_range(i, 1)));
    fill(P.view().row_range(i, 1), 0.0);
    fill(P.view().col_range(i, 1), 0.0);
  }
  return std::min(1.0, (largest + std::numeric_limits<double>::denorm_min()) / size);
}

void lift_covariance(ConstMatrixView lift, Purpose purpose, Solution& solution, Workspace& work) {
  if (is_zero(solution.P)) return solution.P.reset(lift.rows(), lift.rows());
  const bool covariance = purpose != Purpose::classical;
  const double before = max_abs(absolute(Matrix(lift)) * deviations(solution.P));
  if (covariance) {
    Matrix L(lift.cols(), lift.cols());
    factor_covariance("P", solution.P, L, work);
    L = lift * L;
    solution.P = symmetric_product(L, L);
  } else {
    solution.P = congruence(lift, solution.P);
  }
  const double terms = before / std::sqrt(max_abs(solution.P));
  Quality& quality = solution.quality;
  quality.error = std::min(1.0, (quality.by_state + 4 * threshold::rounding) * std::max(1.0, terms * terms));
  quality.error += underflow_error(solution.P, covariance);
}

}  // namespace dkf::riccati
