#include "filter/robust.h"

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
  const double residual = filter.sums().residual;
  if (residual > budget * (1.0 + tolerance::contradiction)) {
    fail(Failure::budget, "no disturbance within the budget of ", budget,
         " explains the data: they need at least ", rounded(residual));
  }
  return std::max(budget - residual, 0.0);
}

// Runs the covariance through the horizon at one level. The data do not matter, and zeros contradict nothing.
class Trial {
 public:
  Trial(const Filter& filter, Index steps, bool observe_first)
      : filter_(filter, false),
        start_(filter.progress()),
        zeros_(static_cast<std::size_t>(std::max(filter.shape().readings, filter.shape().inputs))),
        steps_(steps),
        observe_first_(observe_first) {
    start_.belief.clear_data();
    if (start_.inflated) start_.inflated->clear_data();
  }

  // Calls look(filter) after each estimate.
  template <class Look>
  void run(double gamma, Look look) {
    const ConstVector y(zeros_.data(), filter_.shape().readings);
    const ConstVector u(zeros_.data(), filter_.shape().inputs);
    filter_.resume(start_);
    filter_.set_gamma(gamma);
    for (Index k = observe_first_ ? -1 : 0; k < steps_; ++k) {
      k < 0 ? filter_.observe(y, u) : filter_.step(y, u);
      look(filter_);
    }
  }

  bool passes(double gamma) {
    try {
      run(gamma, [](const Filter&) {});
    } catch (const Error& error) {
      if (error.kind() != Failure::gamma) throw;
      return false;
    }
    return true;
  }

 private:
  Filter filter_;
  Progress start_;
  std::vector<double> zeros_;
  Index steps_;
  bool observe_first_;
};

}  // namespace

// A lower level inflates every covariance more, so the levels that pass form an interval, and bisection finds
// its end. What the Kalman filter's own covariances need is a lower bound.
double least_gamma(const Filter& filter, Index steps, bool observe_first) {
  constexpr double accuracy = 0x1p-32;
  const Signal& signal = filter.signal();
  Trial trial(filter, steps, observe_first);
  Workspace work;
  double low = 0.0;
  trial.run(infinity,
            [&](const Filter& kalman) { low = std::max(low, signal.least_gamma(kalman.belief(), work)); });
  if (low == 0.0) return 0.0;
  if (!std::isnormal(accuracy * low))
    fail(Failure::overflow, "the least gamma, about ", rounded(low),
         ", is too small to be found in doubles; scale L up");
  double high = 2.0 * low;
  while (!trial.passes(finite(high, "the least gamma"))) low = std::exchange(high, 2.0 * high);
  while (high - low > accuracy * high) {
    const double middle = low + 0.5 * (high - low);
    (trial.passes(middle) ? high : low) = middle;
  }
  return high;
}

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
