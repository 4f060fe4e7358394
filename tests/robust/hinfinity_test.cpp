// What an H-infinity filter promises, and what it refuses.
#include "support/boundary.h"
#include "support/expect.h"
#include "support/systems.h"

namespace support {
namespace {

struct Design {
  System system;
  Mat P0;
  Mat L;
  Mat W;

  [[nodiscard]] Filter filter(double gamma) const {
    Filter result(system, Prior{Mat::zeros(P0.rows(), 1), P0});
    result.set_hinfinity(gamma, L, W);
    return result;
  }
  [[nodiscard]] double least_gamma(int steps, bool observe_first = true) const {
    double gamma = 0.0;
    check(dkf_filter_least_gamma(filter(infinity), steps, observe_first ? 1 : 0, &gamma));
    return gamma;
  }
};

Design hsieh(double variance) { return {hsieh_system(), Mat::identity(2) * variance, hsieh_signal(), {{1}}}; }

Design ordinary(int seed) {
  Random random(seed);
  return {ordinary_system(3, 2, 0, random), random.definite(3), random.normal(2, 3), random.definite(2)};
}

// The greatest ratio of the weighted errors of z at the times 0 to `steps` to the weighted disturbances. With
// more equations than states the disturbances are not free, so each column belongs to one entry of some x(k),
// v(k) or d(k-1), from which they follow.
double worst_gain(const Design& design, double gamma, int steps) {
  const System s = completed(design.system);
  const auto [l, p, m, n_before, n, q_before, q] = sizes_of(s);
  const int driving = std::min(q, 1);  // only the first column of Hsieh's G is not zero
  const int width = n + p + driving;
  const auto whitener = [](const Mat& covariance) { return square_root(covariance).inverse(); };
  const std::vector<Mat> weights{whitener(design.P0), whitener(s.at('Q')), whitener(s.at('R')),
                                 whitener(design.W)};
  Mat disturbances;
  Mat errors;
  for (int entry = 0; entry < (steps + 1) * width - driving; ++entry) {
    Mat all = Mat::zeros((steps + 1) * width, 1);
    all[entry] = 1.0;
    Filter filter = design.filter(gamma);
    Mat disturbance = weights[0] * all.row_range(0, n);
    Mat error;
    for (int k = 0; k <= steps; ++k) {
      const Mat x = all.row_range(k * width, n);
      const Mat v = all.row_range(k * width + n, p);
      if (k > 0) {
        const Mat driven = s.at('G').block(0, 0, l, driving) * all.row_range(k * width - driving, driving);
        disturbance = disturbance.above(
            weights[1] * (s.at('E') * x - s.at('A') * all.row_range((k - 1) * width, n) - driven));
      }
      disturbance = disturbance.above(weights[2] * v);
      k == 0 ? filter.observe(s.at('C') * x + v) : filter.step(s.at('C') * x + v);
      error = error.above(weights[3] * design.L * (filter.state().row_range(0, n) - x));
    }
    disturbances = disturbances.above(disturbance.t());
    errors = errors.above(error.t());
  }
  return std::sqrt(largest_eigenvalue(errors.t() * (disturbances * disturbances.t()).inverse() * errors));
}

TEST(HInfinity, TheWorstGainIsBelowGammaAndReachesItAtTheLeast) {
  for (const Design& design : {ordinary(40), ordinary(41), ordinary(42), hsieh(0.01)}) {
    const double least = design.least_gamma(10);
    for (const double factor : {1.01, 1.3, 3.0}) {
      const double gain = worst_gain(design, factor * least, 10);
      EXPECT_LT(gain, factor * least);
      EXPECT_GT(gain, least);  // no filter can do better
    }
  }
}

TEST(HInfinity, BeatsTheKalmanFilterOnHsiehsExample) {
  const Design design = hsieh(0.01);
  const double gain = worst_gain(design, 0.56, 15);
  EXPECT_LT(gain, 0.56);
  EXPECT_LT(gain, worst_gain(design, infinity, 15));
}

TEST(HInfinity, AnInfiniteGammaIsTheKalmanFilter) {
  const Design design = ordinary(43);
  Filter filter = design.filter(infinity);
  Filter kalman(design.system, Prior{Mat::zeros(3, 1), design.P0});
  for (int k = 0; k < 5; ++k) {
    for (Filter* each : {&filter, &kalman}) each->step(column({1.0 * k, 2}));
  }
  EXPECT_EQ(fingerprint(filter), fingerprint(kalman));
}

TEST(HInfinity, TheLeastGammaIsTheEdge) {
  for (const Design& design : {ordinary(44), hsieh(1.0), hsieh(0.01)}) {
    for (const bool observe_first : {false, true}) {
      const auto run = [&](double gamma) {
        Filter filter = design.filter(gamma);
        if (observe_first) filter.observe(column({1, 2}));
        for (int k = 0; k < 25; ++k) filter.step(column({1, 2}));
      };
      const double least = design.least_gamma(25, observe_first);
      EXPECT_NO_THROW(run(least));
      EXPECT_TRUE(refused([&] { run(least * (1 - 2e-9)); }, DKF_ERR_GAMMA));
    }
  }
}

// No filter exists for his γ = 0.545 with P0 = I.
TEST(HInfinity, TheLeastGammaIsProportionalToTheSignalAtAnyScale) {
  const auto least_for = [](double signal) {
    Filter filter({{'A', Mat{{1}}}, {'C', Mat{{1}}}, {'Q', Mat{{1}}}, {'R', Mat{{1}}}},
                  Prior{Mat{{0}}, Mat{{1}}});
    filter.set_hinfinity(infinity, Mat{{signal}});
    double gamma = 0.0;
    check(dkf_filter_least_gamma(filter, 3, 0, &gamma));
    return gamma / signal;
  };
  for (const double signal : {1e-170, 1e150}) EXPECT_NEAR(least_for(signal), least_for(1.0), 1e-6) << signal;
  EXPECT_TRUE(refused([&] { least_for(1e-310); }, DKF_ERR_OVERFLOW, "scale L up"));
}

TEST(HInfinity, TheLimitsOfHsiehsExample) {
  EXPECT_NEAR(hsieh(1.0).least_gamma(0), 0.905, 1e-3);
  EXPECT_NEAR(hsieh(1.0).least_gamma(100), 0.955, 1e-3);
  EXPECT_NEAR(hsieh(1e-9).least_gamma(100), 0.546, 1e-3);
}

// The Kalman variance is 1 and W is 4, so γ must exceed 1/2.
TEST(HInfinity, ARefusalNamesTheLeastGammaAndChangesNothing) {
  const Design design{{{'A', {{1}}}, {'Q', {{1}}}, {'C', {{1}}}, {'R', {{2}}}}, {{1}}, {{1}}, {{4}}};
  Filter filter = design.filter(0.4);
  const Mat before = fingerprint(filter);
  EXPECT_TRUE(refused([&] { filter.step({{4}}); }, DKF_ERR_GAMMA, "0.5"));
  EXPECT_EQ(fingerprint(filter), before);
  filter.set_hinfinity(1.0, design.L, design.W);
  filter.step({{4}});
  EXPECT_TRUE(close(filter.state(), {{2}}));
  EXPECT_TRUE(close(filter.covariance(), {{1 / (1 - 0.25)}}));
}

TEST(HInfinity, TheSignalAndLevelMayChangeAtEachStep) {
  Random random(45);
  const System s = ordinary_system(3, 2, 0, random);
  const Mat &A = s.at('A'), &C = s.at('C');
  Prior now = ordinary_prior(3, random);
  Filter filter(s, now);
  for (int k = 0; k < 30; ++k) {
    const Mat L = random.normal(1 + k % 2, 3);
    const Mat W = random.definite(L.rows());
    const double gamma = k % 5 == 4 ? infinity : 10.0 + k;
    const Mat y = random.normal(2, 1);
    const Mat predicted = (A * now.P0 * A.t() + s.at('Q')).inverse();
    const Mat information = predicted + C.t() * s.at('R').inverse() * C;
    now = {information.inverse() * (predicted * A * now.x0 + C.t() * s.at('R').inverse() * y),
           (information - L.t() * W.inverse() * L * (1 / (gamma * gamma))).inverse()};
    filter.set_hinfinity(gamma, L, W);
    filter.step(y);
    ASSERT_TRUE(close(filter.state(), now.x0)) << k;
    ASSERT_TRUE(close(filter.covariance(), now.P0)) << k;
  }
}

TEST(HInfinity, AnObserveAfterAStepCountsTheSignalOnce) {
  Design design = ordinary(46);
  design.system['R'] = diagonal({1, 2});
  Filter at_once = design.filter(20);
  Filter in_turn = design.filter(20);
  for (int k = 0; k < 5; ++k) {
    at_once.step(column({1, 2}));
    in_turn.step(column({1, missing}));
    in_turn.observe(column({missing, 2}));
  }
  EXPECT_TRUE(close(in_turn.estimate(), at_once.estimate()));
}

TEST(HInfinity, TheShortcutAndTheSeriesAgreeWithSteps) {
  const Design design = hsieh(0.01);
  const Filter fast = design.filter(0.6);
  Filter slow = design.filter(0.6);
  check(dkf_filter_allow_steady(slow, 0));
  Random random(47);
  const Mat y = readings(300, 2, random);
  Mat many = Mat::zeros(300, 4);
  check(dkf_filter_run_many(fast, 1, 300, 2, y.data(), 0, nullptr, 4, many.data(), nullptr));
  check(dkf_filter_run(fast, 300, 2, y.data(), 0, nullptr, 4, nullptr, nullptr, nullptr));
  for (int k = 0; k < 300; ++k) slow.step(row(y, k));
  EXPECT_TRUE(close(fast.estimate(), slow.estimate(), 1e-11));
  EXPECT_TRUE(close(row(many, 299), slow.state(), 1e-11));
}

TEST(HInfinity, ASignalMustBeEstimable) {
  Filter filter({{'A', Mat::identity(2)}, {'Q', Mat::identity(2)}, {'C', {{1, 1}}}, {'R', {{1}}}});
  double value = 0.0;
  EXPECT_TRUE(refused(dkf_filter_signal(filter, 1, &value), DKF_ERR_UNAVAILABLE));
  EXPECT_TRUE(refused(dkf_filter_least_gamma(filter, 3, 0, &value), DKF_ERR_UNAVAILABLE));
  filter.set_hinfinity(10, {{1, 0}});
  const Mat before = fingerprint(filter);
  EXPECT_TRUE(refused([&] { filter.step({{1}}); }, DKF_ERR_NOT_ESTIMABLE));
  EXPECT_TRUE(refused(dkf_filter_signal(filter, 1, &value), DKF_ERR_NOT_ESTIMABLE));
  EXPECT_TRUE(refused(dkf_filter_least_gamma(filter, 3, 0, &value), DKF_ERR_NOT_ESTIMABLE));
  EXPECT_EQ(fingerprint(filter), before);
  filter.set_hinfinity(10, {{2, 2}});
  filter.step({{1}});
  check(dkf_filter_signal(filter, 1, &value));
  EXPECT_DOUBLE_EQ(value, 2);
  EXPECT_TRUE(refused([&] { filter.set_hinfinity(10, {{1, 1}}, {{0}}); }, DKF_ERR_COVARIANCE, "W"));
}

TEST(HInfinity, WhatLosesItsMeaningIsRefusedUntilAReset) {
  const Design design = ordinary(48);
  Filter filter = design.filter(20);
  check(dkf_filter_keep_history(filter, DKF_HISTORY_ALL));
  filter.step(column({1, 2}));
  filter.set_hinfinity(infinity, design.L);
  filter.step(column({1, 2}));
  Mat in = Mat::identity(3);
  Mat out = in;
  const std::vector<std::function<void()>> calls{
      [&] { static_cast<void>(filter.log_likelihood()); },
      [&] { static_cast<void>(filter.smooth()); },
      [&] { static_cast<void>(filter.look_ahead(1)); },
      [&] { static_cast<void>(Boundary(filter)); },
      [&] { check(dkf_filter_run_many(filter, 1, 1, 2, in.data(), 0, nullptr, 3, nullptr, out.data())); },
      [&] { check(dkf_filter_bound(filter, 1e3, 3, in.data(), &out[0], &out[1])); },
      [&] { check(dkf_filter_ellipsoid(filter, 1e3, 3, in.data(), out.data(), 0)); },
      [&] { check(dkf_filter_worst_error(filter, 1e3, out.data())); }};
  for (const auto& call : calls) EXPECT_TRUE(refused(call, DKF_ERR_UNAVAILABLE, "H-infinity"));
  check(dkf_filter_reset(filter, 3, nullptr, nullptr, 0));
  for (const auto& call : calls) EXPECT_NO_THROW(call());
}

}  // namespace
}  // namespace support
