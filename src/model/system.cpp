#include "model/system.h"

#include "linalg/dense.h"
#include "model/hidden_fit.h"
#include "model/resolution.h"

namespace dkf {
namespace {

// The logarithm of the factor by which a map stretches the span of N, leaving out what it takes to zero. An
// orthonormal basis would tell that directly, but its small entries are too inexact to tell what vanishes.
double log_stretch(Tracked N, Tracked image, Workspace& work) {
  const Index n = N.rows();
  const Tracked both = tracked_zeros(2 * n, N.cols(), work);
  copy(image, both.row_range(0, n));
  copy(N, both.row_range(n, n));
  const Basis basis = reveal(both, work.vector(n), work);
  const ConstMatrixView kept = basis.columns.value.block(0, 0, n, basis.rank());
  const ConstMatrixView lost = basis.columns.value.block(n, basis.rank(), n, N.cols() - basis.rank());
  return log_volume(kept, work) + log_volume(lost, work) + basis.log_determinant - log_volume(N.value, work);
}

}  // namespace

System::Change System::prepare(const Model& model, Workspace& work) {
  using enum Part;
  Change change{{}, !model_.has(A)};
  Parts either = model.parts();
  either.add(model_.parts());
  either.for_each([&](Part part) {
    const ConstMatrixView next = model[part];
    const ConstMatrixView present = model_[part];
    const bool resized =
        model.has(part) != model_.has(part) || next.rows() != present.rows() || next.cols() != present.cols();
    change.resized = change.resized || resized;
    if (resized || !identical(next, present)) change.parts.add(part);
  });
  if (change.resized) {
    const Shape shape = model.shape();
    model_.reserve_for(model);
    if (reserves_ahead(shape)) clean_.reserve_for(model);
    if (model.has(S)) {
      for (Noise* noise : {&noise_, &next_noise_}) noise->joint.reserve(shape.rows());
    }
    reserve(shape);
  }
  if (change.parts.any_of(Q)) next_noise_.factor_process(model, work);
  if (change.parts.any_of(R)) next_noise_.factor_sensor(model, work);
  if (change.parts.any_of(Q, R, S)) next_noise_.factor_joint(model, work);
  return change;
}

void System::replace(const Model& model, Change change) noexcept {
  using enum Part;
  if (!change.parts.any()) return;
  change.parts.for_each([&](Part part) { model_.take(part, model); });
  if (change.parts.any_of(Q)) std::swap(noise_.process, next_noise_.process);
  if (change.parts.any_of(R)) std::swap(noise_.sensor, next_noise_.sensor);
  if (change.parts.any_of(Q, R, S)) std::swap(noise_.joint, next_noise_.joint);
  if (change.resized) shape_ = model.shape();
  snapshot_.reset();
  if (change.parts.any_of(E)) ordinary_ = !model_.has(E) || is_identity(model_[E]);
  if (change.resized || change.parts.any_of(R)) {
    many_sensors_ = shape_.readings > 2 * shape_.after() + 16 && !model_.has(H) && noise_.sensor.triangular &&
                    is_diagonal(model_[R]);
  }
  resolution_.reshape(0, 0);
  // Which entries are dust depends on the noise too.
  const bool had_dust = std::exchange(has_dust_, std::nullopt).value_or(true);
  cleans_ = false;
  if (had_dust || change.parts.any_of(E)) log_det_E_.reset();
  if (had_dust || change.parts.any_of(A, C, E, G, H)) {
    hidden_found_ = false;
    gap_.clear();
  }
}

void System::reserve(const Shape& shape) {
  if (!reserves_ahead(shape)) return;
  for (Noise* noise : {&noise_, &next_noise_}) {
    noise->process.reserve(shape.equations);
    noise->sensor.reserve(shape.readings);
  }
  for (HiddenSubspace* subspace : {&own_span_, &hidden_, &hidden_in_gap_}) subspace->reserve(shape.after());
  resolution_.reserve(shape.after());
  if (model_.has(Part::S)) next_noise_.joint.reserve(shape.rows());
  clean_.reserve_for(model_);
  gap_.reserve(static_cast<std::size_t>(shape.readings));
}

const std::shared_ptr<const Model>& System::snapshot() {
  if (!snapshot_) snapshot_ = std::make_shared<const Model>(model_);
  return snapshot_;
}

ConstVector System::resolution(Workspace& work) {
  if (resolution_.cols() == 0) {
    const Workspace::Frame frame(work);
    const Vector found = work.vector(shape_.after());
    find_resolution(dkf::step_equations(model_, noise_, shape_.d_before, work), found, work);
    resolution_.assign(as_column(found));
  }
  return resolution_.col(0);
}

Problem System::step_problem(Index d_present, ConstMatrixView N, ConstVector y, Start start,
                             Workspace& work) {
  const Equations all = step_equations(d_present, work);
  Problem problem{without_missing(all, y, work), tracked(N, work, tolerance::inherited_error)};
  Tracked unseen = problem.N.col_range(0, 0);
  if (N.cols() > 0 && all.F.cols() == all.K.cols()) {
    auto& [first, second] = problem.hidden;
    const bool gap = problem.equations.rows() < all.rows();
    const auto test = [&](Hold& each) {
      const Tracked part = each.subspace->hold(problem.N, work);
      each.all = part.cols() == N.cols();
      return part;
    };
    second.subspace = &hidden(d_present, {}, work);
    unseen = problem.N;
    Known made = start != Start::later ? second.subspace->recognize(N, work) : Known{};
    second.all = made.hidden;
    if (!made.hidden && gap && start == Start::from_nothing) {
      made = hidden(d_present, y, work).recognize(N, work);
      if (made.hidden) first = {&hidden(d_present, y, work), true};
    }
    if (!made.hidden) {
      const Span<const Level> sizes = state_sizes(all, work);
      const Tracked span = tracked_by_rows(N, sizes, work);
      const bool kept = is_invariant(all, span, tolerance::inherited_error, work);
      const Tracked part = test(second);
      if (!kept) unseen = part;
      if (kept || (gap && is_invariant(problem.equations, span, tolerance::inherited_error, work))) {
        own_span_.assign_span(N, sizes, work);
        first = {&own_span_, true};
      } else if (gap && !second.all) {
        test(first = {&hidden(d_present, y, work)});
      }
    }
    problem.known = {first.all || second.all, made.vanishing, second.all ? second.subspace : first.subspace,
                     first.subspace == &own_span_};
  }
  set_constant(start == Start::from_nothing ? problem.N : unseen, problem, work);
  return problem;
}

Problem System::observe_problem(Index d_present, ConstMatrixView N, ConstVector y, Workspace& work) const {
  return {without_missing(observe_equations(N.rows(), d_present, work), y, work),
          tracked(N, work, tolerance::inherited_error)};
}

void Problem::hold_hidden(const Reduction& reduction, Workspace& work) const {
  if (reduction.unknown.rank() == 0) return;
  const Tracked directions =
      reduction.unknown.columns.block(0, 0, reduction.states, reduction.unknown.rank());
  for (const auto [subspace, all] : hidden) {
    const Workspace::Frame frame(work);
    // The span of the old N would only pass on its rounding.
    if (subspace == nullptr || (reduction.fills && subspace != known.within && all)) continue;
    if (all && (subspace == known.within ? reduction.stays : reduction.fresh == 0)) {
      subspace->put_back(directions.value, work);
    } else {
      subspace->hold(directions, work);
    }
  }
}

const HiddenSubspace& System::hidden(Index d_present, ConstVector y, Workspace& work) {
  const Workspace::Frame frame(work);
  if (!hidden_found_) hidden_.find(step_equations(d_present, work), work);
  hidden_found_ = true;
  if (all_finite(as_column(y))) return hidden_;
  const auto agrees = [](double reading, bool missing) { return std::isnan(reading) == missing; };
  if (!std::equal(y.begin(), y.end(), gap_.begin(), gap_.end(), agrees)) {
    gap_.clear();
    gap_.reserve(static_cast<std::size_t>(y.size()));
    hidden_in_gap_.find(without_missing(step_equations(d_present, work), y, work), work);
    for (const double reading : y) gap_.push_back(std::isnan(reading));
  }
  // If the gap hides no more, the two differ by their rounding, which must not pass for a direction.
  return hidden_in_gap_.pivots().size() < hidden_.pivots().size() ? hidden_in_gap_ : hidden_;
}

std::optional<double> System::log_det_E(Workspace& work) {
  if (ordinary_) return 0.0;
  if (shape_.x_after != shape_.equations) return std::nullopt;
  if (!log_det_E_) {
    const Workspace::Frame frame(work);
    const Echelon echelon =
        eliminate_balanced(tracked(working_model()[Part::E], work), shape_.equations, work, Reach::below);
    log_det_E_ = echelon.rank == shape_.equations ? std::optional(echelon.log_determinant) : std::nullopt;
  }
  return *log_det_E_;
}

bool System::regular(Workspace& work) {
  return shape_.before() == shape_.equations && shape_.after() == shape_.equations && log_det_E(work);
}

Tracked System::transition_of(Tracked X, Workspace& work) const {
  const Index n = shape_.equations;
  const Tracked image = product(tracked(working_model()[Part::A], work), X, work);
  if (ordinary_) return image;
  const Workspace::Frame frame(work);
  const Tracked stack = tracked_zeros(n, n + X.cols(), work);
  track(working_model()[Part::E], stack.col_range(0, n));
  copy(image, stack.col_range(n, X.cols()));
  const Echelon echelon = eliminate_balanced(stack, n, work);
  for (Index k = 0; k < echelon.rank; ++k)
    copy(stack.block(k, n, 1, X.cols()), image.row_range(echelon.pivots[k], 1));
  return image;
}

// For invertible E the likelihood is a density of y. That takes the factor |det E|, and it must not count how
// the transition E⁻¹ A stretches the `excluded` directions: those that no reading ever sees, or with no prior
// all of them, since by the convention of exact diffuse filters it is x(1) that has a flat density.
// What only a gap hides counts once a reading sees it.
void System::set_constant(Tracked excluded, Problem& problem, Workspace& work) {
  problem.log_constant = log_det_E(work).value_or(0.0);
  if (problem.N.cols() == 0 || problem.N.rows() != shape_.x_before || !regular(work)) return;
  const auto stretch = [&](Tracked N) {
    const Workspace::Frame frame(work);
    return N.cols() > 0 ? log_stretch(N, transition_of(N, work), work) : 0.0;
  };
  problem.known.counts = !problem.known.hidden;
  if (problem.known.counts) {
    problem.log_constant += stretch(excluded);
  } else if (excluded.cols() < problem.N.cols()) {
    problem.deferred = stretch(excluded) - stretch(problem.N);
  }
}

}  // namespace dkf
