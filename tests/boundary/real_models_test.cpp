// Boundary problems on models as they occur.
#include "support/real_models.h"

#include <cmath>
#include <utility>
#include <vector>

#include "support/boundary.h"
#include "support/expect.h"
#include "support/systems.h"

namespace support {
namespace {

// One step of heat conduction in n cells between cold ends, by 64 explicit ones. Its entries fall by tens of
// orders away from the diagonal.
Mat conduction(int n, double step) {
  Mat A = Mat::identity(n) * (1 - step / 32);
  for (int i = 1; i < n; ++i) A(i, i - 1) = A(i - 1, i) = step / 64;
  for (int k = 0; k < 6; ++k) A = A * A;
  return A;
}

// The first cell is heated `pulses` times in a step, by the input and by noise. Two cells are read.
System rod(int n, double step, int pulses) {
  const Mat part = conduction(n, step / pulses);
  Mat A = Mat::identity(n);
  Mat G = Mat::zeros(n, 0);
  for (int k = 0; k < pulses; ++k) {
    A = A * part;
    G = G.beside(A.col(0));
  }
  const Mat cells = Mat::identity(n);
  return {{'A', A},
          {'B', G},
          {'Q', G * G.t()},
          {'C', cells.row_range(n / 3, 1).above(cells.row_range(n - 2, 1))},
          {'R', Mat::identity(2) * 1e-4}};
}

TEST(BoundaryModels, AnInitialValueProblemIsThePlainRecursion) {
  Random random(1);
  const System system = rod(40, 0.17, 1);
  const Mat u = random.normal(40, 1);
  Problem problem = series_problem(system, {}, Mat::zeros(40, 2), u);
  problem.condition = {Mat::identity(40), Mat::zeros(40, 40), Mat::zeros(40, 1), {}};
  const Trajectory got = Boundary(problem).solve();
  Mat x = Mat::zeros(40, 1);
  for (int k = 1; k <= 40; ++k) {
    x = system.at('A') * x + system.at('B') * row(u, k - 1);
    ASSERT_TRUE(close(got.at(k).state, x, 1e-13)) << k;
  }
}

// The periodic states are linear in the few noises, whose estimate is a small dense problem.
TEST(BoundaryModels, APeriodicRodAgreesWithTheEstimateOfItsNoises) {
  constexpr int n = 30;
  constexpr int steps = 8;
  Random random(2);
  for (const auto& [step, pulses] : {std::pair{1.0, 1}, {0.1, 1}, {0.02, 1}, {1.0, 4}, {0.1, 4}}) {
    SCOPED_TRACE(testing::Message() << step << " " << pulses);
    const System system = rod(n, step, pulses);
    const Mat y = readings(steps, 2, random) * 0.01;
    Problem problem = series_problem(system, {}, y, Mat::zeros(steps, pulses));
    problem.condition = {Mat::identity(n), -Mat::identity(n), Mat::zeros(n, 1), {}};

    const QuadMat A(system.at('A')), G(system.at('B')), C(system.at('C') * 100.0);
    const QuadMat noises(Mat::identity(steps * pulses));
    std::vector<QuadMat> states{QuadMat(Mat::zeros(n, steps * pulses))};
    QuadMat period(Mat::identity(n));
    for (int k = 0; k < steps; ++k) {
      states.push_back(A * states.back() + G * noises.row_range(k * pulses, pulses));
      period = A * period;
    }
    QuadMat start = (QuadMat(Mat::identity(n)) - period).inverse() * states.back();
    QuadMat information = noises;
    QuadMat pull(Mat::zeros(steps * pulses, 1));
    for (int k = 1; k <= steps; ++k) {
      start = A * start;
      states[k] = states[k] + start;
      const QuadMat seen = C * states[k];
      information = information + seen.t() * seen;
      pull = pull + seen.t() * QuadMat(row(y, k - 1) * 100.0);
    }
    const QuadMat covariance = information.inverse();

    const Boundary boundary(problem);
    const Trajectory all = boundary.smooth();
    const Trajectory means = boundary.smooth(DKF_SMOOTH_MEANS);
    EXPECT_EQ(all.notices(), DKF_OK);
    for (int k = 1; k <= steps; ++k) {
      const Mat mean(states[k] * (covariance * pull));
      ASSERT_TRUE(close(all.at(k).state, mean, 1e-6)) << k;
      ASSERT_TRUE(close(means.at(k).state, mean, 1e-6)) << k;
      ASSERT_TRUE(close(all.at(k).covariance, Mat(states[k] * covariance * states[k].t()), 1e-6)) << k;
    }
  }
}

// The flow around a loop with no meter is unknown at every time, and no metered value is.
TEST(BoundaryModels, ANetworkKnowsWhatItsMetersRead) {
  Random random(3);
  const System system = water_balance(8, {.metered = 1, .unmetered = 1}, true, 300, random).system;
  const Mat& C = system.at('C');
  const Mat y = simulate(system, 48, random).readings;
  Boundary boundary(series_problem(system, {}, y));
  const Mat level = C.row_range(C.rows() - 1, 1);
  boundary.set_condition({level, -level, {{0}}, {}});
  const Trajectory got = boundary.smooth();
  for (int k = 1; k <= 48; ++k) {
    const Estimate estimate = got.at(k);
    EXPECT_GT(estimate.unknown.cols(), 0);
    EXPECT_LT((C * estimate.unknown).max_abs(), 1e-9);
    const Mat metered = C * estimate.covariance * C.t();
    for (int i = 0; i < C.rows(); ++i) EXPECT_LE(metered(i, i), system.at('R')(i, i) * (1 + 1e-9));
  }
}

}  // namespace
}  // namespace support
