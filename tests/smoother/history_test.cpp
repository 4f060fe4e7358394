// The history's memory and options, and the queries of a trajectory.
#include "support/expect.h"
#include "support/systems.h"

namespace support {
namespace {

Filter after_steps(int steps, int lag) {
  Random random(23);
  Filter filter(ordinary_system(3, 1, 0, random), {}, lag);
  for (int k = 0; k < steps; ++k) filter.step(random.normal(1, 1));
  return filter;
}

TEST(History, MemoryIsBoundedByTheLagOrLinearInTheSteps) {
  const auto bytes = [](int steps, int lag) {
    return after_steps(steps, lag).count(DKF_COUNT_HISTORY_BYTES);
  };
  EXPECT_EQ(bytes(100, DKF_HISTORY_NONE), 0);
  EXPECT_EQ(bytes(1000, 5), bytes(3000, 5));
  EXPECT_EQ(bytes(3000, DKF_HISTORY_ALL) - bytes(2000, DKF_HISTORY_ALL),
            bytes(2000, DKF_HISTORY_ALL) - bytes(1000, DKF_HISTORY_ALL));
}

TEST(History, ShorteningKeepsWhatIsWithinTheLag) {
  const Filter filter = after_steps(10, DKF_HISTORY_ALL);
  const Trajectory all = filter.smooth();
  check(dkf_filter_keep_history(filter, 4));
  const Trajectory some = filter.smooth();
  EXPECT_EQ(some.first(), 6);
  EXPECT_TRUE(close(some.at(6), all.at(6)));
  check(dkf_filter_keep_history(filter, DKF_HISTORY_NONE));
  EXPECT_TRUE(refused([&] { static_cast<void>(filter.smooth()); }, DKF_ERR_UNAVAILABLE, "history"));
}

TEST(History, ACloneHasItsOwn) {
  Filter filter = after_steps(5, DKF_HISTORY_ALL);
  const Mat before = filter.smooth().at(3).state;
  const Filter clone = filter.clone();
  filter.step({{10}});
  EXPECT_EQ(clone.smooth().last(), 5);
  EXPECT_EQ(clone.smooth().at(3).state, before);
}

TEST(History, WithNoStepsItIsThePrior) {
  const Filter filter({{'A', {{1}}}, {'Q', {{1}}}}, Prior{{{2}}, {{3}}}, DKF_HISTORY_ALL);
  EXPECT_TRUE(close(filter.smooth().at(0), filter.estimate()));
}

TEST(Trajectory, OutlivesItsFilterAndGivesItsSeries) {
  const Trajectory smoothed = after_steps(2, DKF_HISTORY_ALL).smooth();
  Mat states = Mat::zeros(2, 3);
  Mat variances = states;
  Mat covariances = Mat::zeros(6, 3);
  EXPECT_EQ(dkf_trajectory_series(smoothed, 1, 2, 3, states.data(), variances.data(), covariances.data()),
            DKF_PARTIAL);
  for (int k = 0; k < 2; ++k) {
    EXPECT_EQ(row(states, k), smoothed.at(k + 1).state);
    EXPECT_EQ(covariances.row_range(3 * k, 3), smoothed.at(k + 1).covariance);
    Mat own = Mat::zeros(3, 1);
    EXPECT_EQ(dkf_trajectory_variances(smoothed, k + 1, 3, own.data()), DKF_PARTIAL);
    EXPECT_EQ(row(variances, k), own);
    EXPECT_EQ(own[0], infinity);
  }
}

TEST(Trajectory, RefusesWhatWasNotAskedFor) {
  const Trajectory means = after_steps(5, DKF_HISTORY_ALL).smooth(DKF_SMOOTH_MEANS);
  Mat out = Mat::zeros(3, 3);
  double* const a = out.data();
  EXPECT_TRUE(
      refused(dkf_trajectory_covariance(means, 1, 3, a, 0), DKF_ERR_UNAVAILABLE, "DKF_SMOOTH_COVARIANCES"));
  EXPECT_TRUE(
      refused(dkf_trajectory_variances(means, 1, 3, a), DKF_ERR_UNAVAILABLE, "DKF_SMOOTH_COVARIANCES"));
  EXPECT_TRUE(refused(dkf_trajectory_series(means, 1, 1, 3, nullptr, a, nullptr), DKF_ERR_UNAVAILABLE,
                      "DKF_SMOOTH_COVARIANCES"));
  EXPECT_TRUE(refused(dkf_trajectory_cross_covariance(means, 1, DKF_ROW_MAJOR, 3, 3, a, 0),
                      DKF_ERR_UNAVAILABLE, "DKF_SMOOTH_CROSS"));
  EXPECT_TRUE(refused(dkf_trajectory_noises(means, 1, 3, a, 1, a), DKF_ERR_UNAVAILABLE, "DKF_SMOOTH_NOISES"));
}

TEST(Trajectory, EachContentStandsAlone) {
  const Filter filter = after_steps(6, DKF_HISTORY_ALL);
  const Estimate all = filter.smooth().at(3);
  EXPECT_TRUE(close(filter.smooth(DKF_SMOOTH_COVARIANCES).at(3).covariance, all.covariance));
  EXPECT_TRUE(close(filter.smooth(DKF_SMOOTH_CROSS).at(3).cross, all.cross));
  EXPECT_TRUE(close(filter.smooth(DKF_SMOOTH_NOISES).at(3).w, all.w));
}

}  // namespace
}  // namespace support
