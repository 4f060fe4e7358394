// The stationary start, through the C interface.
#include "stationary/models.h"
#include "support/api.h"
#include "support/expect.h"
#include "support/real_models.h"

namespace support {
namespace {

Filter started(const System& system, const Mat& u = {}) {
  Filter filter(system);
  EXPECT_EQ(check(dkf_filter_reset_stationary(filter, u.size(), u.data())), DKF_OK);
  return filter;
}

TEST(StationaryStart, IsThatOfTheWeierstrassFormInAnyAxes) {
  for (const int seed : seeds_below(300)) {
    SCOPED_TRACE(seed);
    const KnownStart known = known_start(seed);
    const Filter filter = started(known.system, known.u);
    EXPECT_TRUE(close(filter.unknown() * filter.unknown().t(), known.projector, 1e-9));
    EXPECT_TRUE(close(filter.state(), known.mean, 1e-9));
    EXPECT_TRUE(close(filter.covariance(), known.P, 1e-9));
  }
}

TEST(StationaryStart, GivesAnIntegratedSeriesNoPriorAndItsIncrementTheStationaryOne) {
  const Filter filter = started({{'A', {{1, 1}, {0, 0.5}}}, {'Q', diagonal({0, 3})}});
  EXPECT_EQ(filter.variances()[0], infinity);
  EXPECT_NEAR(filter.variances()[1], 4.0, 1e-14);
}

TEST(StationaryStart, TellsASlowModeFromAUnitRoot) {
  const double slow = 1.0 - 0x1p-30;
  const Filter filter = started({{'A', diagonal({1, slow})}, {'Q', Mat::identity(2)}});
  EXPECT_EQ(filter.variances()[0], infinity);
  EXPECT_NEAR(filter.variances()[1] * (1.0 - slow) * (1.0 + slow), 1.0, 1e-12);
}

// Two shares that decay and add up to u. Given that sum, their difference d has d(k) = d(k-1) / 2 + w1 - w2.
TEST(StationaryStart, MeetsTheFurtherRowsOfATallE) {
  const Filter filter = started({{'E', {{1, 0}, {0, 1}, {1, 1}}},
                                 {'A', {{0.5, 0}, {0, 0.5}, {0, 0}}},
                                 {'B', column({0, 0, 1})},
                                 {'Q', diagonal({3, 3, 0})}},
                                column({4}));
  EXPECT_TRUE(close(filter.state(), column({2, 2})));
  EXPECT_TRUE(close(filter.covariance(), {{2, -2}, {-2, 2}}));
}

TEST(StationaryStart, KnowsNothingOfWhatAnUnknownInputDrives) {
  const Filter filter =
      started({{'A', diagonal({0.5, 0.5})}, {'G', column({1, 0})}, {'Q', diagonal({3, 3})}});
  const Mat variances = filter.variances();
  EXPECT_EQ(variances[0], infinity);
  EXPECT_NEAR(variances[1], 4.0, 1e-14);
  EXPECT_EQ(variances[2], infinity);
}

TEST(StationaryStart, OfARealModelIsKeptByAStepWithoutReadings) {
  for (const int seed : seeds_below(150)) {
    const RealModel model = random_real_model(seed, 20);
    SCOPED_TRACE(testing::Message() << seed << ": " << model.description);
    Filter filter = started(model.system);
    const Mat covariance = filter.covariance();
    const Mat unknown = filter.unknown();
    filter.step(Mat::zeros(model.system.at('C').rows(), 1) * missing);
    EXPECT_TRUE(close(filter.unknown() * filter.unknown().t(), unknown * unknown.t(), 1e-8));
    EXPECT_TRUE(close(filter.covariance(), covariance, 1e-8, 1e-8 * model.system.at('Q').max_abs()));
  }
}

// A growing mode beside decaying ones, with entries of 1e-14 between them, as a matrix exponential leaves.
TEST(StationaryStart, IsNotUpsetByTinyCouplings) {
  for (const int seed : seeds_below(20)) {
    Random random(seed);
    const Mat decay = diagonal({0.9, 0.5, -0.3, 0.99});
    const Mat noise = random.normal(5, 1);
    Mat A = Mat{{1.01}}.joined(decay);
    A.add(0, 1, random.normal(1, 4));
    A.add(1, 0, random.normal(4, 1) * 1e-14);
    Mat want = Mat::zeros(5, 5);
    for (int i = 1; i < 5; ++i) {
      for (int j = 1; j < 5; ++j) want(i, j) = noise[i] * noise[j] / (1.0 - A(i, i) * A(j, j));
    }
    EXPECT_TRUE(close(started({{'A', A}, {'Q', noise * noise.t()}}).covariance(), want, 1e-9)) << seed;
  }
}

TEST(StationaryStart, RefusesWhatHasNoneAndChangesNothing) {
  const Mat u = column({1, 2});
  Filter filter({{'A', {{0.5}}}, {'B', {{1}}}, {'Q', {{1}}}}, Prior{column({7}), {{2}}});
  const Mat before = fingerprint(filter);
  EXPECT_TRUE(refused(dkf_filter_reset_stationary(filter, 2, u.data()), DKF_ERR_SIZE, "u has 2 entries"));
  EXPECT_EQ(fingerprint(filter), before);

  const Filter growing({{'E', Mat::identity(2)}, {'A', column({1, 1})}, {'Q', Mat::identity(2)}});
  EXPECT_TRUE(refused(dkf_filter_reset_stationary(growing, 0, nullptr), DKF_ERR_SIZE, "one size of state"));

  // A noiseless sum of u, which a noisy row holds near zero.
  const Filter summing(
      {{'E', column({1, 1})}, {'A', column({1, 0})}, {'B', column({1, 0})}, {'Q', diagonal({0, 1})}});
  EXPECT_TRUE(
      refused(dkf_filter_reset_stationary(summing, 1, u.data()), DKF_ERR_NO_SOLUTION, "no stationary mean"));
}

}  // namespace
}  // namespace support
