#include "model/plan.h"

#include "linalg/dense.h"
#include "linalg/householder.h"

namespace dkf {
namespace {

void lay_out(Index innovations, Index states, Index latents, Index before, const Shape& shape, Plan& plan) {
  const Index height = kernels::padded(innovations + states + latents);
  plan.latents = latents;
  plan.terms.reshape(0, 0);
  plan.singular = false;
  plan.innovations = innovations;
  plan.states = states;
  plan.before = before;
  plan.log_constant = 0.0;
  kernels::reset_padded(plan.KY, height, before + shape.readings + shape.inputs);
  kernels::reset_padded(plan.T, height, height);
  plan.floor.reset(height, 1);
  fill(plan.floor.block(height - latents, 0, latents, 1), kernels::greatest_variance);
  plan.sweep = {};
  plan.sweep.T = plan.T;
  plan.sweep.K = plan.KY;
  plan.sweep.innovations = innovations;
  plan.sweep.states = states + latents;
  plan.sweep.floor = plan.floor.view().data();
  plan.reading_rows.assign(static_cast<std::size_t>(shape.readings), Plan::dropped);
  plan.coupled.assign(static_cast<std::size_t>(innovations), false);
  plan.quiet_rows.clear();
  plan.quiet_rows.reserve(static_cast<std::size_t>(states));
}

// Stores a lower triangular factor with the same product as `Gamma` in the block of T at the first row.
void set_noise(ConstMatrixView Gamma, Plan& plan, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index rows = Gamma.rows();
  const Index first = plan.first();
  const MatrixView T = plan.T.block(first, first, rows, rows);
  if (Gamma.cols() == rows && is_lower_triangular(Gamma)) {
    copy(Gamma, T);
    for (Index k = 0; k < rows; ++k) {
      if (T(k, k) < 0.0) scale(-1.0, T.col_range(k, 1));
    }
  } else {
    const MatrixView wide = work.matrix(rows, std::max(rows, Gamma.cols()));
    copy(Gamma, wide.col_range(0, Gamma.cols()));
    triangularize(wide, rows, work);
    copy(wide.col_range(0, rows), T);
  }
  for (Index k = 0; k < plan.innovations; ++k) {
    plan.coupled[static_cast<std::size_t>(k)] = !is_zero(T.block(k + 1, k, rows - k - 1, 1));
  }
  // A state whose noise the innovations reveal wholly must be left with none, not with rounding.
  for (Index i = plan.innovations; i < rows && plan.innovations > 0; ++i) {
    const MatrixView own = T.block(i, plan.innovations, 1, rows - plan.innovations);
    if (norm(own) < tolerance::cancellation * row_norm(T, i)) fill(own, 0.0);
  }
}

// A state's floor is its own noise, or if `spread` also the noise that reaches it from the others: in one
// step, or in the first step in which any does.
void set_floor(bool spread, Plan& plan, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index n = plan.states;
  const Index first_state = plan.first_state();
  const Vector floor = plan.floor.col(0).part(first_state, n);
  const ConstMatrixView K = plan.KY.block(first_state, 0, n, plan.before);
  const Vector own = work.vector(n);
  add_row_squares(plan.T.block(first_state, first_state, n, n), own);
  plan.quiet_rows.clear();
  plan.singular = dead_pivots(plan.T.block(first_state, first_state, n, n), own) > plan.N.cols();
  for (Index i = 0; i < n; ++i) {
    if (own[i] > 0.0) continue;
    Index mixed = 0;
    for (Index j = 0; j < plan.KY.cols(); ++j) mixed += plan.KY(first_state + i, j) != 0.0 ? 1 : 0;
    for (Index k = plan.first(); k < first_state; ++k) mixed += plan.T(first_state + i, k) != 0.0 ? 1 : 0;
    if (mixed > 1) plan.quiet_rows.push_back(first_state + i);
  }
  add_row_squares(plan.T.block(first_state, plan.first(), n, plan.innovations), own);
  std::copy(own.begin(), own.end(), floor.begin());
  for (Index pass = 0; spread && plan.before == n && pass < n; ++pass) {
    bool reached = false;
    for (Index i = 0; i < n; ++i) {
      if (pass > 0 && own[i] > 0.0) continue;
      for (Index j = 0; j < n; ++j) floor[i] += K(i, j) * K(i, j) * own[j];
      reached = reached || (own[i] == 0.0 && floor[i] > 0.0);
    }
    if (!reached) break;
    std::copy(floor.begin(), floor.end(), own.begin());
  }
}

// The kernels cannot tell a zero from a deviation whose square underflows. It makes no difference if no noise
// is that small, and no entry of K large enough to bring it back into their range.
bool underflow_is_harmless(const Plan& plan) {
  const double least = std::sqrt(kernels::least_variance);
  for (Index i = plan.first(); i < plan.height(); ++i) {
    if (const double noise = row_norm(plan.T, i); noise > 0.0 && noise < least) return false;
  }
  return max_abs(plan.KY.view().col_range(0, plan.before)) * least <= 1.0;
}

// A reading that is a pivot cannot go missing without a new plan, so readings count as less precise than they
// are: by as much as leaves the shrinkage of a row within bounds.
ConstVector handicapped_deviations(const Equations& equations, Workspace& work) {
  const Vector deviation = noise_deviations(equations, work);
  for (double& reading : deviation.part(equations.rows() - equations.readings, equations.readings)) {
    reading *= tolerance::shrinkage / 8.0;
  }
  return deviation;
}

void set_reading_rows(const Equations& equations, ConstVector y, ConstIndices origins, Plan& plan) {
  Index row = equations.rows() - equations.readings;
  for (Index i = 0; i < y.size(); ++i) {
    if (std::isnan(y[i])) continue;
    const Index* found = std::lower_bound(origins.begin(), origins.end(), row);
    plan.reading_rows[static_cast<std::size_t>(i)] =
        found != origins.end() && *found == row ? found - origins.begin() : Plan::needed;
    ++row;
  }
}

// The reduction's basis is one in its pivot rows, so those rows of N are the plan's basis in that one.
void set_directions(const Reduction& reduction, Plan& plan, Workspace& work) {
  const Index h = plan.N.cols();
  const ConstMatrixView old = reduction.old_directions();
  const MatrixView change = work.matrix(h, h);
  copy_rows(plan.N, reduction.unknown.pivots, change);
  plan.directions.assign(old);
  copy(product(tracked(old.col_range(0, h), work), tracked(change, work), work).value,
       plan.directions.view().col_range(0, h));
}

}  // namespace

void Plan::reserve(const Shape& shape, Index most_before) {
  const Index most_height =
      kernels::padded(std::max(shape.rows(), most_before + shape.readings) + shape.after() + most_before);
  made = false;  // its matrices may move
  N.reserve(most_before * most_before);
  KY.reserve(kernels::stride(most_height) * (most_before + shape.readings + shape.inputs + 1));
  T.reserve(kernels::stride(most_height) * most_height);
  directions.reserve(2 * most_before * most_before);
  terms.reserve(most_height * (most_before + shape.readings + shape.inputs));
  floor.reserve(most_height);
  reading_rows.reserve(static_cast<std::size_t>(shape.readings));
  coupled.reserve(static_cast<std::size_t>(most_height));
  quiet_rows.reserve(static_cast<std::size_t>(most_height));
}

void plan_step(System& system, Index d_present, ConstMatrixView N, ConstVector y, bool linked, Plan& plan,
               Workspace& work) {
  const Workspace::Frame frame(work);
  plan.made = false;
  const Problem problem = system.step_problem(d_present, N, y, false, work);
  const Reduction reduction =
      reduce(problem.equations, problem.N, handicapped_deviations(problem.equations, work),
             work.vector(N.rows()), false, work);
  const Index count = reduction.innovations.rows();
  const Index n = reduction.states;
  lay_out(count, n, linked ? N.cols() : 0, N.rows(), system.shape(), plan);
  plan.linked = linked;
  plan.unknown_after = reduction.N().cols();
  plan.N.assign(N);

  // The innovations go in the order of their equations.
  const Indices origins = reduction.innovation_origin;
  const Indices order = work.sequence(count);
  std::sort(order.begin(), order.end(), [&](Index a, Index b) { return origins[a] < origins[b]; });
  std::sort(origins.begin(), origins.end());
  set_reading_rows(problem.equations, y, origins, plan);

  plan.usable = (N.cols() == 0 || N.rows() == n) && reduction.N().cols() == N.cols() &&
                (N.cols() == 0 || same_span(reduction.unknown, N, work));
  if (plan.usable) {
    const Tracked rows = tracked_zeros(count + n + plan.latents, reduction.columns.total(), work);
    copy_rows(reduction.innovations, order, rows.row_range(0, count));
    copy(reduction.solved.row_range(0, n + plan.latents), rows.row_range(count, n + plan.latents));
    copy(reduction.columns.KY(rows).value, plan.KY.view().row_range(plan.first(), rows.rows()));
    plan.terms.assign(reduction.columns.KY(rows).terms);
    if (linked) set_directions(reduction, plan, work);
    set_noise(reduction.columns.Gamma(rows).value, plan, work);
    set_floor(true, plan, work);
    plan.sweep.may_vanish = underflow_is_harmless(plan);
    plan.log_constant = problem.log_constant + reduction.log_jacobian;
  }
  plan.made = true;
}

void plan_prediction(const System& system, Parts changed, Plan& plan, Workspace& work) {
  using enum Part;
  const Shape& shape = system.shape();
  const Model& model = system.working_model();
  const Index n = shape.equations;
  const bool anew = !std::exchange(plan.made, false);
  if (anew) lay_out(0, n, 0, shape.x_before, shape, plan);
  const MatrixView KY = plan.KY.view().row_range(plan.first(), n);
  if (anew || changed.any_of(A)) copy(model[A], KY.col_range(0, shape.x_before));
  if (model.has(B) && (anew || changed.any_of(B)))
    copy(model[B], KY.col_range(shape.x_before + shape.readings, shape.inputs));
  if (anew || changed.any_of(Q)) set_noise(system.noise().process.matrix, plan, work);
  const bool singular = system.noise().process.rank < n;
  if (anew || changed.any_of(Q) || (singular && changed.any_of(A))) set_floor(singular, plan, work);
  if (anew || changed.any()) plan.sweep.may_vanish = singular && underflow_is_harmless(plan);
  plan.made = plan.usable = true;
}

void plan_observe(const System& system, Index states, Parts changed, Plan& plan, Workspace& work) {
  using enum Part;
  const Shape& shape = system.shape();
  const Index p = shape.readings;
  const bool anew = !std::exchange(plan.made, false) || plan.states != states;
  if (anew) {
    lay_out(p, states, 0, states, shape, plan);
    plan.sweep.identity = true;
    set_identity(plan.KY.block(plan.first(), states, p, p));
    set_identity(plan.KY.block(plan.first() + p, 0, states, states));
    for (Index i = 0; i < p; ++i) plan.reading_rows[static_cast<std::size_t>(i)] = i;
  }
  for (const auto& [part, column] : {std::pair{C, Index{0}}, {H, shape.x_after}, {D, states + p}}) {
    if (!system.model().has(part) || !(anew || changed.any_of(part))) continue;
    const ConstMatrixView source = system.working_model()[part];
    copy_negated(source, plan.KY.block(plan.first(), column, p, source.cols()));
  }
  if (anew || changed.any_of(R)) set_noise(system.noise().sensor.matrix, plan, work);
  if ((anew || changed.any_of(Q)) && !system.model().has(E) && shape.equations == states) {
    for (Index i = 0; i < states; ++i) plan.floor(plan.first() + p + i, 0) = system.model()[Q](i, i);
  }
  const bool definite = !system.model().has(E) && system.noise().process.rank == states;
  if (anew || changed.any()) plan.sweep.may_vanish = !definite && underflow_is_harmless(plan);
  plan.made = plan.usable = true;
}

}  // namespace dkf
