#include "estimator/gauss_newton.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <iterator>
#include <limits>
#include <utility>
#include <vector>

#include "estimator/nonlinear.h"
#include "linalg/dense.h"

namespace dkf::estimator {
namespace {

constexpr double rounding = 0x1p-50;  // of a residual, beside its terms

// An exact row holds if it misses by this much of its deviation, before
// a last step that takes the rest. `held_of_terms` allows for redundant rows that agree to ten digits.
constexpr double held = 1e-6;
constexpr double held_of_terms = 0x1p-33;

// A step below this many deviations that is no shorter than the last is the noise of the derivatives.
constexpr double noisy_step = 1e-4;
// The merit function cannot judge a step below this, since the curvature of exact rows outweighs its gain.
constexpr double short_step = 1e-2;
// After a whole step below this the weights of the rows still fit.
constexpr double settled_step = 1.0;

constexpr double sufficient_decrease = 1e-4;
constexpr double least_penalty = 1e-3;
// The search is stuck after one step below the first length, or several in a row below the second.
constexpr double shortest_length = 1e-12;
constexpr double crawling_length = 1e-4;
constexpr int most_crawls = 8;

constexpr Index most_reserved = Index{1} << 22U;  // doubles
// After this many iterations a step that was cut brings damping, and one that has gained `too_short` more
// than was predicted is extended.
constexpr Index plain_iterations = 5;
constexpr double too_short = 0.4;
constexpr double longest_length = 256.0;
constexpr double most_damping = 1e6;

constexpr Index warm_iterations = 15;
// Where linearized exact rows and bounds cannot both be met, the rows become noisy, with this weight.
constexpr double elastic_weight = 0x1p10;

std::int32_t ask(const Options& options, Index iteration, double cost, double step, double miss) {
  const std::int32_t answer =
      options.monitor == nullptr ? 0 : options.monitor(options.monitor_user, iteration, cost, step, miss);
  if (answer < 0) fail(callback_failure, "the monitor returned ", answer);
  return answer;
}

class GaussNewton {
 public:
  GaussNewton(Window& window, const Options& options, Engine& engine)
      : window_(window),
        options_(options),
        solver_(engine.solver),
        rows_(engine.rows),
        interior_(engine.interior),
        work_(engine.work),
        frame_(work_),
        values_(work_.vector(rows_.pattern.entries())),
        model_(by_rows()),
        r_(by_rows()),
        scale_(by_rows()),
        reach_(by_rows()),
        d_(work_.vector(rows_.pattern.cols)),
        metric_(work_.vector(iterates(window, options) ? d_.size() : 0)),
        problem_{window_, rows_, solver_, values_, model_, work_},
        searches_(iterates(window, options)),
        precision_(window.differences() ? difference_precision : 0x1p-53) {}

  void run() {
    const Index before = solver_.factorizations();
    Outcome& outcome = window_.outcome = {};
    rows_.whiten(window_, window_.linearized, work_);
    rows_.find_penalties(window_, options_.process_loss, options_.reading_loss);
    any_exact_ = std::ranges::count(rows_.kinds, Row::exact) > 0;
    searches_ ? iterate() : solve_linear();
    outcome.cost = rows_.cost(r_);
    outcome.miss = largest_miss(r_);
    outcome.factorizations = solver_.factorizations() - before;
    if (!std::isfinite(outcome.cost)) fail(Failure::overflow, "the cost is beyond the range of a double");
    record_bounds();
    record_weights();
    record_slack();
  }

 private:
  struct Step {
    double size = 0.0;    // in deviations
    double change = 0.0;  // of half the cost, as predicted
    double broken = 0.0;  // the norm of the exact rows, likewise
  };

  Vector by_rows() { return work_.vector(rows_.size()); }

  [[nodiscard]] double largest_miss(ConstVector r) const {
    double largest = 0.0;
    for (Index i = 0; i < r.size() && any_exact_; ++i)
      largest = std::max(largest, rows_.exact(i) ? std::abs(r[i]) : 0.0);
    return largest;
  }

  [[nodiscard]] double broken(ConstVector r) const {
    double sum = 0.0;
    for (Index i = 0; i < r.size() && any_exact_; ++i) sum += (scale_[i] * r[i]) * (scale_[i] * r[i]);
    return std::sqrt(sum);
  }

