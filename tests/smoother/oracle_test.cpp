// Smoothing, fixed lags and look-aheads against the dense solve, on random structure.
#include "support/expect.h"

namespace support {
namespace {

TEST(SmootherOracle, FixedInterval) { EXPECT_TRUE(agrees_on(seeds_below(1000), judge_smoother)); }

// Holding the hidden directions leaves rounding in entries that should be zero, and none may become a pivot.
TEST(SmootherOracle, KeepsHiddenDirectionsInRotatedAxes) {
  EXPECT_TRUE(agrees_on_written("hidden_in_rotated_axes", judge_smoother));
}

// Smooths after every action, which must also leave the filter able to go on.
TEST(SmootherOracle, FixedLag) {
  int lag = 0;
  EXPECT_TRUE(agrees_on(seeds_below(400), [&](const Case& c) {
    lag = lag % 3 + 1;
    Verdict verdict;
    Filter filter(c.shown, lag);
    for (int taken = 1; taken <= std::ssize(c.shown.actions); ++taken) {
      const Answer answer = solve_densely(c.plain.prefix(taken));
      if (!verdict.admit(answer)) break;
      filter.take(c.shown, c.shown.actions[taken - 1]);
      const Trajectory got = filter.smooth(DKF_SMOOTH_COVARIANCES | DKF_SMOOTH_CROSS);
      verdict.equal("first time", got.first(), std::max(0, got.last() - lag));
      verdict.same(got, answer, c.views);
    }
    return verdict;
  }));
}

TEST(SmootherOracle, HistoryFromALaterTime) {
  EXPECT_TRUE(agrees_on(seeds_below(300), [](const Case& c) {
    Verdict verdict;
    const Answer answer = solve_densely(c.plain);
    if (!verdict.admit(answer)) return verdict;
    Filter filter(c.shown);
    int start = -1;
    for (const Action& action : c.shown.actions) {
      filter.take(c.shown, action);
      if (start >= 0) continue;
      start = filter.count(DKF_COUNT_TIME);
      check(dkf_filter_keep_history(filter, DKF_HISTORY_ALL));
    }
    const Trajectory got = filter.smooth(DKF_SMOOTH_COVARIANCES);
    verdict.equal("first time", got.first(), start);
    verdict.same(got, answer, c.views);
    return verdict;
  }));
}

// A look-ahead is the smoothed end of the problem that goes on without readings.
TEST(SmootherOracle, LookAhead) {
  int tried = 0;
  for (const int seed : seeds_below(500)) {
    Random random(seed);
    Traits traits = random_traits(random);
    traits.varying = traits.resizing = traits.observes = false;
    const int ahead = random.between(0, 3);
    traits.steps += ahead;
    Problem plain = random_problem(traits, random);
    const int now = traits.steps - ahead;
    Mat u;
    for (int k = now; k < traits.steps; ++k) {
      plain.actions[k].y = plain.actions[k].y * missing;
      u = u.above(plain.actions[k].u.t());
    }
    if (ahead == 0) u = Mat::zeros(0, plain.actions[0].u.rows());
    const Case c = disguised(plain, traits.units, traits.rotated, random);
    const Answer answer = solve_densely(plain);
    Verdict verdict;
    if (!verdict.admit(answer)) continue;
    ++tried;
    Filter filter(c.shown);
    filter.take_all(c.shown.prefix(now));
    const Mat before = fingerprint(filter);
    const Trajectory got = filter.look_ahead(ahead, u);
    EXPECT_EQ(got.first(), now);
    verdict.same(got, answer, c.views);
    EXPECT_TRUE(agrees(verdict)) << "seed " << seed << " " << describe(traits);
    EXPECT_EQ(fingerprint(filter), before);
  }
  EXPECT_GE(tried, 490);
}

}  // namespace
}  // namespace support
