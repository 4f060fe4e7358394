// Whole series: smoothing, and many series in one call.
#include <cmath>

#include "ours.h"

namespace bench {
namespace {

class OurSmoother : public Ours {
 public:
  explicit OurSmoother(const Problem& problem)
      : Ours(problem), n_(problem.n), first_(static_cast<std::size_t>(n_ * (n_ + 1))) {}

  void run() override {
    restart();
    check(dkf_filter_keep_history(filter(), DKF_HISTORY_ALL));
    Ours::run();
    dkf_trajectory* trajectory = nullptr;
    check(dkf_filter_smooth(filter(), DKF_SMOOTH_COVARIANCES, &trajectory));
    check(dkf_trajectory_series(trajectory, 0, 1, n_, first_.data(), nullptr, first_.data() + n_));
    dkf_trajectory_destroy(trajectory);
    bytes_ = count(DKF_COUNT_HISTORY_BYTES);
    check(dkf_filter_keep_history(filter(), DKF_HISTORY_NONE));
  }

  [[nodiscard]] Values result() const override { return first_; }
  [[nodiscard]] int64_t history_bytes() const { return bytes_; }

 private:
  int64_t n_;
  Values first_;
  int64_t bytes_ = 0;
};

std::unique_ptr<Runner> our_smoother(const Problem& problem) {
  return std::make_unique<OurSmoother>(problem);
}

Contender smoothing(const std::string& who, int n, int steps, MakeRunner make, MakeRunner reference) {
  return stepping(
      "smooth-" + std::to_string(steps) + "/" + who, n, steps, [=] { return Problem(n, n / 2, steps); },
      std::move(make), std::move(reference));
}

void add_smoother() {
  for (const int n : {4, 8, 16, 32, 64}) {
    compare("Filter and smoother: Eigen", n, smoothing("dkf", n, 1000, our_smoother, nullptr),
            {smoothing("eigen", n, 1000, eigen_smoother, our_smoother)});
  }
  for (const int n : {8, 32}) {
    show_time("Filter and smoother over 10,000 steps, us a step", n,
              smoothing("dkf", n, 10'000, our_smoother, nullptr));
    show_time("Filter and smoother over 100,000 steps, us a step", n,
              smoothing("dkf", n, 100'000, our_smoother, nullptr));
    note("smooth-bytes", [n] {
      const Problem problem(n, n / 2, 10'000);
      OurSmoother smoother(problem);
      smoother.run();
      return "History at n = " + std::to_string(n) + ": " +
             std::to_string(smoother.history_bytes() / problem.steps) + " bytes a step.";
    });
  }
}

// Both ways store every state and each series' log-likelihood.
struct ManySeries {
  static constexpr int n = 8;
  static constexpr int p = 4;
  static constexpr int64_t series = 10'000;
  static constexpr int64_t steps = 200;

  explicit ManySeries(bool steady) { check(dkf_filter_allow_steady(ours.filter(), steady ? 1 : 0)); }

  void together() {
    check(dkf_filter_run_many(ours.filter(), series, steps, p, problem.y.data(), 0, nullptr, n, states.data(),
                              likelihoods.data()));
  }

  void one_by_one() {
    for (int64_t s = 0; s < series; ++s) {
      check(dkf_filter_run(ours.filter(), steps, p, problem.y.data() + s * steps * p, 0, nullptr, n,
                           states.data() + s * steps * n, nullptr, nullptr));
      check(dkf_filter_log_likelihood(ours.filter(), likelihoods.data() + s));
      ours.restart();
    }
  }

  Problem problem{n, p, series* steps};
  Ours ours{problem};
  Values states = Values(series * steps * n);
  Values likelihoods = Values(series);
};

void add_many_series() {
  const Contender together{"many/together", []() -> Work {
                             const auto many = std::make_shared<ManySeries>(true);
                             many->one_by_one();
                             const Values states = many->states;
                             const Values likelihoods = many->likelihoods;
                             many->together();
                             require_agreement("many/together", many->states, states);
                             require_agreement("many/together", many->likelihoods, likelihoods);
                             return [many] { many->together(); };
                           }};
  const auto loop = [](const char* name, bool steady) {
    return Contender{name, [steady]() -> Work {
                       return [many = std::make_shared<ManySeries>(steady)] { many->one_by_one(); };
                     }};
  };
  compare("10,000 series at once: our loop", ManySeries::n, together, {loop("many/loop", false)});
  compare("10,000 series at once: our loop with the steady shortcut", ManySeries::n, together,
          {loop("many/loop-steady", true)});
}

// Each series has gaps of its own, so none can share a covariance.
class OurBatch : public Ours {
 public:
  static constexpr int length = 100;

  explicit OurBatch(const Problem& problem)
      : Ours(problem),
        data_(problem),
        states_(static_cast<std::size_t>(problem.steps) * static_cast<std::size_t>(problem.n)) {}

  void run() override {
    check(dkf_filter_run_many(filter(), data_.steps / length, length, data_.p, data_.y.data(), 0, nullptr,
                              data_.n, states_.data(), nullptr));
  }
  [[nodiscard]] Values result() const override { return states_; }

 private:
  const Problem& data_;
  Values states_;
};

void add_series_with_gaps() {
  constexpr int steps = 256 * OurBatch::length;
  const auto ours = [](const Problem& problem) { return std::make_unique<OurBatch>(problem); };
  const auto loop = [](const Problem& problem) { return eigen_loop(problem, OurBatch::length); };
  for (const int n : {4, 8}) {
    const auto make = [n] { return with_gaps(Problem(n, n / 2, steps)); };
    compare("256 series with gaps of their own: a loop of Eigen filters", n,
            stepping("own-gaps/dkf", n, steps, make, ours, nullptr),
            {stepping("own-gaps/eigen", n, steps, make, loop, ours)});
  }
}

const Suite suite([] {
  add_series_with_gaps();
  add_smoother();
  add_many_series();
});

}  // namespace
}  // namespace bench