  // ---- One linearization ----

  // Student's loss becomes a square with the same slope. Its curvature is Newton's, but at least `caution_`
  // times that of reweighting, which is safe and slow.
  void make_model() {
    std::ranges::copy(rows_.values, values_.begin());
    std::ranges::copy(rows_.residual, model_.begin());
    for (const Penalty& penalty : rows_.penalties) {
      if (penalty.loss.kind != Loss::student) continue;
      const Workspace::Frame frame(work_);
      const Vector direction = work_.vector(penalty.count);
      const double size = rows_.norm(penalty, rows_.residual);
      const double slope = penalty.loss.weight(size);
      const double nu = penalty.loss.parameter;
      const double along = std::sqrt(slope * std::max((nu - size * size) / (nu + size * size), caution_));
      for (Index k = 0; k < penalty.count; ++k) {
        double& r = model_[rows_.rows_of(penalty)[k]];
        direction[k] = size > 0.0 ? r / size : 0.0;
        r *= slope / along;
      }
      rows_.rescale(penalty, direction.data(), along, std::sqrt(slope), values_);
    }
  }

  // Without bounds and conic losses.
  void solve_plain(Span<const Row> kinds, bool settled, bool refined) {
    settled ? solver_.refactor(values_) : solver_.factor(values_, kinds, precision_);
    for (Index j = 0; j < metric_.size(); ++j) metric_[j] = std::max(metric_[j], 1.0 / solver_.units()[j]);
    if (damping_ > 0.0) {
      for (Index j = 0; j < d_.size(); ++j) d_[j] = std::sqrt(damping_) * metric_[j];
      solver_.damp(d_);
      solver_.refactor(values_);
    }
    window_.outcome.undetermined = solver_.undetermined_count() > 0;
    window_.outcome.doubtful = solver_.doubtful();
    for (Index i = 0; i < r_.size(); ++i) r_[i] = -model_[i];
    refined || any_exact_ || window_.outcome.undetermined ? solver_.solve(r_, d_)
                                                          : solver_.solve_once(r_, d_);
    require_in_range("the estimate", as_column(d_));
  }

  // A state that rounding or a rough solution has taken to a bound goes most of the way.
  void keep_inside() {
    for (Index j = 0; j < std::ssize(window_.lower); ++j) {
      const double x = window_.linearized.states[j];
      const double next = x + d_[j];
      if (next > window_.lower[j] && next < window_.upper[j]) continue;
      const double bound = next <= window_.lower[j] ? window_.lower[j] : window_.upper[j];
      d_[j] = bound - x +
              std::copysign(std::min(std::abs(x - bound) * 0x1p-10, std::abs(next - bound)), x - bound);
    }
  }

  // Returns false for a point outside the domain of the models. Otherwise r_ has its residuals.
  bool move(double length, bool with_jacobians, bool insist) {
    std::vector<double>& x = window_.estimate.states;
    for (Index j = 0; j < d_.size(); ++j) x[j] = window_.linearized.states[j] + length * d_[j];
    for (Index j = 0; j < std::ssize(window_.lower); ++j) {
      const bool inside = x[j] > window_.lower[j] && x[j] < window_.upper[j];
      if (length > 1.0 && !inside) x[j] = window_.linearized.states[j] + d_[j];
      x[j] = std::clamp(x[j], window_.lower[j], window_.upper[j]);
    }
    if (!window_.evaluate(window_.estimate, with_jacobians, insist, work_)) return false;
    rows_.whiten_residuals(window_, window_.estimate, r_, work_);
    return true;
  }

  // The exact rows that miss by more than rounding, and `deviations` of theirs.
  ConstIndices misses(ConstVector r, double deviations) {
    if (!any_exact_) return {};
    const Workspace::Frame frame(work_);
    const Vector terms = by_rows();
    for (Index i = 0; i < terms.size(); ++i) {
      terms[i] = rows_.terms[i] + deviations / held_of_terms * reach_[i];
      if (!searches_) terms[i] += row_terms(rows_.pattern, rows_.values.data(), i, d_.data());
    }
    return solver_.contradictions(r, terms);
  }

