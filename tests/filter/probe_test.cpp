// Rounding that would grow, or pass for information, if nothing held it.
#include <gtest/gtest.h>

#include "support/api.h"
#include "support/expect.h"
#include "support/systems.h"

namespace support {
namespace {

// Two seen states drive a third, hidden one, and the axes are rotated. The seen part alone is the reference.
struct Hidden {
  explicit Hidden(double mode) {
    Mat A = seen.at('A').joined(Mat{{mode}});
    A(2, 0) = 0.5;
    whole = {{'A', T.t() * A * T}, {'C', Mat{{1, 0.5, 0}} * T}, {'Q', Mat::identity(3)}, {'R', Mat{{1}}}};
  }

  Random random{3};
  Mat T = rotation(3, random);
  System seen{
      {'A', Mat{{0.6, 0.8}, {-0.8, 0.6}}}, {'C', Mat{{1, 0.5}}}, {'Q', Mat::identity(2)}, {'R', Mat{{1}}}};
  System whole;
};

TEST(RoundoffProbe, AHiddenModeChangesNeitherTheEstimatesNorTheLikelihood) {
  for (const double mode : {0.05, 1.0, 3.0}) {
    SCOPED_TRACE(mode);
    Hidden model(mode);
    Filter whole(model.whole, {}, DKF_HISTORY_ALL);
    Filter seen(model.seen, {}, DKF_HISTORY_ALL);
    for (int k = 0; k < 120; ++k) {
      const Mat y = column({k < 60 ? missing : model.random.normal()});
      whole.step(y);
      seen.step(y);
      ASSERT_EQ(whole.count(DKF_COUNT_UNKNOWN_DIRECTIONS), seen.count(DKF_COUNT_UNKNOWN_DIRECTIONS) + 1);
    }
    EXPECT_TRUE(close((model.T * whole.state()).row_range(0, 2), seen.state(), 1e-11));
    EXPECT_NEAR(whole.log_likelihood(), seen.log_likelihood(), 1e-10);
    EXPECT_TRUE(
        close((model.T * whole.smooth().at(0).state).row_range(0, 2), seen.smooth().at(0).state, 1e-11));
  }
}

// A small hidden mode magnifies the rounding of a step, and a large one that of the search for its subspace.
TEST(RoundoffProbe, FindsHiddenModesSmallAndLargeBehindOneSensor) {
  constexpr int n = 10;
  constexpr int hidden = 2;
  constexpr int m = n - hidden;
  for (const double size : {1e-3, 5.0}) {
    for (const int seed : seeds_below(30)) {
      SCOPED_TRACE(testing::Message() << "size " << size << ", seed " << seed);
      Random random(seed);
      const System seen{{'A', random.normal(m, m) * 0.3},
                        {'C', random.normal(1, m)},
                        {'Q', Mat::identity(m)},
                        {'R', Mat{{1}}}};
      Mat A = seen.at('A').joined(rotation(hidden, random) * size);
      A.add(m, 0, random.normal(hidden, m));
      const Mat T = rotation(n, random);
      Filter part(seen);
      Filter whole({{'A', T.t() * A * T},
                    {'C', seen.at('C') * T.row_range(0, m)},
                    {'Q', Mat::identity(n)},
                    {'R', Mat{{1}}}});
      for (int k = 0; k < 40; ++k) {
        const Mat y = random.normal(1, 1);
        whole.step(y);
        part.step(y);
      }
      ASSERT_EQ(whole.count(DKF_COUNT_UNKNOWN_DIRECTIONS), hidden);
      EXPECT_TRUE(close((T * whole.state()).row_range(0, m), part.state(), 1e-9));
      EXPECT_NEAR(whole.log_likelihood(), part.log_likelihood(), 1e-6);
    }
  }
}

// With x(1) of variance v in each of n directions, the log density plus (n/2) log(2πv) tends to the diffuse
// one.
TEST(RoundoffProbe, NoPriorIsTheLimitOfAVagueOneOnTheFirstState) {
  constexpr double vague = 1e14;
  Random random(5);
  System system = ordinary_system(3, 2, 0, random);
  const Mat back = system['A'].inverse();
  system['E'] = random.normal(3, 3);
  system['A'] = system['E'] * system['A'];
  Filter none(system);
  Filter wide(system, Prior{Mat::zeros(3, 1), back * back.t() * vague});
  const Mat y = readings(8, 2, random, 0.2);
  for (int k = 0; k < y.rows(); ++k) {
    none.step(row(y, k));
    wide.step(row(y, k));
  }
  EXPECT_NEAR(none.log_likelihood(), wide.log_likelihood() + 1.5 * std::log(2.0 * std::numbers::pi * vague),
              1e-8);
}

// 0.1 + 0.2 - 0.3 is not zero in binary.
TEST(RoundoffProbe, AMeanThatCancelledContradictsNoZero) {
  for (const char* kernel : {"general", dkf_kernel(0)}) {
    Filter filter({{'A', Mat{{0}}}, {'B', Mat{{1, 1, -1}}}, {'Q', Mat{{0}}}}, Prior{Mat{{0}}, Mat{{1}}});
    check(dkf_filter_set_kernel(filter, kernel));
    filter.step({}, column({0.1, 0.2, 0.3}));
    filter.set_model({{'A', Mat{{1}}}, {'Q', Mat{{0}}}, {'C', Mat{{1}}}, {'R', Mat{{0}}}});
    filter.step(column({0}));
    EXPECT_EQ(filter.state()[0], 0.0);
  }
}

// The total of two tanks gets no noise, so only its first exact reading is news.
TEST(RoundoffProbe, WhatAnExactObserveEstablishedIsKept) {
  const System tanks{{'A', Mat{{0.7, 0.1}, {0.3, 0.9}}}, {'Q', Mat{{1, -1}, {-1, 1}}}};
  Filter filter(tanks, Prior{column({1e6, -1e6}), Mat::identity(2)});
  const auto read_total = [&](double total) {
    return dkf_filter_observe_with(filter, DKF_ROW_MAJOR, 1, 2, Mat{{1, 1}}.data(), 0, nullptr, 0, &total);
  };
  check(read_total(0.3));
  const double likelihood = filter.log_likelihood();
  for (int k = 0; k < 200; ++k) filter.step();
  EXPECT_EQ(read_total(0.3), DKF_OK);
  EXPECT_EQ(filter.count(DKF_COUNT_DEGREES_OF_FREEDOM), 1);
  EXPECT_NEAR(filter.log_likelihood(), likelihood, 1e-12);
  EXPECT_TRUE(refused(read_total(0.4), DKF_ERR_CONTRADICTION));
}

// The exact sensor gives x2, and x1 follows by a recursion that triples its rounding.
TEST(RoundoffProbe, RoundingThatGrowsInAStateOfZeroVarianceGetsANotice) {
  const System system{
      {'A', Mat{{0, 1}, {0, 0}}}, {'Q', diagonal({0, 1})}, {'C', Mat{{3, 1}}}, {'R', Mat{{0}}}};
  Random random(5);
  Mat x = column({0.1, 0.7});
  Filter filter(system, Prior{x, Mat::zeros(2, 2)}, DKF_HISTORY_ALL);
  int steps = 0;
  for (; filter.notices() == DKF_OK && steps < 60; ++steps) {
    x = column({x[1], random.normal()});
    filter.step(system.at('C') * x);
  }
  EXPECT_EQ(filter.notices(), DKF_INACCURATE);
  EXPECT_GT(steps, 10);
  EXPECT_TRUE(close(filter.state(), x, 1e-6));
  EXPECT_EQ(filter.smooth().notices(), DKF_INACCURATE);
  double likelihood = 0.0;
  EXPECT_EQ(dkf_filter_log_likelihood(filter, &likelihood), DKF_INACCURATE);
}

TEST(RoundoffProbe, ADecayingVarianceKeepsItsDigitsUntilItIsGone) {
  Filter filter({{'A', Mat{{0.5}}}, {'Q', Mat{{0}}}, {'C', Mat{{0}}}, {'R', Mat{{1}}}},
                Prior{Mat{{0}}, Mat{{1}}});
  for (int k = 1; k <= 600; ++k) {
    filter.step(column({0}));
    const double want = k <= 511 ? std::ldexp(1.0, -2 * k) : 0.0;
    ASSERT_NEAR(filter.variances()[0], want, 1e-13 * want) << k;
  }
  EXPECT_GT(filter.count(DKF_COUNT_STEADY_STEPS), 0);
}

}  // namespace
}  // namespace support
