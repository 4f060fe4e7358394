#include "support/real_judge.h"

#include <cmath>
#include <cstdint>
#include <sstream>
#include <string>

#include "support/api.h"
#include "support/oracle.h"
#include "support/wide_prior.h"

namespace support {
namespace {

// Of an estimate in its own standard deviations, and of those relative to themselves.
constexpr double tolerance = 1e-6;
// A pivot may have as few as four digits.
constexpr double tolerance_with_notice = 1e-2;
// What rounding may do to a state that is known almost exactly, relative to its size.
constexpr double rounding = 1e-9;

// The library takes a number for zero below 2⁻⁴⁰ of its terms, and those of a direction with no prior start
// at 16 times its entries.
constexpr double cancellation = 0x1p-36;

struct Disagreement {
  std::string text;
};

void require(bool holds, const std::string& what, double got, double want) {
  if (holds) return;
  std::ostringstream out;
  out.precision(10);
  out << what << ": " << got << " against " << want;
  throw Disagreement{out.str()};
}

const System& meant_by(const RealModel& model) { return model.meant.empty() ? model.system : model.meant; }

// The size of each state, or of the largest for one that stays zero.
Mat sizes_in(const Mat& states) {
  Mat sizes = Mat::zeros(states.cols(), 1);
  for (int i = 0; i < sizes.size(); ++i) {
    sizes[i] = states.col(i).max_abs();
    if (sizes[i] <= 1e-14 * states.max_abs()) sizes[i] = states.max_abs();
  }
  return sizes;
}

Marginals marginals_of(const Mat& mean, Mat variances) {
  for (int i = 0; i < variances.size(); ++i) variances[i] = std::sqrt(variances[i]);
  return {mean, variances};
}

Marginals smoothed_at(const Trajectory& trajectory, int time, int n) {
  Mat mean = Mat::zeros(n, 1);
  Mat variances = mean;
  check(dkf_trajectory_state(trajectory, time, n, mean.data()));
  check(dkf_trajectory_variances(trajectory, time, n, variances.data()));
  return marginals_of(mean, variances);
}

void require_near_truth(const std::string& what, const Marginals& got, const Mat& truth, const Mat& sizes) {
  for (int i = 0; i < truth.size(); ++i) {
    require(std::abs(got.mean[i] - truth[i]) <= 7.0 * got.deviation[i] + rounding * sizes[i],
            what + " " + std::to_string(i + 1) + " and the truth", got.mean[i], truth[i]);
  }
}

// A state that a sensor reads alone is known at least as well as from that one reading.
void require_no_worse_than_read(const std::string& what, const Marginals& got, const System& system,
                                const Mat& y, dkf_status notices) {
  const double slack = (notices & DKF_INACCURATE) != 0 ? tolerance_with_notice : tolerance;
  const Mat& C = system.at('C');
  for (int i = 0; i < C.rows() && !system.contains('H'); ++i) {
    for (int j = 0; j < C.cols(); ++j) {
      Mat others = C.row_range(i, 1);
      others[j] = 0.0;
      if (C(i, j) == 0.0 || others.max_abs() > 0.0 || std::isnan(y[i])) continue;
      const double read = std::sqrt(system.at('R')(i, i)) / std::abs(C(i, j));
      require(got.deviation[j] <= (1.0 + slack) * read,
              what + " deviation " + std::to_string(j + 1) + " and its sensor's", got.deviation[j], read);
    }
  }
}

// That holds at the last step and at the first.
void require_read_states(const RealCase& c, const Filter& filter, const Trajectory& trajectory, int steps) {
  const int n = c.data.states.cols();
  Mat variances = Mat::zeros(n, 1);
  const dkf_status notices = check(dkf_filter_variances(filter, n, variances.data()));
  require_no_worse_than_read("filtered", marginals_of({}, variances), c.model.system,
                             c.data.readings.row_range(steps - 1, 1), notices);
  require_no_worse_than_read("smoothed", smoothed_at(trajectory, 1, n), c.model.system,
                             c.data.readings.row_range(0, 1), trajectory.notices());
}

// In the first steps most directions are still unknown.
void judge_opening(const RealCase& c) {
  for (int steps = 1; steps <= 3; ++steps) {
    const Problem problem = series_problem(c.model.system, {}, c.data.readings.row_range(0, steps));
    Filter filter(problem, DKF_HISTORY_ALL);
    filter.take_all(problem);
    require_read_states(c, filter, filter.smooth(DKF_SMOOTH_COVARIANCES), steps);
  }
}

// A prior can only lessen a variance, and moves an estimate by about the root of what it takes from that. If
// the reference has `converged` to no prior, an entry is judged from both sides, as far as the two widths
// agree.
void require_same(const std::string& what, const Marginals& got, const Marginals& want,
                  const Marginals& narrower, const Mat& sizes, bool converged) {
  for (int i = 0; i < got.mean.size(); ++i) {
    const std::string name = what + " " + std::to_string(i + 1);
    const double deviation = want.deviation[i];
    const double doubt = std::abs(deviation - narrower.deviation[i]);
    double slack = tolerance * deviation + rounding * sizes[i];
    if (i >= got.deviation.size() && !converged) continue;
    const double own = i < got.deviation.size() ? got.deviation[i] : deviation;
    require(own >= deviation - doubt - slack, name + " deviation", own, deviation);
    if (doubt > 1e-3 * deviation + slack) continue;
    if (converged) require(own <= deviation + doubt + slack, name + " deviation", own, deviation);
    if (!converged) slack += 7.0 * std::sqrt(std::abs(own * own - deviation * deviation));
    require(std::abs(got.mean[i] - want.mean[i]) <= slack + doubt + std::abs(want.mean[i] - narrower.mean[i]),
            name, got.mean[i], want.mean[i]);
  }
}

void require_reference(const RealCase& c, const Filter& filter, const Marginals& first, const Mat& sizes,
                       double jitter) {
  const System whole = completed(meant_by(c.model));
  const Mat& C = whole.at('C');
  const WideAnswer want = filter_from_wide_prior(whole, sizes * 1e9, c.data.readings);
  const WideAnswer narrower = filter_from_wide_prior(whole, sizes * 1e7, c.data.readings, jitter);
  const Marginals last = marginals_of(filter.state().above(C * filter.state()), filter.variances());
  const double doubt = std::abs(want.log_integral - narrower.log_integral);
  const bool converged = jitter == 0.0 || doubt <= 1e-3;
  require_same("filtered", last, want.last, narrower.last, sizes.above(sizes_in(c.data.states * C.t())),
               converged);
  require_same("smoothed", first, want.first, narrower.first, sizes, converged);
  const double slack = tolerance * (1.0 + want.residual);
  if (jitter == 0.0)
    require(filter.residual() <= want.residual + slack, "residual", filter.residual(), want.residual);

  // If all of x(0) is determined, the two integrals are over the same variables.
  if (doubt > 1e-3) return;
  require(std::abs(filter.residual() - want.residual) <= slack + 2.0 * doubt, "residual", filter.residual(),
          want.residual);
  const Mat& E = whole.at('E');
  if (E.rows() != E.cols() || std::isinf(log_determinant(E) + log_determinant(whole.at('A')))) return;
  const double likelihood =
      want.log_integral + (c.data.readings.rows() - 1) * log_determinant(E) + log_determinant(whole.at('A'));
  require(std::abs(filter.log_likelihood() - likelihood) <= slack + doubt, "log-likelihood",
          filter.log_likelihood(), likelihood);
}

// If widening the prior 1e16 times leaves all variances as they are, no prior makes none of them infinite.
void require_finite_if_the_start_is_forgotten(Problem problem, const Filter& informed, const Marginals& got) {
  problem.prior->P0 = problem.prior->P0 * 1e16;
  Filter vague(problem);
  vague.take_all(problem);
  const Mat narrow = informed.variances();
  const Mat wide = vague.variances();
  for (int i = 0; i < narrow.size(); ++i) {
    if (std::abs(wide[i] - narrow[i]) > tolerance * narrow[i]) return;
  }
  for (int i = 0; i < narrow.size(); ++i) {
    if (std::isfinite(narrow[i]))
      require(std::isfinite(got.deviation[i]), "filtered deviation " + std::to_string(i + 1),
              got.deviation[i], std::sqrt(narrow[i]));
  }
}

void judge(const RealCase& c, int most_referenced) {
  const Mat& states = c.data.states;
  const int n = states.cols();
  const int steps = states.rows();
  const Mat sizes = sizes_in(states);
  Problem problem = series_problem(c.model.system, {}, c.data.readings);
  Filter filter(problem);
  Filter recorded(problem, DKF_HISTORY_ALL);
  filter.take_all(problem);
  recorded.take_all(problem);
  const Trajectory trajectory = recorded.smooth(DKF_SMOOTH_COVARIANCES);
  // No notice excuses anything below. The steps of these models need none, and those that the smoother and
  // the estimate give for an ill-conditioned start only widen the tolerance of a read state.
  require(((filter.notices() | recorded.notices()) & DKF_INACCURATE) == 0, "the notice of a step", 1, 0);

  const int unknown = filter.count(DKF_COUNT_UNKNOWN_DIRECTIONS);
  require(unknown >= c.model.unseen.value_or(0), "unknown directions", unknown, c.model.unseen.value_or(0));
  const Marginals last = marginals_of(filter.state(), filter.variances());
  const Marginals first = smoothed_at(trajectory, 1, n);
  require_near_truth("filtered", last, states.row_range(steps - 1, 1), sizes);
  require_near_truth("smoothed at the end", smoothed_at(trajectory, steps, n), states.row_range(steps - 1, 1),
                     sizes);
  require_near_truth("smoothed", first, states.row_range(0, 1), sizes);

  require_read_states(c, recorded, trajectory, steps);
  judge_opening(c);

  // Under a wide prior the rounding in place of zeros would explain some of the readings.
  problem = series_problem(meant_by(c.model), {}, c.data.readings);
  problem.prior = {Mat::zeros(n, 1), Mat::zeros(n, n)};
  for (int i = 0; i < n; ++i) problem.prior->P0(i, i) = 1e4 * sizes[i] * sizes[i];
  Filter informed(problem);
  informed.take_all(problem);
  for (const Filter* each : {&filter, &recorded}) {
    require(each->residual() <= informed.residual() + tolerance * (1.0 + informed.residual()),
            "residual with no prior and with one", each->residual(), informed.residual());
  }
  require_finite_if_the_start_is_forgotten(problem, informed, last);
  if (n > most_referenced) return;
  // Directions that are seen very weakly, if at all, excuse what they can explain.
  try {
    require_reference(c, filter, first, sizes, 0.0);
  } catch (const Disagreement&) {
    require_reference(c, filter, first, sizes, cancellation);
  }
}

}  // namespace

RealCase random_real_case(std::uint64_t seed, int most_states) {
  RealCase c{random_real_model(seed, most_states), {}};
  Random random(~seed);
  const int n = c.model.system.at('A').cols();
  const Mat sizes = sizes_in(simulate(meant_by(c.model), 20, random).states);
  Mat start = random.normal(n, 1);
  for (int i = 0; i < n; ++i) start[i] *= 10.0 * sizes[i];
  c.data = simulate(meant_by(c.model), random.between(n + 10, 3 * n + 20), random, start);
  const double missed = random.chance(1.0 / 3.0) ? 0.2 : 0.0;
  for (int i = 0; i < c.data.readings.size(); ++i) {
    if (random.chance(missed)) c.data.readings[i] = missing;
  }
  if (missed > 0.0) c.model.description += ", with gaps";
  return c;
}

std::string judge_real(const RealCase& c, int most_referenced) try {
  judge(c, most_referenced);
  return {};
} catch (const Disagreement& disagreement) {
  return disagreement.text;
} catch (const Refusal& refusal) {
  return std::string("refused: ") + refusal.what();
}

}  // namespace support