  [[noreturn]] void refuse(const char* what, ConstIndices rows, double miss) const {
    Message message;
    message << what << ": ";
    rows_.describe(window_, rows, message);
    if (miss != 0.0)
      message << (rows.size() > 1 ? "; the first misses by " : " misses by ") << rounded(std::abs(miss), 3);
    throw Error(Failure::contradiction, message);
  }

  [[noreturn]] void refuse_bounds() const {
    refuse("these cannot be met together with the exact equations", interior_.culprits(problem_), 0.0);
  }

  void solve_linear() {
    Outcome& outcome = window_.outcome;
    make_model();
    solve_plain(rows_.kinds, false, true);
    for (Index i = 0; i < r_.size(); ++i)
      r_[i] = rows_.exact(i) ? rows_.residual[i] + rows_.times(i, d_) : 0.0;
    const ConstIndices found = misses(r_, 0.0);
    if (!outcome.doubtful && std::ranges::any_of(found, [&](Index i) { return solver_.redundant(i); }))
      refuse("exact equations contradict each other", found, r_[found[0]]);
    for (const Index i : found)
      outcome.doubtful = outcome.doubtful || std::abs(r_[i]) * solver_.weights()[i] > held * solver_.heavy();
    outcome.iterations = 1;
    const std::function<bool(Index, ConstVector)> observer = [this](Index iteration, ConstVector r) {
      return ask(options_, iteration, rows_.cost(r), std::numeric_limits<double>::quiet_NaN(),
                 largest_miss(r)) == 0;
    };
    constrained_ = interior_.needed(problem_, d_);
    if (constrained_)
      last_ = interior_.solve(problem_, {.observer = options_.monitor == nullptr ? nullptr : &observer}, d_);
    move(1.0, false, true);
    if (!constrained_) return static_cast<void>(observer(1, r_));
    outcome.iterations = last_.iterations;
    outcome.converged = last_.solved;
    if (!window_.bounded() || last_.stopped || outcome.doubtful) return;
    measure_exact_rows();
    if (!misses(r_, held_of_terms).empty()) refuse_bounds();
  }

  // Leaves in r_ the residuals that the linearization predicts.
  Step predict() {
    keep_inside();
    for (Index i = 0; i < r_.size(); ++i) r_[i] = rows_.times(i, d_);
    double student = 0.0;  // its model's change, less that of its loss
    const Workspace::Frame frame(work_);
    const Vector weighted = by_rows();
    for (Index i = 0; i < r_.size(); ++i) {
      weighted[i] = rows_.exact(i) ? 0.0 : r_[i];
      r_[i] += rows_.residual[i];
    }
    for (const Penalty& penalty : rows_.penalties) {
      const double size = rows_.norm(penalty, rows_.residual);
      for (const Id i : rows_.rows_of(penalty)) weighted[i] *= std::sqrt(penalty.loss.weight(size));
      if (penalty.loss.kind != Loss::student) continue;
      student -= penalty.loss.value(rows_.norm(penalty, r_)) - penalty.loss.value(size);
      for (const Id i : rows_.rows_of(penalty)) {
        const double change = row_times(rows_.pattern, values_.data(), i, d_.data());
        student += change * (2.0 * model_[i] + change);
      }
    }
    return {norm(as_column(weighted)), 0.5 * (rows_.cost(r_) - rows_.cost(rows_.residual) + student),
            broken(r_)};
  }

  void solve_cold(Span<const Row> kinds, bool settled, bool rough) {
    solve_plain(kinds, settled, false);
    constrained_ = interior_.needed(problem_, d_);
    last_ = constrained_ ? interior_.solve(problem_, {rough}, d_) : InteriorPoint::Result{0, true, true};
  }

  void solve_elastic(bool rough) {
    const Workspace::Frame frame(work_);
    const Span<Row> kinds = work_.array<Row>(rows_.size());
    make_model();
    for (Index i = 0; i < rows_.size(); ++i) {
      kinds[i] = i < rows_.first_bound_row ? Row::noisy : rows_.kinds[i];
      if (kinds[i] == rows_.kinds[i]) continue;
      model_[i] *= elastic_weight * scale_[i];
      for_each_entry(rows_.pattern, i,
                     [&](Index e, Index /*j*/) { values_[e] *= elastic_weight * scale_[i]; });
    }
    solve_cold(kinds, false, rough);
  }

