#include "robust/minimax.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "filter/estimate.h"
#include "linalg/dense.h"
#include "linalg/error.h"

namespace dkf {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

double finite(double value, const char* what) {
  if (!std::isfinite(value)) fail(Failure::overflow, what, " is beyond the range of a double");
  return value;
}

// What is left of the budget. A worst-case disturbance spends all of it, and rounding must not make that a
// fault.
double slack(const Filter& filter, double budget) {
  filter.refuse_under_hinfinity("a minimax bound");
  if (!std::isfinite(budget)) fail(Failure::not_finite, "budget is not finite: budget = ", budget);
  if (budget < 0.0) fail(Failure::argument, "budget is ", budget, "; it must not be negative");
  const double residual = score_of(filter).residual;
  if (residual > budget * (1.0 + tolerance::contradiction)) {
    fail(Failure::budget, "no disturbance within the budget of ", budget,
         " explains the data: they need at least ", rounded(residual));
  }
  return std::max(budget - residual, 0.0);
}

}  // namespace

Interval minimax_bound(const Filter& filter, double budget, ConstVector direction) {
  const double radius = std::sqrt(slack(filter, budget));
  return with_resolved(filter, [&](const Resolved& belief, Workspace& work) -> Interval {
    const Tracked seen =
        product(tracked(as_row(direction), work), tracked(belief.N, work, tolerance::inherited_error), work);
    if (!is_zero(seen.value)) return {-infinity, infinity};
    const Vector spread = work.vector(belief.factor.cols());
    for (Index j = 0; j < spread.size(); ++j) spread[j] = dot(direction, belief.factor.col(j));
    const double center = dot(direction, belief.mean.col(0));
    const double half = radius * norm(as_column(spread));
    return {finite(center - half, "the bound"), finite(center + half, "the bound")};
  });
}

double worst_squared_error(const Filter& filter, double budget) {
  const double left = slack(filter, budget);
  return with_resolved(filter, [&](const Resolved& belief, Workspace& work) {
    if (belief.N.cols() > 0) return infinity;
    const double axis = blas::largest_singular_value(belief.factor, work);
    return finite(left * axis * axis, "the worst error");
  });
}

Notices store_ellipsoid(const Filter& filter, double budget, Vector center, MatrixView shape) {
  const double left = slack(filter, budget);
  const Notices notices = store_estimate(filter, {as_column(center), {}, shape});
  scale(left, shape);
  finite(max_abs(shape), "the ellipsoid");
  return notices;
}

}  // namespace dkf
