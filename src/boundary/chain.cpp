#include "boundary/chain.h"

#include <cmath>
#include <limits>
#include <numeric>

#include "linalg/dense.h"
#include "linalg/error.h"
#include "linalg/pivoting.h"

namespace dkf::boundary {
namespace {

constexpr int no_exponent = std::numeric_limits<int>::min();

// The typical sizes need only be roughly right, so a long run of changing models is sampled.
constexpr Index sampled_stages = 32;

// The power of two that brings the noise of a row to one, or no_exponent if it is exact.
int whitening(const Stage& stage, Index row) {
  const double noise = max_abs(stage.W.row_range(row, 1));
  return noise > 0.0 ? -std::ilogb(noise) : no_exponent;
}

// Calls visit(variable, entry) for the entries of a row that are not zero.
template <class Visit>
void for_entries(const Stage& stage, Index row, Visit visit) {
  for (Index j = 0; j < stage.M.cols(); ++j) {
    if (stage.variables[j] >= 0 && stage.M(row, j) != 0.0) visit(stage.variables[j], stage.M(row, j));
  }
}

void require_columns(const char* name, const Matrix& matrix, const char* state, Index entries) {
  if (matrix.rows() == 0 || matrix.cols() == entries) return;
  fail(Failure::size, name, " has ", matrix.cols(), " columns but ", state, " has ", entries, " entries");
}

}  // namespace

Chain::Chain(const TwoPointProblem& problem, bool deterministic, Workspace& work)
    : problem_(problem), deterministic_(deterministic), sizes_{problem.first_size()} {
  require_columns("first", problem.condition().first, "x(0)", problem.first_size().x);
  require_columns("last", problem.condition().last, "x(N)", problem.size().x);
  sizes_.reserve(problem.events().size() + 1);
  for (const Event& event : problem.events()) sizes_.push_back(boundary::size_after(event, sizes_.back()));
  Index variables = 0;
  for (const StateSize size : sizes_) {
    if (deterministic && size.d > 0) {
      fail(Failure::unavailable,
           "a model with unknown inputs (G or H) has no deterministic problem; smooth it instead");
    }
    if (x_variables_.try_emplace(size.x, variables).second) variables += size.x;
    if (d_variables_.try_emplace(size.d, variables).second) variables += size.d;
  }
  exponents_.resize(static_cast<std::size_t>(variables));
  const std::vector<Index> distinct = distinct_stages();
  find_typical_sizes(distinct, work);
  relate_to_noise(distinct, work);
}

Stage Chain::blank(Index rows, StateSize before, StateSize after, Index noises, Workspace& work) const {
  const Index cols = before.total() + after.total() + sizes_.front().total();
  const Stage stage{before.total(),
                    after.total(),
                    work.matrix(rows, cols),
                    work.matrix(rows, deterministic_ ? 0 : noises),
                    tracked_zeros(rows, 1, work),
                    work.array<Index>(cols),
                    work.array<int>(rows),
                    {}};
  Index* next = stage.variables.begin();
  for (const StateSize size : {before, after, sizes_.front()}) {
    for (const auto& [count, known] : {std::pair(size.x, &x_variables_), std::pair(size.d, &d_variables_)}) {
      if (const auto found = known->find(count); found != known->end())
        std::iota(next, next + count, found->second);
      next += count;
    }
  }
  return stage;
}

Stage Chain::opening(Workspace& work) const {
  const Belief& prior = problem_.prior();
  const Index n = prior.states();
  const Index directions = deterministic_ ? 0 : prior.N.cols();
  const Stage stage = blank(deterministic_ ? n : 2 * n, {directions, 0}, sizes_.front(), n, work);
  std::fill_n(stage.variables.begin(), directions, -1);
  set_identity(stage.M.block(0, directions, n, n));
  add(-1.0, stage.M.block(0, directions, n, n), stage.M.block(0, directions + n, n, n));
  if (deterministic_) return stage;
  copy(prior.N, stage.M.block(n, 0, n, directions));
  set_identity(stage.M.block(n, directions, n, n));
  copy(prior.L, stage.W.row_range(n, n));
  track(prior.mean, stage.b.row_range(n, n));
  return stage;
}

Stage Chain::middle(Index k, Workspace& work) {
  const Event& source = event(k);
  const Model& model = *source.model;
  if (factored_ != &model) noise_ = factor_noise(model, work);
  factored_ = &model;
  const StateSize before = size_after(k - 1);
  const Equations all = source.advances ? step_equations(model, noise_, before.d, work)
                                        : observe_equations(model, noise_, before.x, before.d, work);
  const MatrixView data = work.copy_of(as_column(ConstVector(source.data)));
  const Vector y = data.col(0).part(0, all.readings);
  if (deterministic_) std::fill(y.begin(), y.end(), std::numeric_limits<double>::quiet_NaN());
  const Equations equations = without_missing(all, y, work);
  std::replace_if(
      y.begin(), y.end(), [](double reading) { return std::isnan(reading); }, 0.0);

  Stage stage = blank(equations.rows(), before, size_after(k), equations.Gamma.cols(), work);
  add(-1.0, equations.K, stage.M.col_range(0, stage.before));
  copy(equations.F, stage.M.col_range(stage.before, stage.after));
  copy(equations.Gamma.col_range(0, stage.W.cols()), stage.W);
  for (Index j = 0; j < data.rows(); ++j) {
    for (Index i = 0; i < stage.rows(); ++i) {
      const double term = equations.Y(i, j) * data(j, 0);
      stage.b.value(i, 0) += term;
      stage.b.terms(i, 0) = std::max(stage.b.terms(i, 0), std::abs(term));
    }
  }
  stage.y = ConstVector(source.data).part(0, all.readings);
  return stage;
}

Stage Chain::closing(Workspace& work) const {
  const Condition& condition = problem_.condition();
  const Stage stage = blank(condition.value.rows(), sizes_.back(), {}, condition.factor.cols(), work);
  if (stage.rows() == 0) return stage;
  copy(condition.last, stage.M.col_range(0, condition.last.cols()));
  copy(condition.first, stage.M.col_range(stage.before, condition.first.cols()));
  copy(condition.factor.view().col_range(0, stage.W.cols()), stage.W);
  track(condition.value, stage.b);
  return stage;
}

Stage Chain::unscaled(Index k, Workspace& work) {
  return k == 0 ? opening(work) : k == stages() - 1 ? closing(work) : middle(k, work);
}

Stage Chain::stage(Index k, Workspace& work) {
  const Stage stage = unscaled(k, work);
  for (Index i = 0; i < stage.rows(); ++i) {
    int largest = no_exponent;
    for_entries(stage, i, [&](Index variable, double entry) {
      largest = std::max(largest, std::ilogb(entry) + exponent(variable));
    });
    const int noisy = whitening(stage, i);
    const int power = noisy != no_exponent ? noisy : largest != no_exponent ? -largest : 0;
    stage.row_scales[i] = power;
    for (Index j = 0; j < stage.M.cols(); ++j) {
      const Index variable = stage.variables[j];
      if (stage.M(i, j) != 0.0)
        stage.M(i, j) = std::ldexp(stage.M(i, j), power + (variable < 0 ? 0 : exponent(variable)));
    }
    for (const MatrixView part : {stage.W, stage.b.value, stage.b.terms}) {
      for (Index j = 0; j < part.cols(); ++j) {
        if (part(i, j) != 0.0) part(i, j) = std::ldexp(part(i, j), power);
      }
    }
  }
  for (Index j = 0; k == 0 && j < stage.before; ++j)
    scale(1.0 / max_abs(stage.M.col_range(j, 1)), stage.M.col_range(j, 1));
  return stage;
}

// Leaves out each stage whose matrices are those of the one before.
std::vector<Index> Chain::distinct_stages() const {
  std::vector<Index> result;
  const auto same_gaps = [](double a, double b) { return std::isnan(a) == std::isnan(b); };
  for (Index k = 0; k < stages(); ++k) {
    const bool repeats = advances(k) && advances(k - 1) && event(k).model == event(k - 1).model &&
                         std::ranges::equal(event(k).data, event(k - 1).data, same_gaps);
    if (!repeats) result.push_back(k);
  }
  return result;
}

void Chain::find_typical_sizes(const std::vector<Index>& stages, Workspace& work) {
  const Index count = std::ssize(exponents_);
  const Index stride = std::ssize(stages) / sampled_stages + 1;
  std::vector<double> rows;  // of the sample, one after the other
  std::vector<bool> seen(exponents_.size());
  for (std::size_t turn = 0; turn < stages.size(); ++turn) {
    const Workspace::Frame frame(work);
    const Stage stage = unscaled(stages[turn], work);
    bool wanted = turn % static_cast<std::size_t>(stride) == 0 || turn + 1 == stages.size();
    const MatrixView pattern = work.matrix(count, stage.rows());
    for (Index i = 0; i < stage.rows(); ++i) {
      Index variables = 0;
      for_entries(stage, i, [&](Index variable, double entry) {
        variables += pattern(variable, i) == 0.0 ? 1 : 0;
        pattern(variable, i) = std::max(pattern(variable, i), std::abs(entry));
      });
      if (variables < 2) continue;
      for_entries(stage, i, [&](Index variable, double) {
        wanted = wanted || !seen[static_cast<std::size_t>(variable)];
        seen[static_cast<std::size_t>(variable)] = true;
      });
    }
    if (wanted) rows.insert(rows.end(), pattern.data(), pattern.data() + count * stage.rows());
  }
  if (count == 0) return;
  const Workspace::Frame frame(work);
  const Span<Level> levels =
      typical_sizes(work.transpose_of({rows.data(), count, std::ssize(rows) / count, count}), work);
  std::transform(levels.begin(), levels.end(), exponents_.begin(),
                 [](Level level) { return static_cast<int>(level / octave); });
}

// The typical sizes leave a common factor free in each group of variables that rows connect. It is chosen so
// that the largest entry of the group's noisy rows is one, like that of an exact row.
void Chain::relate_to_noise(const std::vector<Index>& stages, Workspace& work) {
  const Workspace::Frame outer(work);
  const Index count = std::ssize(exponents_);
  const Indices parent = work.sequence(count);
  const auto group = [&](Index variable) {
    while (parent[variable] != variable) variable = parent[variable] = parent[parent[variable]];
    return variable;
  };
  const Span<int> largest = work.array<int>(count);
  std::fill(largest.begin(), largest.end(), no_exponent);
  for (const Index k : stages) {
    const Workspace::Frame frame(work);
    const Stage stage = unscaled(k, work);
    for (Index i = 0; i < stage.rows(); ++i) {
      const int noisy = whitening(stage, i);
      Index root = -1;
      for_entries(stage, i, [&](Index variable, double entry) {
        if (root < 0) root = group(variable);
        largest[root] = std::max(largest[root], largest[group(variable)]);
        parent[group(variable)] = root;
        if (noisy != no_exponent)
          largest[root] = std::max(largest[root], std::ilogb(entry) + exponent(variable) + noisy);
      });
    }
  }
  for (Index variable = 0; variable < count; ++variable) {
    const int shift = largest[group(variable)];
    exponents_[static_cast<std::size_t>(variable)] -= shift == no_exponent ? 0 : shift;
  }
}

}  // namespace dkf::boundary
