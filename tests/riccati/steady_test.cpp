// The filter's Riccati equation.
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <tuple>
#include <utility>

#include "riccati/expect.h"
#include "riccati/reference.h"
#include "riccati/solver.h"
#include "support/real_models.h"

namespace support {
namespace {

class Steady : public testing::TestWithParam<int> {
 protected:
  static Are solve(const System& system) { return Are(system, GetParam()); }
};
INSTANTIATE_TEST_SUITE_P(Methods, Steady, testing::Values(DKF_ARE_AUTO, DKF_ARE_QZ, DKF_ARE_DOUBLING));

// Darouach, Bassong Onana and Zasadzinski (1993).
System published() {
  return {{'E', {{1, 1, 1, 0}, {2, 0, -1, 0}, {0, 1, 0, 1}}},
          {'A', {{1, 1, 0, 0.59}, {0, -1, 0, 0.5}, {1, 0, 1, 0.09}}},
          {'C', {{1, 0, 0, 1}, {0, 1, -0.5, 0}, {0, 0, 0, 1}}},
          {'Q', diagonal({0.6, 0.8, 0.7})},
          {'R', diagonal({0.3, 0.3, 0.6})}};
}

System dense(int n, int l, int p, int seed) {
  Random random(seed);
  const Mat W = random.definite(l + p);
  return {{'E', random.normal(l, n)}, {'A', random.normal(l, n) * 0.7}, {'C', random.normal(p, n)},
          {'B', random.normal(l, 2)}, {'D', random.normal(p, 2)},       {'Q', W.block(0, 0, l, l)},
          {'S', W.block(0, l, l, p)}, {'R', W.block(l, l, p, p)}};
}

// The positive root of P = 1 / (1 / (a^2 P + q) + g).
double scalar_solution(double a, double q, double g) {
  const double b = 1.0 + g * q - a * a;
  const double root = std::hypot(b, 2.0 * a * std::sqrt(g) * std::sqrt(q));
  return b > 0.0 ? 2.0 * q / (b + root) : (root - b) / (a * a) / (2.0 * g);
}

TEST_P(Steady, ReproducesThePublishedExample) {
  const Are are = solve(published());
  // The paper prints 0.141 for the first entry, which does not satisfy its equation.
  const Mat printed{
      {0.144, -0.028, 0.017, -0.077}, {-0.028, 0.216, 0.059, -0.008}, {0.017, 0.059, 0.400, -0.005}};
  EXPECT_LT((are.P().row_range(0, 3) - printed).max_abs(), 5e-4);
  EXPECT_NEAR(are.radius(), 0.4446, 5e-5);
  EXPECT_EQ(are.notices, DKF_OK);
  EXPECT_EQ(are.method(), GetParam() == DKF_ARE_QZ ? DKF_ARE_QZ : DKF_ARE_DOUBLING);
  EXPECT_LT(are.residual(), 1e-14);
  EXPECT_LE(distance(are.P(), Mat(reference(stacked(published())).P), 0.0), are.error());
  EXPECT_LT(are.error(), 1e-13);
}

TEST_P(Steady, IsTheLimitOfTheFilterAndGivesItsGains) {
  for (const int l : {3, 4, 5}) {
    const System system = dense(4, l, 3, l);
    const Are are = solve(system);
    Filter filter(system, Prior{zeros(4, 1), eye(4)});
    Random random(1);
    for (int k = 0; k < 300; ++k) filter.step(random.normal(3, 1), random.normal(2, 1));
    EXPECT_TRUE(agree(are.P(), filter.covariance(), 1e-11));
    const Mat y = random.normal(3, 1);
    const Mat u = random.normal(2, 1);
    const Mat next = are.transition() * filter.state() + are.gain() * y + are.input_gain() * u;
    filter.step(y, u);
    EXPECT_TRUE(agree(next, filter.state(), 1e-11));
  }
}

TEST(Methods, QzAndDoublingAgreeAtEverySize) {
  for (const int n : {1, 2, 5, 9, 17, 40}) {
    const System system = dense(n, n, n / 2 + 1, n);
    const Are qz(system, DKF_ARE_QZ);
    const Are doubling(system, DKF_ARE_DOUBLING);
    EXPECT_EQ(qz.method(), DKF_ARE_QZ);
    EXPECT_EQ(doubling.method(), DKF_ARE_DOUBLING);
    EXPECT_TRUE(agree(qz.P(), doubling.P(), std::min(qz.error() + doubling.error(), 1e-12)));
    EXPECT_TRUE(agree(qz.gain(), doubling.gain(), 1e-10));
  }
}

TEST_P(Steady, StabilizesAnUnstableModeThatGetsNoNoise) {
  const Are are = solve({{'A', {{2}}}, {'C', {{1}}}, {'Q', {{0}}}, {'R', {{4}}}});
  EXPECT_TRUE(agree(are.P(), {{3}}));
  EXPECT_TRUE(agree(are.transition(), {{0.5}}));
  EXPECT_EQ(are.notices, DKF_OK);
}

TEST_P(Steady, GivesTheStrongSolutionForAJordanBlockOnTheCircle) {
  for (const int n : {2, 4, 7}) {
    // Only the position is disturbed, so all its derivatives come to be known.
    const Mat U = rotation(n, n);
    const Mat position = U.col(0);
    const Are are = solve({{'A', U * integrators(n, 0.1) * U.t()},
                           {'C', position.t()},
                           {'Q', position * position.t()},
                           {'R', {{1}}}});
    EXPECT_EQ(are.notices, DKF_MARGINAL);
    EXPECT_TRUE(agree(are.P(), position * position.t() * (std::numbers::phi - 1.0)));
  }
}

TEST_P(Steady, TakesRedundantExactSensors) {
  const System system{
      {'A', {{1.5, 1}, {0, 0.5}}}, {'C', {{1, 0}, {3, 0}}}, {'Q', eye(2)}, {'R', zeros(2, 2)}};
  const Are are = solve(system);
  // The first state is known, and is a reading of the second one step late: v = v / (4 (1 + v)) + 1.
  EXPECT_TRUE(agree(are.P(), diagonal({0, (1.0 + std::sqrt(65.0)) / 8.0})));
  EXPECT_TRUE(agree((are.gain() * system.at('C')).row_range(0, 1), {{1, 0}}));
  EXPECT_LT(are.radius(), 1.0);
  EXPECT_EQ(are.notices, DKF_OK);
  // No rounding of either sign is left for a filter to refuse.
  EXPECT_NO_THROW(Filter(system, Prior{zeros(2, 1), are.P()}));
}

TEST_P(Steady, WithoutAnyNoiseGivesZeroAndAStableGain) {
  const Are are = solve({{'E', {{1, 2}, {-1, 0.5}}},
                         {'A', {{3, 1}, {0.25, -2}}},
                         {'C', {{2, 1}}},
                         {'Q', zeros(2, 2)},
                         {'R', {{0}}}});
  EXPECT_EQ(are.P(), zeros(2, 2));
  EXPECT_LT(are.radius(), 1.0);
  EXPECT_EQ(are.notices, DKF_OK);
}

TEST_P(Steady, WithoutReadingsSolvesTheLyapunovEquation) {
  EXPECT_TRUE(agree(solve({{'E', {{2}}}, {'A', {{1}}}, {'Q', {{6}}}}).P(), {{2}}));
}

TEST_P(Steady, TakesEmptyDimensions) {
  const Are no_equations =
      solve({{'E', zeros(0, 1)}, {'A', zeros(0, 1)}, {'Q', zeros(0, 0)}, {'C', {{2}}}, {'R', {{8}}}});
  EXPECT_TRUE(agree(no_equations.P(), {{2}}));
  EXPECT_EQ(solve({{'A', zeros(0, 0)}, {'Q', zeros(0, 0)}}).count(), 0);
  const Are no_states = solve({{'A', zeros(0, 0)}, {'Q', zeros(0, 0)}, {'C', zeros(1, 0)}, {'R', {{0}}}});
  EXPECT_EQ(no_states.gain(), zeros(0, 1));
}

TEST_P(Steady, IsRightNearOverflowAndUnderflow) {
  for (const auto [a, q, g] : {std::array{0.5, 1e300, 1e-300},
                               {0.5, 1e-300, 1e-300},
                               {2.0, 1e-300, 1e-300},
                               {1e-130, 1e-60, 1e-300},
                               {1e100, 1e-200, 1e200},
                               {1.0, 1e-150, 1e140}}) {
    const Are are =
        solve({{'A', {{a}}}, {'C', {{std::sqrt(g) * 0x1p-10}}}, {'Q', {{q}}}, {'R', {{0x1p-20}}}});
    EXPECT_TRUE(agree(are.P(), {{scalar_solution(a, q, g)}}, 1e-10)) << a << " " << q << " " << g;
  }
  EXPECT_TRUE(refuses([] { solve({{'A', {{0.999}}}, {'Q', {{1e307}}}}); }, DKF_ERR_OVERFLOW, "overflows"));
  EXPECT_EQ(solve({{'E', {{1e200}}}, {'A', {{1}}}, {'Q', {{1}}}}).notices, DKF_INACCURATE);
}

TEST_P(Steady, StaysACovarianceWhenAVarianceUnderflows) {
  const System system{{'E', diagonal({1, 1e200})}, {'A', zeros(2, 2)}, {'Q', {{2, 1}, {1, 2}}}};
  const Are are = solve(system);
  EXPECT_TRUE(agree(are.P(), diagonal({2, 0})));
  EXPECT_NO_THROW(Filter(system, Prior{zeros(2, 1), are.P()}));
  EXPECT_EQ(are.notices, DKF_OK);
}

// Its entries fall from 1 to below 1e-100, which once ruined the choice of units.
TEST_P(Steady, TakesADiffusion) {
  constexpr int n = 40;
  Mat A = zeros(n, n);
  for (int i = 0; i < n * n; ++i) A[i] = 0.5 * std::exp(-0.4 * std::pow(i / n - i % n, 2));
  const System system{{'A', A * 0.7}, {'C', eye(n).row_range(3, 1)}, {'Q', eye(n)}, {'R', {{1}}}};
  const Are are = solve(system);
  EXPECT_TRUE(agree(are.P(), Mat(next_covariance(stacked(system), QuadMat(are.P())))));
  EXPECT_EQ(are.notices, DKF_OK);
}

TEST_P(Steady, TakesIntegratorsThatAreSampledFast) {
  const Mat chain = integrators(6, 1e-5);
  const Mat input = chain.block(0, 5, 5, 1);
  const System system{
      {'A', chain.block(0, 0, 5, 5)}, {'C', eye(5).row_range(0, 1)}, {'Q', input * input.t()}, {'R', {{1}}}};
  const Are are = solve(system);
  EXPECT_EQ(are.notices, DKF_OK);
  EXPECT_LT(are.radius(), 1.0);
  EXPECT_TRUE(agree(are.P(), Mat(next_covariance(stacked(system), QuadMat(are.P()))), 1e-15));
}

TEST_P(Steady, SaysWhichModeIsNotDetectable) {
  const auto says = [](const System& system, const char* words) {
    return refuses([&] { solve(system); }, DKF_ERR_NO_SOLUTION, words);
  };
  EXPECT_TRUE(says({{'A', diagonal({0.9, -3, 4})}, {'C', {{1, 0, 1}}}, {'Q', eye(3)}, {'R', {{1}}}},
                   "not detectable: no measurement sees the mode at -3 (mostly state 2)"));
  EXPECT_TRUE(
      says({{'A', {{0.6, -0.8}, {0.8, 0.6}}}, {'Q', zeros(2, 2)}}, "0.6 +/- 0.8i (mostly states 1 and 2)"));
  const Mat U = rotation(4, 1);
  EXPECT_TRUE(says({{'A', U * integrators(4, 1) * U.t()}, {'C', U.col(3).t()}, {'Q', eye(4)}, {'R', {{1}}}},
                   "the mode at 1 ("));
  EXPECT_TRUE(says({{'E', {{0, 2}}}, {'A', {{0, 1}}}, {'Q', {{1}}}}, "at infinity (mostly state 1)"));
}

TEST_P(Steady, LeavesOutTheUnknownInputsThatAreNeverDetermined) {
  // d1 reaches the readings only a step later, d2 at once, and d3 as d2 does, but twice as much.
  const System system{{'A', {{0.5, 0.25}, {0, 0.75}}},
                      {'G', {{1, 0, 0}, {0, 0, 0}}},
                      {'C', {{1, 0}, {0, 1}, {1, 1}}},
                      {'H', {{0, 0, 0}, {0, 0, 0}, {0, 1, 2}}},
                      {'Q', eye(2)},
                      {'R', diagonal({1, 2, 3})}};
  const Are are = solve(system);
  EXPECT_EQ(are.notices, DKF_PARTIAL);
  EXPECT_EQ(are.count(DKF_COUNT_UNKNOWN_INPUTS), 3);
  Filter filter(system, Prior{zeros(2, 1), eye(2)});
  Random random(2);
  for (int k = 0; k < 100; ++k) filter.step(random.normal(3, 1));
  EXPECT_TRUE(agree(are.P(), filter.covariance()));
  EXPECT_TRUE(agree(are.unknown() * are.unknown().t(), filter.unknown() * filter.unknown().t()));

  Filter started(system);
  check(dkf_filter_reset_steady(started, are, 5, filter.state().data()));
  const Mat y = random.normal(3, 1);
  const Mat next = are.transition() * filter.state() + are.gain() * y;
  filter.step(y);
  started.step(y);
  EXPECT_TRUE(agree(next, filter.state()));
  EXPECT_TRUE(agree(started.state(), filter.state()));
  EXPECT_TRUE(agree(started.covariance(), are.P()));
}

TEST(Solver, StartsAFilterOfTheSameStateOnly) {
  const Are are(published());
  Filter filter(published());
  check(dkf_filter_reset_steady(filter, are, 4, column({1, 2, 3, 4}).data()));
  EXPECT_EQ(filter.state(), column({1, 2, 3, 4}));
  filter.step(zeros(3, 1));
  EXPECT_TRUE(agree(filter.covariance(), are.P()));
  Filter other(dense(3, 3, 1, 0));
  EXPECT_EQ(dkf_filter_reset_steady(other, are, 4, zeros(4, 1).data()), DKF_ERR_SIZE);
}

TEST(Solver, ComputesAgainAndKeepsItsSolutionAfterAnError) {
  Are are(published());
  const Mat before = are.P();
  EXPECT_EQ(dkf_are_compute(are, Model({{'A', {{2}}}, {'Q', {{1}}}})), DKF_ERR_NO_SOLUTION);
  EXPECT_EQ(dkf_are_compute(are, Model({{'A', {{0.5}}}, {'Q', {{-1}}}})), DKF_ERR_COVARIANCE);
  EXPECT_EQ(dkf_are_compute(are, Model({{'A', {{1, 1}}}, {'Q', {{1}}}})), DKF_ERR_SIZE);
  EXPECT_EQ(are.P(), before);
  check(dkf_are_compute(are, Model({{'A', {{0.5}}}, {'Q', {{3}}}})));
  EXPECT_TRUE(agree(are.P(), {{4}}));
  EXPECT_TRUE(refuses([&] { (void)are.feedback(); }, DKF_ERR_UNAVAILABLE, "feedback"));
  are.adopt(dkf_are_create);
  EXPECT_TRUE(refuses([&] { (void)are.P(); }, DKF_ERR_UNAVAILABLE, "dkf_are_compute"));
}

TEST(TwoPoint, SatisfiesTheEquationsOfThePaper) {
  System s = dense(3, 3, 2, 7);
  s.erase('S');
  s['E'] = s['E'] * diagonal({1, 1, 0});
  s['A'] = diagonal({0, 1, 1}) * s['A'];
  const Mat &E = s['E'], &A = s['A'];
  const Mat seen = s['C'].t() * s['R'].inverse() * s['C'];
  Mat psi = zeros(3, 3), forward = psi, theta = psi, backward = psi;
  check(dkf_two_point_forward(Model(s), DKF_ROW_MAJOR, 3, psi.data(), 0, forward.data(), 0));
  check(dkf_two_point_backward(Model(s), DKF_ROW_MAJOR, 3, theta.data(), 0, backward.data(), 0));
  const Mat T = E.t() * psi.inverse() * E + seen;
  const Mat U = E * theta.inverse() * E.t() + s['Q'];
  EXPECT_TRUE(agree(psi, A * T.inverse() * A.t() + s['Q'], 1e-11));
  EXPECT_TRUE(agree(theta, A.t() * U.inverse() * A + seen, 1e-11));
  EXPECT_TRUE(agree(forward, A * T.inverse() * E.t() * psi.inverse(), 1e-11));
  EXPECT_TRUE(agree(backward, A.t() * U.inverse() * E * theta.inverse(), 1e-11));
  for (int k = 0; k < 10; ++k)
    std::tie(forward, backward) = std::pair(forward * forward, backward * backward);
  EXPECT_LT(forward.max_abs() + backward.max_abs(), 1e-20);

  s['R'] = zeros(2, 2);
  EXPECT_EQ(dkf_two_point_backward(Model(s), DKF_ROW_MAJOR, 3, theta.data(), 0, backward.data(), 0),
            DKF_ERR_NO_SOLUTION);
}

// One sensor tells little of most modes of the chains, and nothing of the force in the bar, so θ is singular
// or nearly. The equation is checked in a form that needs no inverse of it.
TEST(TwoPoint, FindsAThetaThatHasNoInverse) {
  Random random(5);
  const Sampling sampling{Sampling::backward_euler, 0.5, 1};
  for (const RealModel& model :
       {mass_chain(8, false, sampling, random), mass_chain(5, true, sampling, random),
        ladder(4, 1, sampling, random), power_swing(6, true, sampling, random)}) {
    System s = completed(model.system);
    const int n = s['A'].cols();
    const QuadMat E(s['E']), A(s['A']), Q(s['Q']), C(s['C']);
    const QuadMat seen = C.t() * QuadMat(s['R']).inverse() * C;
    Mat theta = zeros(n, n), backward = theta;
    ASSERT_EQ(
        dkf_two_point_backward(Model(model.system), DKF_ROW_MAJOR, n, theta.data(), 0, backward.data(), 0),
        DKF_OK)
        << model.description;
    // [Q E; E' -θ] [λ; x] = [A; 0] has λ = inverse(U) A, and x is the transposed transition.
    const QuadMat solved =
        Q.beside(E).above(E.t().beside(-QuadMat(theta))).inverse() * A.above(QuadMat(zeros(n, n)));
    EXPECT_TRUE(agree(theta, Mat(A.t() * solved.row_range(0, n) + seen), 1e-10)) << model.description;
    EXPECT_TRUE(agree(backward.t(), Mat(solved.row_range(n, n)), 1e-8)) << model.description;
    for (int k = 0; k < 30; ++k) backward = backward * backward;
    EXPECT_LT(backward.max_abs(), 1e-20) << model.description;
  }
}

}  // namespace
}  // namespace support
