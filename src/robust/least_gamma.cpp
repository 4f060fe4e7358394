#include "robust/least_gamma.h"

#include <limits>

#include "linalg/error.h"
#include "robust/thresholds.h"

namespace dkf {
namespace {

// Runs the covariance through the horizon at one level. The data do not matter, and zeros contradict nothing.
class Horizon {
 public:
  Horizon(const Filter& filter, Index steps, bool observe_first)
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
  const Signal& signal = filter.signal();
  Horizon horizon(filter, steps, observe_first);
  Workspace work;
  double low = 0.0;
  horizon.run(std::numeric_limits<double>::infinity(),
              [&](const Filter& kalman) { low = std::max(low, signal.least_gamma(kalman.belief(), work)); });
  if (low == 0.0) return 0.0;
  if (!std::isnormal(tolerance::gamma_accuracy * low))
    fail(Failure::overflow, "the least gamma, about ", rounded(low),
         ", is too small to be found in doubles; scale L up");
  double high = 2.0 * low;
  while (std::isfinite(high) && !horizon.passes(high)) low = std::exchange(high, 2.0 * high);
  if (!std::isfinite(high)) fail(Failure::overflow, "the least gamma is beyond the range of a double");
  while (high - low > tolerance::gamma_accuracy * high) {
    const double middle = low + 0.5 * (high - low);
    (horizon.passes(middle) ? high : low) = middle;
  }
  return high;
}

}  // namespace dkf