  // The scale of an exact row in the merit function stays as it was first found.
  void measure_exact_rows() {
    for (Index i = 0; i < rows_.size() && any_exact_; ++i) {
      if (!rows_.exact(i)) continue;
      if (scale_[i] == 0.0) scale_[i] = solver_.weights()[i] / solver_.heavy();
      largest_terms_ = std::max(largest_terms_, scale_[i] * rows_.terms[i]);
    }
    // Without noise the scales have no common unit, and the terms set it.
    const double unit = rows_.noisy_rows > 0 ? 1.0 : std::min(largest_terms_, 1.0);
    for (Index i = 0; i < rows_.size() && any_exact_; ++i)
      reach_[i] = scale_[i] > 0.0 ? unit / scale_[i] : 0.0;
  }

  Step find_step(bool whole, bool settled, bool rough) {
    const bool usable = whole && !elastic_ && damping_ == 0.0 && !window_.outcome.undetermined;
    make_model();
    std::ranges::fill(d_, 0.0);
    const bool warm =
        usable && constrained_ && (last_ = interior_.solve(problem_, {rough, warm_iterations}, d_)).solved;
    if (!warm && usable && constrained_) make_model();
    if (!warm) solve_cold(rows_.kinds, usable && settled, rough);
    measure_exact_rows();
    const Step step = predict();
    elastic_ = constrained_ && any_exact_ && window_.bounded() &&
               (!last_.solved || step.broken > 0.5 * broken(rows_.residual) + short_step);
    if (!elastic_) return step;
    solve_elastic(rough);
    return predict();
  }

  // ---- The iteration ----

  // What rounding in the residuals alone would make of a step's size.
  [[nodiscard]] double rounding_level() const {
    double sum = 0.0;
    for (Index i = 0; i < rows_.size(); ++i)
      sum += std::pow(rows_.terms[i] * (rows_.exact(i) ? scale_[i] : 1.0), 2);
    return rounding * std::sqrt(sum);
  }

  [[nodiscard]] bool exact_rows_hold() const {
    for (Index i = 0; i < rows_.size() && any_exact_; ++i) {
      if (rows_.exact(i) && std::abs(rows_.residual[i]) > held * reach_[i] + held_of_terms * rows_.terms[i])
        return false;
    }
    return true;
  }

  [[nodiscard]] double merit_of(ConstVector r) const { return 0.5 * rows_.cost(r) + penalty_ * broken(r); }

  // Doubles a whole step for as long as that lowers the merit, and returns the best length.
  double extend(double merit) {
    double length = 1.0;
    for (; length < longest_length && move(2.0 * length, false, false); length *= 2.0) {
      const double reached = merit_of(r_);
      if (!(reached < std::exchange(merit, reached))) break;
    }
    return length;
  }

  // Returns the length of the step that it took. With `trusted`, only the domain of the models can shorten
  // it.
  double search(const Step& step, double noise, bool trusted, bool last) {
    const double cost = rows_.cost(rows_.residual);
    const double before = broken(rows_.residual);
    const double mended = std::max(before - step.broken, 0.0);
    if (mended > noise) penalty_ = std::max({least_penalty, 0.5 * penalty_, 2.0 * step.change / mended});
    const double allowance = noise * (std::sqrt(cost) + penalty_) + rounding * 16.0 * cost;
    const double merit = merit_of(rows_.residual) + allowance;
    const double slope = std::min(step.change - penalty_ * mended, 0.0);
    // Differences are worth taking only at a point that has been accepted.
    const bool at_once = !last && !window_.differences();
    for (double length = 1.0;; length *= 0.5) {
      const bool shortest = length < shortest_length;
      if (!move(length, at_once, shortest)) continue;
      const double reached = merit_of(r_);
      const bool enough = reached <= merit + sufficient_decrease * length * slope;
      if (!(enough || trusted || shortest)) continue;
      const double gain = step.change < 0.0 ? length * (2.0 - length) : length;
      surprise_ = reached - (merit - allowance + gain * step.change - length * penalty_ * mended);
      if (length == 1.0 && !last && window_.outcome.iterations >= plain_iterations &&
          surprise_ < -allowance + too_short * slope) {
        const double longer = extend(reached - allowance);
        if (move(longer, true, false)) return longer;
        move(1.0, at_once, true);
      }
      surprise_ -= allowance;
      if (last || at_once || window_.evaluate(window_.estimate, true, shortest, work_)) return length;
    }
  }

