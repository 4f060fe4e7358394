// Long intervals, over which modes grow and decay far beyond the range of a double.
#include <cmath>
#include <utility>

#include "support/boundary.h"
#include "support/expect.h"
#include "support/systems.h"

namespace support {
namespace {

constexpr int steps = 10000;

// The modes 1/2 and 2, which are the entries of T x.
class Modes : public testing::Test {
 protected:
  [[nodiscard]] Problem problem(double noise, const Condition& condition, int count = steps) const {
    const System system =
        rotated({{'A', diagonal({0.5, 2})}, {'B', Mat::identity(2)}, {'Q', Mat::identity(2) * noise}}, T);
    Problem result = series_problem(system, {}, Mat::zeros(count, 0), u.row_range(0, count));
    result.condition = {condition.first * T, condition.last * T, condition.value, condition.covariance};
    return result;
  }
  // Each mode is stable in its own direction of time.
  [[nodiscard]] Mat modes(double first, double last) const {
    Mat x = Mat::zeros(steps + 1, 2);
    x(0, 0) = first;
    x(steps, 1) = last;
    for (int k = 1; k <= steps; ++k) x(k, 0) = 0.5 * x(k - 1, 0) + u(k - 1, 0);
    for (int k = steps; k >= 1; --k) x(k - 1, 1) = (x(k, 1) - u(k - 1, 1)) / 2;
    return x;
  }
  void expect_modes(const Trajectory& got, const Mat& want) const {
    for (int k = 0; k <= steps; ++k) ASSERT_TRUE(close(T * got.at(k).state, row(want, k), 1e-13)) << k;
  }

  Random random{60};
  const Mat T = rotation(2, random);
  const Mat u = random.normal(steps, 2);
  const Condition separated{diagonal({1, 0}), diagonal({0, 1}), column({3, -4}), {}};
  const Condition periodic{Mat::identity(2), -Mat::identity(2), column({0, 0}), {}};
};

TEST_F(Modes, EachIsHeldAtItsOwnEnd) {
  const Boundary boundary(problem(0, separated));
  EXPECT_EQ(boundary.defects(), std::pair(0, 0));
  expect_modes(boundary.solve(), modes(3, -4));
}

TEST_F(Modes, APeriodicSolution) {
  const Mat transient = modes(0, 0);
  expect_modes(Boundary(problem(0, periodic)).solve(), modes(transient(steps, 0), transient(0, 1)));
}

// Far from the ends the variances are the sums of the powers of 1/4, from 0 and from 1.
TEST_F(Modes, WithNoiseWhereAFilterOverflows) {
  Problem noisy = problem(1, separated);
  const Trajectory smoothed = Boundary(noisy).smooth();
  expect_modes(smoothed, modes(3, -4));
  for (int k = 40; k <= steps - 40; ++k) {
    ASSERT_TRUE(close(T * smoothed.at(k).covariance * T.t(), diagonal({4.0 / 3, 1.0 / 3}), 1e-13)) << k;
    ASSERT_TRUE(close(T * smoothed.at(k).cross * T.t(), diagonal({2.0 / 3, 1.0 / 6}), 1e-13)) << k;
  }
  noisy.prior = {column({0, 0}), Mat::identity(2)};
  EXPECT_TRUE(refused([&] { Filter(noisy).take_all(noisy); }, DKF_ERR_OVERFLOW));
  EXPECT_TRUE(close(Boundary(noisy).smooth().at(5000), smoothed.at(5000)));
}

TEST_F(Modes, AnInitialValueProblemMayGrowUntilItOverflows) {
  const Condition initial{Mat::identity(2), Mat::zeros(2, 2), column({3, -4}), {}};
  Mat x = initial.value;
  for (int k = 0; k < 600; ++k) x = diagonal({0.5, 2}) * x + row(u, k);
  EXPECT_TRUE(close(T * Boundary(problem(0, initial, 600)).solve().at(600).state, x, 1e-11));
  const Boundary too_long(problem(0, initial, 2000));
  EXPECT_TRUE(refused([&] { static_cast<void>(too_long.solve()); }, DKF_ERR_OVERFLOW, "at time"));
}

// Wright (1993) showed that elimination with partial pivoting grows exponentially on this problem.
TEST(Intervals, TheExampleThatDefeatsGaussianElimination) {
  const double h = 0.3;
  const Mat A = Mat{{std::cosh(h), std::sinh(h)}, {std::sinh(h), std::cosh(h)}} * std::exp(-h / 6);
  const Mat x = column({1, 1});
  Mat u;
  for (int k = 0; k < 400; ++k) u = u.above((x - A * x).t());
  Problem problem =
      series_problem({{'A', A}, {'B', Mat::identity(2)}, {'Q', Mat::zeros(2, 2)}}, {}, Mat::zeros(400, 0), u);
  problem.condition = {Mat::identity(2), Mat::identity(2), x * 2.0, {}};
  const Trajectory solution = Boundary(problem).solve();
  for (int k = 0; k <= 400; ++k) ASSERT_TRUE(close(solution.at(k).state, x, 1e-13)) << k;
}

TEST(Intervals, AgreesWithTheSmootherOnALongSeries) {
  Random random(61);
  System system = ordinary_system(6, 2, 1, random);
  system['A'] = system['A'] * 1.2;
  system['G'] = random.normal(6, 1);
  const Problem problem = series_problem(system, {}, readings(3000, 2, random, 0.02), random.normal(3000, 1));
  Filter filter(problem, DKF_HISTORY_ALL);
  filter.take_all(problem);
  const Trajectory want = filter.smooth();
  Boundary boundary(problem);
  const Mat ends = Mat::identity(6).row_range(0, 1);  // a condition that says next to nothing
  boundary.set_condition({ends * 0.0, ends, {{0}}, {{1e30}}});
  const Trajectory got = boundary.smooth();
  for (int k = 0; k <= 3000; k += 7) {
    ASSERT_TRUE(close(got.at(k), want.at(k), 1e-11)) << k;
    ASSERT_TRUE(close(got.at(k).w, want.at(k).w, 1e-11)) << k;
  }
}

// The last state is never read. A wrong answer would call it known once it has decayed.
TEST(Intervals, AHiddenModeStaysUnknown) {
  Random random(62);
  const Mat T = rotation(2, random);
  for (const double mode : {1.0, 0.9, 0.1, 3.0}) {
    for (const int count : {5, 50, 500}) {
      SCOPED_TRACE(testing::Message() << mode << " " << count);
      const System system{
          {'A', {{0.8, 0}, {1, mode}}}, {'Q', Mat::identity(2)}, {'C', {{1, 0}}}, {'R', {{1}}}};
      const Problem problem = series_problem(rotated(system, T), {}, readings(count, 1, random));
      Filter filter(problem, DKF_HISTORY_ALL);
      filter.take_all(problem);
      const Trajectory want = filter.smooth();
      Boundary boundary(problem);
      const Mat seen = T.row_range(0, 1);  // a condition that says next to nothing
      boundary.set_condition({seen, seen, {{0}}, {{1e20}}});
      const Trajectory got = boundary.smooth();
      for (int k = 0; k <= count; ++k) ASSERT_TRUE(close(got.at(k), want.at(k), 1e-7)) << k;
    }
  }
}

}  // namespace
}  // namespace support
