#include "filter/prediction.h"

#include <limits>

#include "filter/general_step.h"
#include "linalg/dense.h"
#include "linalg/error.h"

namespace dkf {
namespace {

using enum Part;

ConstMatrixView independent_columns(Tracked directions, ConstMatrixView factor, Workspace& work) {
  const Basis basis = reveal(directions, work.row_norms_of(factor), work);
  return basis.columns.value.col_range(0, basis.rank());
}

// Of a state that has its d already, if there is an H.
Resolved readings_of(const Resolved& x, const Model& model, const Noise& noise, ConstMatrixView u,
                     Workspace& work) {
  const ConstMatrixView sensors = model.has(H) ? work.beside(model[C], model[H]) : model[C];
  const auto seen = [&](ConstMatrixView part) { return part.row_range(0, sensors.cols()); };
  const MatrixView mean = kernels::product(sensors, seen(x.mean), work);
  add_times(model[D], u, mean);
  Resolved y{mean, work.beside(kernels::product(sensors, seen(x.factor), work), noise.sensor.columns()), {}};
  y.doubtful = x.doubtful;
  if (x.N.cols() == 0) return y;
  const Tracked N = tracked(seen(x.N), work, tolerance::inherited_error);
  y.N = independent_columns(product(tracked(sensors, work), N, work), y.factor, work);
  return y;
}

// y = C (A x + B u + w) + D u + v, where nothing about x is unknown. It takes O(p n²) operations.
Resolved readings_after_plain_step(const Resolved& x, const System& system, ConstMatrixView u,
                                   Workspace& work) {
  const Model& model = system.model();
  const Noise& noise = system.noise();
  const Index n = model[A].rows();
  const Index p = model[C].rows();
  const MatrixView state = kernels::product(model[A], x.mean, work);
  add_times(model[B], u, state);
  const MatrixView mean = kernels::product(model[C], state, work);
  add_times(model[D], u, mean);

  const ConstMatrixView process =
      model.has(S) ? noise.joint.columns().row_range(0, n) : noise.process.columns();
  const ConstMatrixView sensor =
      model.has(S) ? noise.joint.columns().row_range(n, p) : noise.sensor.columns();
  const Index own = x.factor.cols();
  const MatrixView factor = work.matrix(p, own + process.cols() + (model.has(S) ? 0 : sensor.cols()));
  kernels::multiply(kernels::product(model[C], model[A], work), x.factor, Op::plain,
                    factor.col_range(0, own));
  kernels::multiply(model[C], process, Op::plain, factor.col_range(own, process.cols()));
  add(-1.0, sensor, factor.col_range(factor.cols() - sensor.cols(), sensor.cols()));
  return {mean, factor, {}, 0.0, x.doubtful};
}

class Predictor {
 public:
  Predictor(const Filter& filter, const Filter::Trial& trial, const Belief& start)
      : trial_(trial),
        system_(trial.stepper.system()),
        work_(trial.work),
        before_(&start),
        time_(filter.sums().time),
        model_is_new_(filter.model_is_new()) {}

  [[nodiscard]] Notices notices() const { return {false, inaccurate_}; }

  void pass_over_step(ConstMatrixView u) {
    const Workspace::Frame frame(work_);
    require_step_fits();
    blind_step(u);
    trial_.belief = trial_.outcome.belief;
    before_ = &trial_.belief;
    ++time_;
  }

  Resolved readings_of_step(ConstMatrixView u) {
    const Model& model = system_.model();
    require_step_fits();
    if (!model.has(E) && system_.shape().d_after + before_->unknown_inputs == 0 && !before_->undetermined())
      return readings_after_plain_step(resolve(*before_, work_), system_, u, work_);
    blind_step(u);  // which also chooses the working model, and tells of contradictions
    return model.has(S) ? readings_as_states(u) : readings_of_outcome(u);
  }

  Resolved readings_of_observe(ConstMatrixView u) {
    const Model& model = system_.model();
    check_observe_fits(model, system_.shape(), before_->x_count(), before_->unknown_inputs);
    if (!model.has(H) && !before_->undetermined())
      return readings_of(resolve(*before_, work_), model, system_.noise(), u, work_);
    Extras extras;
    trial_.stepper.observe(*before_, without_readings(u), trial_.stepper, trial_.outcome, extras, work_);
    return readings_of_outcome(u);
  }