  [[nodiscard]] double squared_length() const {
    double sum = 0.0;
    for (Index j = 0; j < d_.size(); ++j) sum += std::pow(metric_[j] * d_[j], 2);
    return sum;
  }

  // Where large residuals bend the cost more than their Jacobian shows, the search alone zigzags. Levenberg's
  // term then stands for the missing curvature, as the last step has measured it.
  void adapt_damping(double length) {
    if (damping_ == 0.0 && (length >= 1.0 || window_.outcome.iterations < plain_iterations)) return;
    const double squares = length * length * squared_length();
    if (!(squares > 0.0)) return;
    const double measured = std::min(2.0 * surprise_ / squares, most_damping);
    damping_ = std::max(measured, length < 1.0 ? damping_ : 0.5 * damping_);
  }

  void iterate() {
    Outcome& outcome = window_.outcome;
    double last_size = std::numeric_limits<double>::infinity();
    double length = 0.0;
    for (int crawls = 0;;) {
      const bool capped = ++outcome.iterations == options_.iterations;
      Step step = find_step(length >= 1.0, last_size < settled_step, !capped);

      if (damping_ > 0.0) step.size = std::sqrt(step.size * step.size + damping_ * squared_length());
      record_units();
      const double noise = rounding_level();
      const double before = broken(rows_.residual);
      const bool stationary = step.size <= std::max(options_.tolerance, noise) ||
                              (step.size < noisy_step && step.size >= last_size);
      const bool hold = exact_rows_hold();
      outcome.converged = stationary && hold && last_.accurate;
      const bool trusted = options_.iterations == 1 || outcome.converged ||
                           (step.size < std::min(short_step, last_size) && before < short_step);
      length = search(step, noise, trusted, capped || outcome.converged);
      const bool stopped =
          ask(options_, outcome.iterations, rows_.cost(r_), length * step.size, largest_miss(r_)) > 0;
      if (outcome.converged) return;
      crawls = length < crawling_length ? crawls + 1 : 0;
      const bool incurable = !hold && step.size < short_step && step.broken >= (1.0 - short_step) * before;
      if (length < shortest_length || crawls == most_crawls || incurable) {
        if (elastic_ && !hold) refuse_bounds();
        const ConstIndices found = misses(r_, held);
        if (!found.empty() && constrained_ && interior_.any_active()) refuse_bounds();
        if (!found.empty())
          refuse("the iteration finds no states that meet the exact equations", found, r_[found[0]]);
        outcome.converged = stationary || step.size < noisy_step;
        if (outcome.converged || !incurable) return;
      }
      if (capped || stopped) return;
      caution_ = std::clamp(caution_ * (length >= 1.0 ? 0.5 : 2.0), 1e-6, 1.0);
      last_size = step.size;
      adapt_damping(length);
      window_.linearized = window_.estimate;
      rows_.whiten(window_, window_.linearized, work_);
    }
  }

  // ---- The results ----

  void record_units() {
    if (!window_.differences()) return;
    const ConstVector last = solver_.units().part(d_.size() - window_.n, window_.n);
    if (rows_.noisy_rows > 0) return window_.units.assign(last.begin(), last.end());
    // Without noise there are no deviations, and only the states themselves tell their sizes.
    window_.units.resize(window_.n);
    for (Index j = 0; j < d_.size(); ++j) {
      double& unit = window_.units[j % window_.n];
      unit = std::max(unit, 0x1p-13 * std::abs(window_.linearized.states[j]));
    }
  }

  void record_bounds() {
    window_.active.assign(window_.lower.size(), 0);
    if (constrained_) interior_.mark_active(window_.active);
    for (Index j = 0; j < std::ssize(window_.lower); ++j) {
      if (window_.lower[j] == window_.upper[j]) window_.active[j] = -1;
    }
  }

