// A series in one call, and many series, against single steps.
#include "support/expect.h"
#include "support/systems.h"

namespace support {
namespace {

Mat flattened(const Mat& a) { return column({a.data(), a.data() + a.size()}).t(); }

// Random structure with one model, and a step for each row.
struct Series {
  explicit Series(int seed) {
    Random random(seed);
    Traits traits = random_traits(random);
    traits.varying = traits.resizing = traits.observes = false;
    problem = random_problem(traits, random);
    for (const Action& action : problem.actions) {
      y = y.above(action.y.t());
      u = u.above(action.u.t());
    }
  }
  Problem problem;
  Mat y;
  Mat u;
};

TEST(Series, RunGivesWhatStepsGive) {
  for (const int seed : seeds_below(300)) {
    SCOPED_TRACE(seed);
    const auto [problem, y, u] = Series(seed);
    Filter stepped(problem, seed % 2 == 0 ? DKF_HISTORY_ALL : DKF_HISTORY_NONE);
    const Filter run = stepped.clone();
    const int n = run.count(DKF_COUNT_NEXT_STATES);
    Mat states = Mat::zeros(y.rows(), n);
    Mat variances = states;
    Mat covariances = Mat::zeros(y.rows(), n * n);
    const dkf_status notices = check(dkf_filter_run(run, y.rows(), y.cols(), y.data(), u.cols(), u.data(), n,
                                                    states.data(), variances.data(), covariances.data()));
    bool partial = false;
    for (int k = 0; k < y.rows(); ++k) {
      stepped.step(row(y, k), row(u, k));
      partial = partial || stepped.count(DKF_COUNT_UNKNOWN_DIRECTIONS) > 0;
      ASSERT_EQ(row(states, k), stepped.state());
      ASSERT_EQ(row(variances, k), stepped.variances());
      ASSERT_EQ(covariances.row_range(k, 1), flattened(stepped.covariance()));
    }
    EXPECT_EQ(notices, partial ? DKF_PARTIAL : DKF_OK);
    EXPECT_EQ(fingerprint(run), fingerprint(stepped));
    if (seed % 2 == 0) {
      EXPECT_EQ(run.smooth().at(0).state, stepped.smooth().at(0).state);
    }
  }
}

TEST(Series, AnErrorNamesItsStepAndTakesNone) {
  for (const int lag : {int{DKF_HISTORY_NONE}, 2, int{DKF_HISTORY_ALL}}) {
    Filter filter({{'A', {{1}}}, {'Q', {{0}}}, {'C', {{1}}}, {'R', {{0}}}}, {}, lag);
    filter.step({{1}});
    const Mat before = fingerprint(filter);
    const Mat y = column({1, 1, 1, 2, 1});
    EXPECT_TRUE(refused(dkf_filter_run(filter, 5, 1, y.data(), 0, nullptr, 1, nullptr, nullptr, nullptr),
                        DKF_ERR_CONTRADICTION, "step 4"));
    EXPECT_EQ(fingerprint(filter), before);
    if (lag == DKF_HISTORY_NONE) continue;
    EXPECT_EQ(filter.smooth().first(), 0);
    EXPECT_EQ(filter.smooth().last(), 1);
  }
}

// y and u hold the series one below the other.
void expect_many_like_one(const Filter& filter, int count, const Mat& y, const Mat& u, double tolerance) {
  const int steps = y.rows() / count;
  const int n = filter.count(DKF_COUNT_NEXT_STATES);
  const Mat before = fingerprint(filter);
  Mat states = Mat::zeros(y.rows(), n);
  Mat added = Mat::zeros(count, 1);
  check(dkf_filter_run_many(filter, count, steps, y.cols(), y.data(), u.cols(), u.data(), n, states.data(),
                            added.data()));
  EXPECT_EQ(fingerprint(filter), before);
  for (int s = 0; s < count; ++s) {
    Filter single = filter.clone();
    for (int k = s * steps; k < (s + 1) * steps; ++k) {
      single.step(row(y, k), row(u, k));
      ASSERT_TRUE(close(row(states, k), single.state(), tolerance)) << "series " << s << ", row " << k;
    }
    ASSERT_TRUE(close({{added[s]}}, {{single.log_likelihood() - filter.log_likelihood()}}, tolerance))
        << "series " << s;
  }
}

TEST(Series, ManyWithSharedAndSeparateGaps) {
  Random random(5);
  for (const auto& [count, gaps] : {std::pair{1, 0.0}, {37, 0.0}, {37, 0.004}, {9, 0.3}}) {
    Filter filter(ordinary_system(5, 3, 2, random));
    filter.step(random.normal(3, 1), random.normal(2, 1));
    const int steps = 120;
    Mat y = readings(count * steps, 3, random, gaps);
    for (int s = 0; s < count; ++s) y(s * steps + 100, s % 2) = missing;
    expect_many_like_one(filter, count, y, random.normal(y.rows(), 2), 1e-11);
  }
}

// Enough of them to fill the vectors and leave some over. A chain of integrators has noise in one state only.
TEST(Series, ManyWithGapsOfTheirOwnOnEveryKernel) {
  Random random(7);
  const System chain{{'A', {{1, 0.1, 0.005}, {0, 1, 0.1}, {0, 0, 1}}},
                     {'B', random.normal(3, 2)},
                     {'Q', diagonal({0, 0, 1})},
                     {'C', {{1, 0, 0}, {0, 0, 1}}},
                     {'R', diagonal({0.1, 2})}};
  System algebraic = ordinary_system(4, 2, 2, random);
  algebraic['E'] = diagonal({1, 2, 1, 0});
  for (const System& system : {ordinary_system(1, 2, 2, random), ordinary_system(4, 2, 2, random),
                               ordinary_system(13, 2, 2, random), chain, algebraic}) {
    const int n = system.at('A').cols();
    for (const double variance : {0.0, 1.0, 1e12, -1.0}) {
      const Filter filter(system, variance < 0.0 ? std::optional<Prior>()
                                                 : Prior{random.normal(n, 1), Mat::identity(n) * variance});
      for (int kernel = 0; dkf_kernel(kernel) != nullptr; ++kernel) {
        SCOPED_TRACE(testing::Message() << n << " states, prior " << variance << ", " << dkf_kernel(kernel));
        check(dkf_filter_set_kernel(filter, dkf_kernel(kernel)));
        expect_many_like_one(filter, 21, readings(21 * 40, 2, random, 0.1), random.normal(21 * 40, 2), 1e-9);
      }
    }
  }
}

TEST(Series, ManyWithGapsOfTheirOwnNameABadReading) {
  Random random(8);
  const Filter filter(ordinary_system(3, 2, 0, random), Prior{Mat::zeros(3, 1), Mat::identity(3)});
  Mat y = readings(9 * 20, 2, random, 0.2);
  y(6 * 20 + 19, 1) = HUGE_VAL;
  EXPECT_TRUE(refused(dkf_filter_run_many(filter, 9, 20, 2, y.data(), 0, nullptr, 3, nullptr, nullptr),
                      DKF_ERR_NOT_FINITE, "series 7, step 20"));
}

TEST(Series, ManyFindTheGapsThatTheFirstLacks) {
  Random random(6);
  const Filter filter(ordinary_system(4, 2, 1, random));
  const int count = 11;
  const int steps = 30;
  Mat y = readings(count * steps, 2, random);
  for (const int s : {2, 3, 9}) y(s * steps + 7, 1) = missing;
  y(5 * steps, 0) = y(count * steps - 1, 1) = missing;
  expect_many_like_one(filter, count, y, random.normal(y.rows(), 1), 1e-11);
}

TEST(Series, ManyOnRandomStructure) {
  int tried = 0;
  for (const int seed : seeds_below(300)) {
    SCOPED_TRACE(seed);
    const auto [problem, y, u] = Series(seed);
    if (solve_densely(problem).amplification > Verdict::benign) continue;
    ++tried;
    // Only the series' own data are sure to agree with the prior, or any multiple of them without one.
    const double factor = problem.prior ? 1.0 : -2.5;
    expect_many_like_one(Filter(problem), 3, y.above(y * factor).above(y), u.above(u * factor).above(u),
                         1e-9);
  }
  EXPECT_GT(tried, 240);
}

TEST(Series, ManyNoticeAContradictionInAnyOfThem) {
  const Filter filter({{'A', {{1}}}, {'Q', {{0}}}, {'C', {{1}}}, {'R', {{0}}}});
  const Mat y{{1, 1, 1}, {2, 2, 2}, {3, 3, 4}, {5, 5, 5}};
  Mat states = y;
  EXPECT_TRUE(refused(dkf_filter_run_many(filter, 4, 3, 1, y.data(), 0, nullptr, 1, states.data(), nullptr),
                      DKF_ERR_CONTRADICTION, "series 3"));
}

TEST(Series, NoStepsAndNoSeriesChangeNothing) {
  const Filter filter({{'A', {{1}}}, {'Q', {{1}}}}, Prior{{{1}}, {{1}}});
  const Mat before = fingerprint(filter);
  EXPECT_EQ(dkf_filter_run(filter, 0, 0, nullptr, 0, nullptr, 1, nullptr, nullptr, nullptr), DKF_OK);
  EXPECT_EQ(dkf_filter_run_many(filter, 0, 5, 0, nullptr, 0, nullptr, 1, nullptr, nullptr), DKF_OK);
  Mat added = column({7, 7});
  EXPECT_EQ(dkf_filter_run_many(filter, 2, 0, 0, nullptr, 0, nullptr, 1, nullptr, added.data()), DKF_OK);
  EXPECT_EQ(added, column({0, 0}));
  EXPECT_EQ(fingerprint(filter), before);
}

}  // namespace
}  // namespace support
