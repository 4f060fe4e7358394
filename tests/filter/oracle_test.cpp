// The filter against the dense solve, on random structure. tests/volume runs the same on many more seeds.
#include "support/expect.h"
#include "support/systems.h"

namespace support {
namespace {

Verdict on_default_kernel(const Case& c) { return judge_filter(c); }

TEST(FilterOracle, AgreesOnRandomStructure) { EXPECT_TRUE(agrees_on(seeds_below(1000), on_default_kernel)); }

TEST(FilterOracle, AgreesOnEveryKernel) {
  std::vector<const char*> names{"general"};
  for (int i = 1; dkf_kernel(i) != nullptr; ++i) names.push_back(dkf_kernel(i));
  for (const char* name : names) {
    EXPECT_TRUE(agrees_on(seeds_below(200), [&](const Case& c) { return judge_filter(c, name); })) << name;
  }
}

// An entry of the factor of a singular covariance that should be zero is rounding instead.
TEST(FilterOracle, FindsRedundantRowsThatShareTheirNoise) {
  EXPECT_TRUE(agrees_on_written("shared_noise", on_default_kernel));
}

// The true terms of an exact equation are all zero, and the mean holds what was left of earlier
// cancellations.
TEST(FilterOracle, FindsNoContradictionInDust) {
  EXPECT_TRUE(agrees_on_written("dust_in_exact_equations", on_default_kernel));
  EXPECT_TRUE(
      agrees_on_written("dust_in_exact_equations", [](const Case& c) { return judge_filter(c, "general"); }));
}

TEST(FilterOracle, HoldingHiddenDirectionsLeavesAnEstimableEntrySo) {
  EXPECT_TRUE(agrees_on_written("estimable_beside_hidden", on_default_kernel));
}

// The oracle is held against a result that needs no solver.
TEST(FilterOracle, TheOracleAveragesTwoReadings) {
  const System system{{'A', {{1}}}, {'Q', {{0}}}, {'C', {{1}}}, {'R', {{4}}}};
  const Answer answer = solve_densely(series_problem(system, {}, {{1}, {4}}));
  for (const Estimate& estimate : answer.estimates) {
    EXPECT_TRUE(close(estimate.state, {{2.5}}, 1e-16));
    EXPECT_TRUE(close(estimate.covariance, {{2}}, 1e-16));
  }
  EXPECT_DOUBLE_EQ(answer.residual, 2 * 1.5 * 1.5 / 4);
  EXPECT_EQ(answer.degrees_of_freedom, 1);
  EXPECT_TRUE(close(answer.estimates[2].v, {{1.5}}, 1e-16));
}

TEST(FilterOracle, TheJudgeNoticesAWrongModel) {
  Random random(1);
  const System system = ordinary_system(3, 2, 0, random);
  Case c = undisguised(series_problem(system, ordinary_prior(3, random), readings(4, 2, random)));
  EXPECT_TRUE(agrees(judge_filter(c)));
  c.shown.systems[0]['R'](0, 0) *= 1.0 + 1e-6;
  EXPECT_FALSE(agrees(judge_filter(c)));
  EXPECT_FALSE(agrees(judge_smoother(c)));
}

// Variances that differ by 1e21, where each entry must keep its own digits.
TEST(FilterOracle, KeepsSmallVariancesBesideHugeOnes) {
  const System system{
      {'A', {{1, 1}, {0, 1}}}, {'Q', diagonal({0, 0x1p-30})}, {'C', {{1, 0}}}, {'R', {{0x1p-20}}}};
  const Problem problem =
      series_problem(system, Prior{column({0, 0}), diagonal({0x1p50, 0x1p50})}, {{1}, {2.001}, {2.999}, {4}});
  Filter filter(problem);
  for (int k = 1; k <= 4; ++k) {
    filter.take(problem, problem.actions[k - 1]);
    const Estimate want = solve_densely(problem.prefix(k)).estimates.back();
    EXPECT_TRUE(close(filter.state(), want.state));
    for (int i = 0; i < 2; ++i) EXPECT_NEAR(filter.variances()[i] / want.covariance(i, i), 1.0, 1e-12) << k;
  }
}

}  // namespace
}  // namespace support