  void record_weights() {
    std::vector<double>& weights = window_.weights;
    weights.assign(
        options_.process_loss.each.empty() && options_.reading_loss.each.empty() ? 0 : window_.rows, 1.0);
    window_.leaving_excess = 0.0;
    auto stage = window_.stages.begin();
    for (const Penalty& penalty : rows_.penalties) {
      const double size = rows_.norm(penalty, r_);
      const double weight = penalty.loss.weight(size);
      const Index row = rows_.rows_of(penalty)[0] - rows_.first_stage_row;
      while (row >= stage->row_at + stage->noise().rows()) ++stage;
      weights[row] = weight;
      for (const Id i : stage->noise().group_of(row - stage->row_at)) weights[stage->row_at + i] = weight;
      if (stage == window_.stages.begin())
        window_.leaving_excess += penalty.loss.value(size) - weight * size * size;
    }
  }

  // Differences make redundant exact rows independent, and the filter would take that for information.
  void record_slack() {
    window_.slack.assign(window_.differences() ? window_.stages.front().noise().rows() : 0, 0.0);
    for (Index i = 0; i < std::ssize(window_.slack); ++i) {
      const double scale = scale_[rows_.first_stage_row + i] * solver_.heavy();
      window_.slack[i] = scale > 0.0 ? 1.0 / (scale * scale) : 0.0;
    }
  }

  Window& window_;
  const Options& options_;
  sparse::LeastSquares& solver_;
  Rows& rows_;
  InteriorPoint& interior_;
  Workspace& work_;
  Workspace::Frame frame_;
  Vector values_;  // of the convex problem
  Vector model_;   // its residuals
  Vector r_;
  Vector scale_;  // the inverse deviation of each exact row, and zero for the others
  Vector reach_;  // that deviation
  Vector d_;
  Vector metric_;  // the largest inverse unit of each state so far
  InteriorPoint::Problem problem_;
  bool searches_;
  double precision_;
  bool any_exact_ = false;
  bool constrained_ = false;  // whether the last step needed the interior-point method
  bool elastic_ = false;
  InteriorPoint::Result last_;
  double largest_terms_ = 0.0;  // of any exact row so far, in its scale
  double penalty_ = 0.0;
  double caution_ = 1.0;
  double damping_ = 0.0;
  double surprise_ = 0.0;  // by how much the last step has missed the merit that was predicted for it
};

}  // namespace

void Engine::heed(const Options& options) {
  solver.set_poll([&options] {
    const double none = std::numeric_limits<double>::quiet_NaN();
    ask(options, 0, none, none, none);
  });
}

bool iterates(const Window& window, const Options& options) {
  const auto student = [](const Loss& loss) { return loss.kind == Loss::student; };
  return !window.linear() || std::ranges::any_of(options.process_loss.each, student) ||
         std::ranges::any_of(options.reading_loss.each, student);
}

void move_inside(const Window& window, Vector states) {
  constexpr double share = 1e-3;
  for (Index j = 0; j < std::ssize(window.lower); ++j) {
    const double lower = window.lower[j];
    const double upper = window.upper[j];
    if (states[j] > lower && states[j] < upper) continue;
    const double bound = states[j] <= lower ? lower : upper;
    const double size = std::max(std::abs(states[j] - bound), share * std::abs(bound));
    const double way = share * std::min(size > 0.0 ? size : 1.0, upper - lower);
    states[j] = bound == lower ? lower + way : upper - way;
  }
}

void minimize(Window& window, const Options& options, bool new_guess, Engine& engine) {
  window.index();
  engine.rows.lay_out(window, engine.solver);
  // Room for all that any later window of this size takes, with bounds, losses and queries.
  const Index stage_size = 2 * window.n + window.rows / std::max<Index>(std::ssize(window.stages), 1);
  engine.work.reserve(std::min(most_reserved, 16 * (engine.rows.size() + engine.rows.pattern.cols) +
                                                  2 * engine.rows.pattern.entries() +
                                                  8 * stage_size * stage_size));
  window.estimate.jacobians.resize(window.entries);
  std::vector<double>& states = window.linearized.states = window.estimate.states;
  const bool searches = iterates(window, options);
  if (searches) move_inside(window, states);
  if (!window.evaluate(window.linearized, true, !new_guess, engine.work)) {
    std::copy_n(states.end() - 2 * window.n, window.n, states.end() - window.n);
    move_inside(window, states);
    window.evaluate(window.linearized, true, true, engine.work);
  }
  GaussNewton(window, options, engine).run();
}

}  // namespace dkf::estimator