 private:
  void require_step_fits() const {
    check_step_fits(system_.model(), system_.shape(), before_->x_count(), before_->unknown_inputs);
  }

  Data without_readings(ConstMatrixView u) {
    const Shape& shape = system_.shape();
    const Vector y = work_.vector(shape.readings);
    std::fill(y.begin(), y.end(), std::numeric_limits<double>::quiet_NaN());
    const Vector packed = work_.vector(shape.readings + shape.inputs);
    copy(u, as_column(packed.part(shape.readings, u.rows())));
    return {y, packed, shape.readings, time_};
  }

  void blind_step(ConstMatrixView u) {
    const Workspace::Frame frame(work_);
    Extras extras;
    trial_.stepper.step(*before_, without_readings(u), model_is_new_, trial_.outcome, extras, work_);
    inaccurate_ |= trial_.outcome.inaccurate;
  }

  Resolved readings_of_outcome(ConstMatrixView u) {
    return readings_of(resolve(trial_.outcome.belief, work_), system_.working_model(), system_.noise(), u,
                       work_);
  }

  // The general step takes no weak directions.
  const Belief& folded_belief() {
    if (before_->weak.count() == 0) return *before_;
    const Workspace::Frame frame(work_);
    const Resolved resolved = resolve(*before_, work_);
    Belief& folded = trial_.belief;
    if (before_ != &folded) folded = *before_;
    folded.mean.assign(resolved.mean);
    folded.L.assign(square_factor(resolved, work_));
    folded.N.assign(resolved.N);
    folded.triangular = false;
    folded.weak.W.reshape(0, 0);
    inaccurate_ |= resolved.doubtful;
    return folded;
  }

  Resolved readings_as_states(ConstMatrixView u) {
    const Index n = system_.shape().after();
    const Index p = system_.shape().readings;
    const Belief& before = folded_belief();
    Equations equations = system_.step_equations(before.unknown_inputs, work_);
    equations.F = work_.beside(equations.F, work_.matrix(equations.rows(), p));
    for (Index i = 0; i < p; ++i) equations.F(equations.rows() - p + i, n + i) = -1.0;
    const ConstVector packed = without_readings(u).packed;
    Extras extras;
    general_step({equations, tracked(before.N, work_, tolerance::inherited_error)}, before,
                 {packed.part(0, p), packed, 0, time_}, false, trial_.outcome, extras, work_);
    const Belief& joint = trial_.outcome.belief;
    const ConstMatrixView factor = joint.L.view().row_range(n, p);
    const Tracked N = tracked(joint.N.view().row_range(n, p), work_, tolerance::inherited_error);
    return {joint.mean.view().row_range(n, p), factor, independent_columns(N, factor, work_)};
  }

  const Filter::Trial& trial_;
  System& system_;
  Workspace& work_;
  const Belief* before_;
  Index time_;
  bool model_is_new_;
  bool inaccurate_ = false;
};

}  // namespace

Notices predict(const Filter& filter, Index steps, ConstMatrixView u, const EstimateOut& out) {
  if (filter.shape().readings == 0) return {};
  return filter.with_trial([&](const Filter::Trial& trial) {
    // As an observe does, one that is predicted starts from the belief before any H∞ inflation.
    Predictor predictor(filter, trial, steps == 0 ? filter.last_outcome().belief : filter.belief());
    for (Index k = 0; k + 1 < steps; ++k) predictor.pass_over_step(u.col_range(k, 1));
    const ConstMatrixView last = u.col_range(u.cols() - 1, 1);
    const Resolved readings =
        steps == 0 ? predictor.readings_of_observe(last) : predictor.readings_of_step(last);
    if (!all_finite(readings.mean)) fail(Failure::overflow, "the prediction is beyond the range of a double");
    Notices notices = store_resolved(readings, out, trial.work);
    notices |= predictor.notices();
    return notices;
  });
}

}  // namespace dkf
