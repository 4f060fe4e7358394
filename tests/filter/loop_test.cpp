// Predicted readings, the gain and undo, at every point of random problems.
#include "support/expect.h"
#include "support/systems.h"

namespace support {
namespace {

struct Prediction {
  Mat readings;
  Mat variances;
  Mat covariance;
  dkf_status notices = DKF_OK;
};

// The inputs of all steps are in one column.
Prediction predict(const Filter& filter, int steps, const Mat& u) {
  const int p = filter.count(DKF_COUNT_READINGS);
  Prediction result{Mat::zeros(p, 1), Mat::zeros(p, 1), Mat::zeros(p, p)};
  result.notices =
      check(dkf_filter_predict(filter, steps, u.size() / std::max(steps, 1), u.data(), p,
                               result.readings.data(), result.variances.data(), result.covariance.data(), 0));
  return result;
}

Mat gain(const Filter& filter) {
  Mat K = Mat::zeros(filter.count(DKF_COUNT_STATES), filter.count(DKF_COUNT_LAST_READINGS));
  check(dkf_filter_gain(filter, DKF_ROW_MAJOR, K.rows(), K.cols(), K.data(), 0));
  return K;
}

// A step to the state [x; d; y] that has no readings, since their rows define y. For an observe x stays, and
// so does the d that the state has.
System with_readings_as_states(const System& given, bool advances, int d_present) {
  System s = completed(given);
  const Sizes size = sizes_of(given);
  const int q = advances || d_present == 0 ? s['H'].cols() : d_present;
  if (s['H'].cols() != q) s['H'] = Mat::zeros(size.p, q);
  s['E'] = s['E'].beside(Mat::zeros(size.l, q));
  if (!advances) {
    const int kept = size.n + d_present;
    const Mat unit = Mat::identity(size.n + q).row_range(0, kept);
    s['E'] = unit;
    s['A'] = unit.block(0, 0, kept, size.n);
    s['G'] = unit.block(0, size.n, kept, d_present);
    s['B'] = Mat::zeros(kept, size.m);
    s['Q'] = Mat::zeros(kept, kept);
    s['S'] = Mat::zeros(kept, size.p);
  }
  const auto extended = [&](char name) { return s[name].above(Mat::zeros(size.p, s[name].cols())); };
  System result{{'E', s['E']
                          .beside(Mat::zeros(s['E'].rows(), size.p))
                          .above(s['C'].beside(s['H']).beside(-Mat::identity(size.p)))},
                {'A', extended('A')},
                {'B', s['B'].above(-s['D'])},
                {'Q', s['Q'].beside(-s['S']).above((-s['S'].t()).beside(s['R']))}};
  if (advances ? given.contains('G') : d_present > 0) result['G'] = extended('G');
  return result;
}

// Compares with the dense solve of `problem`, whose last step has the readings as its last states.
void judge(Verdict& verdict, const Prediction& got, const Problem& problem) {
  const Answer answer = solve_densely(problem, true);
  if (!verdict.admit(answer)) return;
  const Estimate& want = answer.estimates.back();
  const int p = got.readings.rows();
  const int first = problem.systems.back().at('E').cols() - p;
  Mat kept = Mat::zeros(p, p);
  int unknown = 0;
  for (int i = 0; i < p; ++i) {
    const bool estimable = want.unknown.row_range(first + i, 1).max_abs() < 1e-12;
    verdict.equal("estimable", std::isfinite(got.variances[i]) ? 1 : 0, estimable ? 1 : 0);
    if (estimable) verdict.near("variance", {{got.variances[i]}}, {{got.covariance(i, i)}});
    kept(i, i) = estimable ? 1.0 : 0.0;
    unknown += estimable ? 0 : 1;
  }
  verdict.equal("notice", got.notices & DKF_PARTIAL, unknown > 0 ? DKF_PARTIAL : DKF_OK);
  verdict.near("readings", kept * got.readings, kept * want.state.row_range(first, p));
  verdict.near("covariance", kept * got.covariance * kept,
               kept * want.covariance.block(first, first, p, p) * kept);
}

Verdict judge_predictions(const Case& c) {
  Verdict verdict;
  Filter plain(c.plain);
  Filter shown(c.shown);
  const std::vector<Action>& actions = c.plain.actions;
  for (std::size_t i = 0; i < actions.size(); ++i) {
    if (i > 0) {
      plain.take(c.plain, actions[i - 1]);
      shown.take(c.shown, c.shown.actions[i - 1]);
    }
    if (actions[i].kind == Action::observe_with || actions[i].y.size() == 0) continue;
    const int system = actions[i].system;
    const bool advances = actions[i].kind == Action::step;
    plain.set_model(c.plain.systems[system]);
    shown.set_model(c.shown.systems[system]);
    Problem problem = c.plain.prefix(static_cast<int>(i));
    problem.systems.push_back(
        with_readings_as_states(problem.systems[system], advances, plain.count(DKF_COUNT_UNKNOWN_INPUTS)));
    Mat u;
    Mat shown_u;
    for (std::size_t k = i; k < std::min(actions.size(), i + (advances ? 3 : 1)); ++k) {
      if (actions[k].system != system || actions[k].kind != actions[i].kind) break;
      const Mat inputs =
          actions[k].u.size() > 0 ? actions[k].u : Mat::zeros(plain.count(DKF_COUNT_INPUTS), 1);
      u = u.above(actions[k].u);
      shown_u = shown_u.above(c.shown.actions[k].u);
      const int steps = advances ? static_cast<int>(k - i) + 1 : 0;
      problem.actions.push_back({Action::step, static_cast<int>(problem.systems.size()) - 1, {}, inputs});
      const Prediction got = predict(plain, steps, u);
      judge(verdict, got, problem);
      if (verdict.ill_conditioned()) return verdict;
      verdict.equal("notice in disguise", predict(shown, steps, shown_u).notices & DKF_PARTIAL,
                    got.notices & DKF_PARTIAL);
      problem.actions.back() = {Action::step, system, actions[k].y * missing, inputs};
    }
  }
  return verdict;
}

// Other readings must be possible, so the gain of redundant ones has a test of its own.
Verdict judge_gains(const Case& c, int& compared) {
  Verdict verdict;
  Random random(5);
  Filter filter(c.plain);
  for (int taken = 1; taken <= std::ssize(c.plain.actions); ++taken) {
    Problem problem = c.plain.prefix(taken);
    Action& last = problem.actions.back();
    filter.take(c.plain, last);
    const Answer before = solve_densely(problem, true);
    const Mat change = random.normal(last.y.size(), 1);
    if (!verdict.admit(before) || last.y.size() == 0) continue;
    const Mat K = gain(filter);
    last.y = last.y + change;
    const Answer after = solve_densely(problem, true);
    if (after.contradiction > 1e-12) continue;
    ++compared;
    verdict.near("the response", K * change, after.estimates.back().state - before.estimates.back().state);
  }
  return verdict;
}

TEST(Prediction, AgreesWithTheDenseSolve) { EXPECT_TRUE(agrees_on(seeds_below(300), judge_predictions)); }

TEST(Gain, AgreesWithTheDenseSolve) {
  int compared = 0;
  EXPECT_TRUE(agrees_on(seeds_below(300), [&](const Case& c) { return judge_gains(c, compared); }));
  EXPECT_GT(compared, 600);
}

TEST(Gain, OfRedundantReadingsIsRightWhereTheyAgree) {
  Filter filter({{'A', {{1}}}, {'Q', {{1}}}, {'C', column({1, 2})}, {'R', Mat::zeros(2, 2)}});
  filter.step(column({3, 6}));
  EXPECT_TRUE(close(gain(filter) * column({1, 2}), {{1}}));
}

TEST(Gain, OutlastsAShiftANewModelAndAFailedRun) {
  Random random(6);
  const System system = ordinary_system(3, 2, 0, random);
  Filter filter(system, ordinary_prior(3, random));
  EXPECT_TRUE(refused([&] { gain(filter); }, DKF_ERR_UNAVAILABLE, "no gain"));
  filter.step(column({missing, 1}));
  const Mat K = gain(filter);
  const Mat y{{1, missing}, {infinity, 0}};
  check(dkf_filter_shift(filter, 3, column({1, 2, 3}).data()));
  filter.set_model(ordinary_system(3, 2, 0, random));
  EXPECT_TRUE(refused(dkf_filter_run(filter, 2, 2, y.data(), 0, nullptr, 3, nullptr, nullptr, nullptr),
                      DKF_ERR_NOT_FINITE, "step 2"));
  filter.set_model(ordinary_system(3, 1, 0, random));
  EXPECT_TRUE(close(gain(filter), K));
  EXPECT_TRUE(close(gain(filter.clone()), K));
}

Mat with_history(const Filter& filter, int lag) {
  Mat all = fingerprint(filter).above(column({static_cast<double>(filter.count(DKF_COUNT_HISTORY_BYTES)),
                                              static_cast<double>(filter.count(DKF_COUNT_TUNED_STEPS))}));
  if (lag == DKF_HISTORY_NONE) return all;
  const Trajectory smoothed = filter.smooth(DKF_SMOOTH_MEANS);
  for (int time = smoothed.first(); time <= smoothed.last(); ++time) all = all.above(smoothed.at(time).state);
  return all;
}

TEST(Undo, AndTheQueriesLeaveNoTrace) {
  for (const int seed : seeds_below(450)) {
    const Case c = random_case(seed);
    const int lag = seed % 3 - 1;
    Filter filter(c.shown, lag);
    Filter twin(c.shown, lag);
    for (Action action : c.shown.actions) {
      if (action.kind != Action::observe_with) {
        for (Filter* each : {&filter, &twin}) each->set_model(c.shown.systems[action.system]);
        predict(filter, action.kind == Action::step ? 1 : 0, action.u);
      }
      const Mat y = std::exchange(action.y, action.y * (seed % 2 == 0 ? missing : 1.0));
      filter.take(c.shown, action);
      gain(filter);
      check(dkf_filter_undo(filter));
      ASSERT_EQ(with_history(filter, lag), with_history(twin, lag))
          << "seed " << seed << " " << c.description;
      action.y = y;
      for (Filter* each : {&filter, &twin}) each->take(c.shown, action);
    }
    ASSERT_EQ(with_history(filter, lag), with_history(twin, lag)) << "seed " << seed << " " << c.description;
  }
}

TEST(Undo, LeavesNoTraceOnTheWayToTheSteadyStateOrInIt) {
  for (const int n : {3, 70}) {
    Random random(n);
    const System system = ordinary_system(n, 2, 0, random);
    const Prior prior = ordinary_prior(n, random);
    Filter filter(system, prior);
    Filter twin(system, prior);
    const Mat spoiled{{1, 2}, {1e300, 0}};
    for (int k = 0; k < 400; ++k) {
      if (k % 5 > 0 || k < 300) {
        filter.step(k % 3 == 0 ? column({missing, 1}) : random.normal(2, 1));
        ASSERT_LT(dkf_filter_step(filter, 2, spoiled.data() + 2, 0, nullptr), 0);
        ASSERT_LT(dkf_filter_run(filter, 2, 2, spoiled.data(), 0, nullptr, n, nullptr, nullptr, nullptr), 0);
        check(dkf_filter_undo(filter));
      }
      const Mat y = random.normal(2, 1);
      for (Filter* each : {&filter, &twin}) each->step(y);
      ASSERT_EQ(with_history(filter, 0), with_history(twin, 0)) << n << " " << k;
    }
    EXPECT_GT(filter.count(DKF_COUNT_STEADY_STEPS), 100);
    const Mat K = gain(filter);
    check(dkf_filter_undo(filter));
    const Prediction expected = predict(filter, 1, {});
    filter.step(column({1, 2}));
    const Mat first = filter.state();
    check(dkf_filter_undo(filter));
    filter.step(expected.readings);
    EXPECT_TRUE(close(first - filter.state(), K * (column({1, 2}) - expected.readings)));
    EXPECT_LT(filter.innovation().max_abs(), 1e-12);
  }
}

TEST(Undo, DoesNotReturnToTheSteadyStateOfAnotherModel) {
  Random random(8);
  const System other = ordinary_system(3, 2, 0, random);
  Filter filter(ordinary_system(3, 2, 0, random));
  for (int k = 0; k < 400; ++k) filter.step(random.normal(2, 1));
  Filter twin = filter.clone();
  filter.step(column({1, 2}));
  for (Filter* each : {&filter, &twin}) each->set_model(other);
  check(dkf_filter_undo(filter));
  for (Filter* each : {&filter, &twin}) each->step(column({3, 4}));
  EXPECT_EQ(fingerprint(filter), fingerprint(twin));
}

TEST(Undo, IsRefusedWhereItWouldMislead) {
  const Mat y = column({1, 2});
  Random random(9);
  Filter filter(ordinary_system(2, 2, 0, random));
  const std::vector<std::function<dkf_status()>> obstacles{
      [&] { return dkf_filter_undo(filter); }, [&] { return dkf_filter_shift(filter, 2, y.data()); },
      [&] { return dkf_filter_keep_history(filter, 3); },
      [&] { return dkf_filter_reset(filter, 0, nullptr, nullptr, 0); }};
  for (const auto& obstacle : obstacles) {
    filter.step(y);
    check(obstacle());
    EXPECT_TRUE(refused(dkf_filter_undo(filter), DKF_ERR_UNAVAILABLE, "nothing to undo"));
  }
}

}  // namespace
}  // namespace support
