#include "riccati/semidefinite.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "algebra/division.h"
#include "algebra/expressions.h"
#include "linalg/covariance.h"

namespace dkf::riccati {

using namespace algebra;

// In the units of the solver every state keeps its own digits. But a tiny variance that is truly negative,
// because Q is by rounding, must give way to the large ones, as it does in the caller's units.
double make_semidefinite(Matrix& P, const Matrix& own, const Exponents& units, Workspace& work) {
  if (is_definite(own)) return 0.0;
  const auto repaired = [&](Matrix X) {
    factor_nearly_semidefinite(X, work);
    return symmetric_product(X, X);
  };
  const Matrix given = std::exchange(P, scaled(repaired(own), units, units));
  const double size = max_abs(given);
  if (!std::isnormal(size)) return 0.0;
  if (max_abs(P - given) > threshold::accepted_error * size) {
    Matrix other = repaired(given);
    if (max_abs(other - given) < max_abs(P - given)) P = std::move(other);
  }
  return max_abs(P - given) / size;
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
