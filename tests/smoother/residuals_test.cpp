// Standardized residuals against the dense solve: deleting a row lowers the residual by the square of its
// own.
#include "support/expect.h"
#include "support/gradient.h"
#include "support/stack.h"

namespace support {
namespace {

// The action gets a system of its own, in which this row has an input of its own with this value.
Problem with_error(Problem problem, int index, int row, double error) {
  Action& action = problem.actions[index];
  const int l = action.kind == Action::step ? sizes_of(problem.systems[action.system]).l : 0;
  if (row >= l) {
    action.y[row - l] += error;
    return problem;
  }
  System system = completed(problem.systems[action.system]);
  system['B'] = system['B'].beside(-Mat::identity(l).col(row));
  system['D'] = system['D'].beside(Mat::zeros(action.y.rows(), 1));
  for (const char letter : {'G', 'H'}) {
    if (!problem.systems[action.system].contains(letter)) system.erase(letter);
  }
  action.u = action.u.above({{error}});
  action.system = static_cast<int>(problem.systems.size());
  problem.systems.push_back(system);
  return problem;
}

// The residual is r + 2 z s e + s² e² for an error e in the row.
double dense_residual(const Problem& problem, const Answer& answer, int index, int row) {
  const Answer up = solve_densely(with_error(problem, index, row, 1.0), true);
  const Answer down = solve_densely(with_error(problem, index, row, -1.0), true);
  const double curvature = (up.residual + down.residual) / 2.0 - answer.residual;
  if (up.contradiction > 1e-12 || curvature < 1e-14 * (1.0 + answer.residual)) return missing;
  return curvature < 1e-5 ? infinity : (up.residual - down.residual) / 4.0 / std::sqrt(curvature);
}

TEST(Standardized, AgreeWithTheDenseSolveOnRandomStructure) {
  std::vector<int> seeds = seeds_below(200);
  // In these, rounding is all that some multipliers hold, or all that a redundancy has in some rows.
  seeds.insert(seeds.end(), {227, 283, 333, 418, 617, 880, 912, 1582, 1880, 1950, 2329, 2476});
  std::array<int, 2> counts{};  // undefined and defined
  for (const int seed : seeds) {
    const Case c = random_case(seed);
    const Answer answer = solve_densely(c.plain, true);
    if (answer.amplification > 1e3) continue;
    Filter filter(c.plain, DKF_HISTORY_ALL);
    filter.take_all(c.plain);
    const Trajectory got = filter.smooth(DKF_SMOOTH_STANDARDIZED);
    Random random(seed);
    int time = 0;
    int first = 0;  // row of the action among those of its time
    for (int k = 0; k < std::ssize(c.plain.actions); ++k) {
      const Action& action = c.plain.actions[k];
      const bool step = action.kind == Action::step;
      if (step) std::tie(time, first) = std::pair(time + 1, 0);
      const int rows = action.y.rows() + (step ? got.count(time, DKF_COUNT_EQUATIONS) : 0);
      first += rows;
      if (rows == 0) continue;
      const int row = random.between(0, rows - 1);
      const double want = dense_residual(c.plain, answer, k, row);
      const double z = standardized(got, time)[first - rows + row];
      if (std::isinf(want)) continue;
      ++counts.at(std::isnan(want) ? 0 : 1);
      EXPECT_TRUE(std::isnan(want) ? std::isnan(z) : std::abs(z - want) < 1e-7 * (1.0 + answer.residual))
          << z << " for " << want << " in row " << row << " of action " << k << ", seed " << seed << " "
          << c.description;
    }
  }
  EXPECT_GT(counts[0], 100);
  EXPECT_GT(counts[1], 300);
}

// The first reading of x1 is checked only through the entries of size e, so its residual has a limit.
TEST(Standardized, KeepTheirDigitsInRowsThatAreHardlyChecked) {
  const auto first_residual = [](double e) {
    const System system{{'A', {{e, 0.75, -0.5}, {2 * e, 1, 0.5}, {-e, 0.5, 1}}},
                        {'Q', diagonal({1, 2, 3})},
                        {'C', {{2, -0.25, 0}, {0, 1, 1}}},
                        {'R', {{1.5, 0.25}, {0.25, 1}}}};
    const Problem problem = series_problem(system, {}, {{1, 2}, {-1, 3}, {2, 0.5}, {0, -2}});
    Filter filter(problem, DKF_HISTORY_ALL);
    filter.take_all(problem);
    return standardized(filter.smooth(DKF_SMOOTH_STANDARDIZED), 1)[3];
  };
  const double e = 0x1p-30;
  EXPECT_NEAR(first_residual(e) - 2.0 * first_residual(2 * e) + first_residual(3 * e), 0.0, 1e-12);
}

TEST(Standardized, UseAllDataWithAFixedLag) {
  Random random(3);
  Traits traits;
  traits.steps = 8;
  const Problem problem = random_problem(traits, random);
  Filter whole(problem, DKF_HISTORY_ALL);
  Filter lagged(problem, 2);
  for (Filter* filter : {&whole, &lagged}) filter->take_all(problem);
  EXPECT_TRUE(close(standardized(lagged.smooth(DKF_SMOOTH_STANDARDIZED), 7),
                    standardized(whole.smooth(DKF_SMOOTH_STANDARDIZED), 7)));
  EXPECT_TRUE(
      refused([&] { standardized(whole.smooth(), 7); }, DKF_ERR_UNAVAILABLE, "DKF_SMOOTH_STANDARDIZED"));
}

}  // namespace
}  // namespace support
