// Clones and checkpoints, at every point of random problems.
#include "support/expect.h"
#include "support/systems.h"

namespace support {
namespace {

Filter resumed(const Filter& original, Filter filter, bool steady) {
  check(dkf_filter_allow_steady(filter, steady ? 1 : 0));
  filter.set_belief(original.belief());
  const Mat sums = original.sums();
  check(dkf_filter_set_sums(filter, sums.size(), sums.data()));
  return filter;
}

TEST(Checkpoint, ResumesBitForBitWithoutTheShortcut) {
  for (const int seed : seeds_below(600)) {
    const Case c = random_case(seed);
    const Problem& problem = c.shown;
    Filter filter(problem);
    check(dkf_filter_allow_steady(filter, 0));
    std::vector<Filter> copies;
    int system = 0;
    for (const Action& action : problem.actions) {
      filter.take(problem, action);
      for (Filter& copy : copies) {
        copy.take(problem, action);
        ASSERT_EQ(fingerprint(copy), fingerprint(filter)) << "seed " << seed << " " << c.description;
      }
      if (action.kind != Action::observe_with) system = action.system;
      if (copies.size() >= 6) continue;
      copies.push_back(filter.clone());
      copies.push_back(resumed(filter, Filter::with_system(problem, system), false));
    }
  }
}

// Part of the way through, a copy takes over by way of the arrays.
Verdict judge_stored_history(const Case& c, int lag) {
  Verdict verdict;
  const Answer answer = solve_densely(c.plain);
  if (!verdict.admit(answer)) return verdict;
  const std::vector<Action>& actions = c.shown.actions;
  Filter filter(c.shown, lag);
  int system = 0;
  std::size_t next = 0;
  for (; next < (2 * actions.size() + 2) / 3; ++next) {
    filter.take(c.shown, actions[next]);
    if (actions[next].kind != Action::observe_with) system = actions[next].system;
  }
  Filter copy = resumed(filter, Filter::with_system(c.shown, system), true);
  const Mat history = filter.history();
  check(dkf_filter_keep_history(copy, lag));
  check(dkf_filter_set_history(copy, history.size(), history.data()));
  for (; next < actions.size(); ++next) {
    for (Filter* each : {&filter, &copy}) each->take(c.shown, actions[next]);
  }
  Trajectory smoothed = copy.smooth(DKF_SMOOTH_COVARIANCES);
  verdict.equal("the first time", smoothed.first(), filter.smooth().first());
  verdict.same(smoothed, answer, c.views);
  verdict.near("the sums", copy.sums().row_range(0, 4), filter.sums().row_range(0, 4));
  return verdict;
}

TEST(Checkpoint, TakesItsHistoryAlong) {
  for (const int lag : {int{DKF_HISTORY_ALL}, 1})
    EXPECT_TRUE(agrees_on(seeds_below(300), [&](const Case& c) { return judge_stored_history(c, lag); }));
}

TEST(Checkpoint, ADamagedHistoryIsRefused) {
  Filter filter(hsieh_system(), {}, DKF_HISTORY_ALL);
  for (int k = 0; k < 3; ++k) filter.step(column({1, 2}));
  const Mat good = filter.history();
  for (int i = 0; i < good.size(); ++i) {
    const dkf_status cut_short = dkf_filter_set_history(filter, i, good.data());
    EXPECT_TRUE(cut_short == DKF_ERR_SIZE || cut_short == DKF_ERR_ARGUMENT) << i << ": " << dkf_last_error();
    for (const double value : {-1.0, 0.0, 1.0, 3.0, 1e18, -good[i], std::nextafter(good[i], 1e18)}) {
      Mat damaged = good;
      damaged[i] = value;
      const Filter copy = filter.clone();
      const dkf_status status = dkf_filter_set_history(copy, good.size(), damaged.data());
      EXPECT_EQ(status, value == good[i] ? DKF_OK : DKF_ERR_ARGUMENT) << i;
      if (status < 0) {
        EXPECT_EQ(fingerprint(copy), fingerprint(filter)) << i;
        EXPECT_EQ(copy.history(), good) << i;
      }
      EXPECT_TRUE(std::isfinite(copy.smooth().at(3).state.max_abs())) << i;
    }
  }
}

TEST(Checkpoint, ResumesToRoundingFromTheSteadyState) {
  Random random(4);
  const System system = ordinary_system(5, 2, 0, random);
  Filter filter(system);
  for (int k = 0; k < 500; ++k) filter.step(random.normal(2, 1));
  ASSERT_GT(filter.count(DKF_COUNT_STEADY_STEPS), 0);
  Filter copy = resumed(filter, Filter(system), true);
  Filter clone = filter.clone();
  for (int k = 0; k < 50; ++k) {
    const Mat y = random.normal(2, 1);
    for (Filter* each : {&filter, &copy, &clone}) each->step(y);
  }
  EXPECT_TRUE(close(copy.estimate(), filter.estimate()));
  EXPECT_TRUE(close(copy.sums(), filter.sums()));
  EXPECT_EQ(fingerprint(clone), fingerprint(filter));
}

TEST(Checkpoint, ResumesUnderHInfinity) {
  Filter filter(hsieh_system(), Prior{column({0, 0}), Mat::identity(2) * 0.01});
  check(dkf_filter_allow_steady(filter, 0));
  filter.set_hinfinity(0.7, hsieh_signal());
  filter.step(column({1, 2}));
  Filter copy = resumed(filter, Filter(hsieh_system()), false);
  copy.set_hinfinity(0.7, hsieh_signal());
  EXPECT_EQ(copy.covariance(), filter.covariance());
  for (Filter* each : {&filter, &copy}) {
    each->observe(column({0.5, 1}));
    each->step(column({3, -1}));
  }
  EXPECT_EQ(fingerprint(copy), fingerprint(filter));
}

TEST(Checkpoint, TakesAnyFactorAndAnyBasis) {
  Filter filter({{'A', Mat::identity(3)}, {'Q', Mat::zeros(3, 3)}, {'C', {{0, 0, 1}}}, {'R', {{0}}}});
  // x = (1, 2, 3) + (3, 4, 0)' e + (0, 5, 5)' z
  filter.set_belief({{1, 0, 3, 0, 0}, {2, 0, 4, 0, 5}, {3, 0, 0, 0, 5}});
  EXPECT_DOUBLE_EQ(filter.variances()[0], 9);
  filter.step({{13}});
  EXPECT_TRUE(close(filter.state(), column({1, 12, 13})));
  EXPECT_TRUE(close(filter.covariance(), {{9, 12, 0}, {12, 16, 0}, {0, 0, 0}}));
  const Mat dependent{{0, 1, 0, 0, 1, 2}, {0, 0, 1, 0, 1, 2}, {0, 0, 0, 1, 0, 0}};
  EXPECT_TRUE(refused([&] { filter.set_belief(dependent); }, DKF_ERR_ARGUMENT, "N"));
}

TEST(Checkpoint, TheFirstFourSumsAreEnough) {
  Filter filter({{'A', {{1}}}, {'Q', {{1}}}, {'C', {{1}}}, {'R', {{2}}}}, Prior{{{1}}, {{1}}});
  const Mat sums = column({10, 7, 6, -20});
  check(dkf_filter_set_sums(filter, 4, sums.data()));
  EXPECT_EQ(filter.log_likelihood(), -20);
  filter.step({{5}});
  EXPECT_TRUE(close(filter.sums().row_range(0, 3), column({11, 11, 7})));
}

}  // namespace
}  // namespace support
