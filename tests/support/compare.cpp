#include "support/compare.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>
#include <sstream>
#include <vector>

namespace support {
namespace {

// Takes a state that the library shows to the plain one, less its unknown directions.
Mat estimable_part(const Estimate& want, const Views& views) {
  return (Mat::identity(want.state.rows()) - want.unknown * want.unknown.t()) * views.state;
}

Mat with_unit_columns(Mat a) {
  for (int j = 0; j < a.cols(); ++j) {
    const double size = a.col(j).max_abs();
    for (int i = 0; i < a.rows(); ++i) a(i, j) /= size;
  }
  return a;
}

// A gap becomes 0 if `pattern` has one there too, and a value in place of a gap becomes NaN.
Mat without_gaps(Mat v, const Mat& pattern) {
  for (int i = 0; i < std::min(v.size(), pattern.size()); ++i) {
    if (std::isnan(pattern[i])) v[i] = std::isnan(v[i]) ? 0.0 : missing;
  }
  return v;
}

bool has_invertible_E(const System& system) {
  const Sizes s = sizes_of(system);
  return s.l == s.n && std::isfinite(log_determinant(completed(system).at('E')));
}

bool is_regular(const System& system) {
  const Sizes s = sizes_of(system);
  return s.q + s.q_before == 0 && s.n_before == s.n && has_invertible_E(system);
}

bool hides_a_direction(const System& system) {
  const int n = sizes_of(system).n;
  const Mat y = Mat::zeros(n, sizes_of(system).p);
  return !is_regular(system) ||
         solve_densely(series_problem(system, {}, y, Mat::zeros(n, sizes_of(system).m)), true)
                 .estimates.back()
                 .unknown.cols() > 0;
}

// A density of the readings follows their units. Any other likelihood is judged in plain units.
void judge_likelihood(Verdict& verdict, const Case& c, const Answer& answer, const Filter& shown,
                      const char* kernel) {
  const std::optional<double> want = log_likelihood_of(c.plain, answer);
  if (!want) return verdict.skip_likelihood();
  const double size = 1.0 + answer.residual;
  if (c.plain.prior && answer.free_dimensions == 0 && std::ranges::all_of(c.plain.systems, is_regular))
    return verdict.near("log-likelihood", {{shown.log_likelihood()}}, {{*want + c.log_jacobian}}, size);
  Filter plain(c.plain);
  if (kernel != nullptr) check(dkf_filter_set_kernel(plain, kernel));
  plain.take_all(c.plain);
  verdict.near("log-likelihood", {{plain.log_likelihood()}}, {{*want}}, size);
}

void judge_variances(Verdict& verdict, const std::string& when, const Mat& variances, const Estimate& got,
                     const Estimate& want, const Views& views) {
  const Mat directions = Mat(QuadMat(views.state).inverse());
  for (int i = 0; i < variances.rows(); ++i) {
    const Mat direction = with_unit_columns(directions.row_range(i, 1).t());
    const bool estimable = (want.unknown.t() * direction).max_abs() < 1e-13;
    const std::string what = when + " variance " + std::to_string(i + 1);
    verdict.equal(what + " is finite", std::isfinite(variances[i]) ? 1 : 0, estimable ? 1 : 0);
    if (estimable) verdict.near(what, {{variances[i]}}, {{got.covariance(i, i)}}, 0.0);
  }
  // Each variance keeps its own digits, down to the rounding of the largest.
  const Mat view = estimable_part(want, views);
  const Mat covariance = view * got.covariance * view.t();
  const double least = Verdict::small * std::max(1.0, want.covariance.max_abs());
  for (int i = 0; i < covariance.rows(); ++i)
    verdict.near(when + " plain variance " + std::to_string(i + 1), {{covariance(i, i)}},
                 {{want.covariance(i, i)}}, least);
}

}  // namespace

std::optional<double> log_likelihood_of(const Problem& problem, const Answer& answer) {
  if (answer.redundant_equations > 0 || problem.actions.empty()) return std::nullopt;
  if (answer.free_dimensions > 0 && problem.systems.size() > 1) return std::nullopt;
  double sum = 0.0;
  for (const Action& action : problem.actions) {
    const System& system = problem.systems[action.system];
    if (action.kind == Action::step && has_invertible_E(system))
      sum += log_determinant(completed(system).at('E'));
  }
  const auto first_step = std::ranges::find(problem.actions, Action::step, &Action::kind);
  const bool observed = first_step != problem.actions.begin();
  const System first = completed(problem.systems[problem.actions[0].system]);
  const auto regular = std::ranges::count_if(problem.systems, is_regular);
  const bool gaps =
      std::ranges::any_of(problem.actions, [](const Action& a) { return std::isnan(a.y.max_abs()); });
  const bool vanished = answer.free_dimensions > answer.estimates.back().unknown.cols();
  if (regular == 0) return gaps && vanished ? std::nullopt : std::optional(answer.log_integral + sum);
  if (!problem.prior && observed) return std::nullopt;
  // What a regular model cannot see gets its flat density only when another model can.
  for (int taken = 1; regular < std::ssize(problem.systems) && taken < std::ssize(problem.actions); ++taken) {
    if (solve_densely(problem.prefix(taken), true).estimates.back().unknown.cols() > 0) return std::nullopt;
  }
  if (!problem.prior && problem.systems.size() > 1 && hides_a_direction(first)) return std::nullopt;
  if (!problem.prior && is_regular(problem.systems[problem.actions[0].system]))
    sum += log_volume_of_transition(first.at('E'), first.at('A'));
  return answer.log_integral_from_start + sum;
}

bool Verdict::admit(const Answer& answer) {
  amplification_ = std::max(amplification_, answer.amplification);
  return disagreement_.empty() && !ill_conditioned();
}

void Verdict::fail(const std::string& text) {
  if (!disagreement_.empty()) return;
  std::ostringstream out;
  out.precision(2);
  out << text << " (amplification " << amplification_ << ")";
  disagreement_ = out.str();
}

void Verdict::near(const std::string& what, const Mat& got, const Mat& want, double floor) {
  const double error = distance(got, want, floor);
  if (error <= tolerance * std::max(1.0, amplification_ / benign)) return;
  std::ostringstream out;
  out.precision(2);
  out << what << ": error " << error;
  fail(out.str());
}

void Verdict::equal(const std::string& what, int got, int want) {
  if (got != want) fail(what + ": " + std::to_string(got) + ", expected " + std::to_string(want));
}

void Verdict::same(const std::string& when, const Estimate& got, const Estimate& want, const Views& views) {
  equal(when + " states", got.state.rows(), want.state.rows());
  equal(when + " unknown directions", got.unknown.cols(), want.unknown.cols());
  if (!disagreement_.empty()) return;
  const Mat view = estimable_part(want, views);
  const Mat unknown = with_unit_columns(views.state * got.unknown);
  near(when + " orthonormality", got.unknown.t() * got.unknown, Mat::identity(unknown.cols()));
  near(when + " unknown basis", want.unknown * (want.unknown.t() * unknown), unknown);
  const double spread = std::max(1.0, std::sqrt(want.covariance.max_abs()));
  near(when + " state", view * got.state, want.state, spread);
  near(when + " projection", got.state - got.unknown * (got.unknown.t() * got.state), got.state,
       Mat(QuadMat(views.state).inverse()).max_abs());
  if (got.covariance.size() > 0)
    near(when + " covariance", view * got.covariance * view.t(), want.covariance);
  if (got.w.cols() == 0) return;
  equal(when + " entries of w", got.w.rows(), want.w.rows());
  equal(when + " entries of v", got.v.rows(), want.v.rows());
  if (!disagreement_.empty()) return;
  const double size = std::max(spread, want.state.max_abs());
  near(when + " w", views.w * got.w, want.w, size);
  near(when + " v", views.v * without_gaps(got.v, want.v), without_gaps(want.v, want.v), size);
}

void Verdict::same(const Trajectory& got, const Answer& want, const std::vector<Views>& views) {
  equal("last time", got.last(), static_cast<int>(want.estimates.size()) - 1);
  bool partial = false;
  for (int k = got.last(); k >= got.first() && disagreement_.empty(); --k) {
    const std::string when = "time " + std::to_string(k);
    Estimate estimate = got.at(k);
    if (k == got.first() && k > 0) estimate.w = {};  // its step is no longer in the history
    same(when, estimate, want.estimates[k], views[k]);
    partial = partial || want.estimates[k].unknown.cols() > 0;
  }
  // These come last, as a fault in either estimate would show in them too.
  for (int k = got.last(); k > got.first() && disagreement_.empty(); --k) {
    const Mat cross = got.at(k).cross;
    if (cross.size() == 0) continue;
    const Estimate& wanted = want.estimates[k];
    const Estimate& before = want.estimates[k - 1];
    near("time " + std::to_string(k) + " cross covariance",
         estimable_part(wanted, views[k]) * cross * estimable_part(before, views[k - 1]).t(), wanted.cross,
         std::sqrt(std::max(1.0, wanted.covariance.max_abs()) * std::max(1.0, before.covariance.max_abs())));
  }
  equal("notices", got.notices(), partial ? DKF_PARTIAL : DKF_OK);
}

Verdict judge_filter(const Case& c, const char* kernel) {
  Verdict verdict;
  std::string when = "start";
  try {
    Filter filter(c.shown);
    if (kernel != nullptr) check(dkf_filter_set_kernel(filter, kernel));
    Answer answer;
    int taken = 0;
    for (const Action& action : c.shown.actions) {
      when = "action " + std::to_string(++taken);
      answer = solve_densely(c.plain.prefix(taken), true);
      if (!verdict.admit(answer)) return verdict;
      filter.take(c.shown, action);
      const Views& views = c.views[answer.estimates.size() - 1];
      const Estimate estimate = filter.estimate();
      verdict.same(when, estimate, answer.estimates.back(), views);
      judge_variances(verdict, when, filter.variances(), estimate, answer.estimates.back(), views);
      verdict.equal(when + " degrees of freedom", filter.count(DKF_COUNT_DEGREES_OF_FREEDOM),
                    answer.degrees_of_freedom);
      verdict.near(when + " residual", {{filter.residual()}}, {{answer.residual}});
    }
    judge_likelihood(verdict, c, answer, filter, kernel);
    verdict.equal("notices", filter.notices(), DKF_OK);
  } catch (const Refusal& refusal) {
    verdict.fail(when + " refused: " + refusal.what());
  }
  return verdict;
}

Verdict judge_smoother(const Case& c) {
  Verdict verdict;
  const Answer answer = solve_densely(c.plain);
  if (!verdict.admit(answer)) return verdict;
  try {
    Filter filter(c.shown, DKF_HISTORY_ALL);
    filter.take_all(c.shown);
    verdict.same(filter.smooth(), answer, c.views);
    verdict.same(filter.smooth(DKF_SMOOTH_MEANS), answer, c.views);
  } catch (const Refusal& refusal) {
    verdict.fail(std::string("refused: ") + refusal.what());
  }
  return verdict;
}

}  // namespace support
