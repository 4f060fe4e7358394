#include "filter/filter.h"

#include "linalg/dense.h"
#include "linalg/error.h"

namespace dkf {
namespace {

inline void add_to(Sums& sums, const Outcome& outcome, bool advances) {
  const double residual = sums.residual + outcome.squares;
  if (!std::isfinite(residual))
    fail(Failure::overflow, "the step overflowed: the residual is beyond the range of a double");
  sums.time += advances ? 1 : 0;
  sums.residual = residual;
  sums.degrees_of_freedom += outcome.innovation.rows();
  sums.log_likelihood += log_density(outcome.log_constant, outcome.squares, outcome.innovation.rows());
  sums.inaccurate |= outcome.inaccurate;
  ++sums.paths[static_cast<std::size_t>(outcome.path)];
}

}  // namespace

Filter::Filter(const Model& model) : stepper_(model, &kernels::best(), work_) {
  reset(no_prior(shape().x_before, shape().d_before));
}

Filter::Filter(const Filter& other, bool with_history)
    : stepper_(other.stepper_),
      states_{other.state(), {}},
      steady_(other.steady_),
      allow_steady_(other.allow_steady_),
      history_(with_history ? other.history_ : std::nullopt),
      signal_(other.signal_) {
  reserve(shape(), belief().states());
}

void Filter::reserve(const Shape& shape, Index states) {
  if (!reserves_ahead(shape)) return;
  states = std::max({states, shape.before(), shape.after()});
  stepper_.reserve(shape, states, work_);
  steady_.reserve(shape, states);
  saved_steady_.reserve(shape, states);
  for (State* each : {&state(), &spare(), &saved_}) {
    Stepper::reserve(shape, states, each->outcome);
    each->inflation.reserve(states);
  }
}

void Filter::reset(ConstVector x0, ConstMatrixView P0) { reset(prior(x0, P0, shape().d_before, work_)); }

Progress Filter::progress() const {
  return {state().outcome.belief, state().inflated ? std::optional(state().inflation) : std::nullopt, sums()};
}

void Filter::resume(const Progress& progress) {
  reserve(shape(), progress.belief.states());
  State& next = spare();
  next.outcome.belief = progress.belief;
  next.outcome.innovation.reshape(0, 1);
  next.outcome.inaccurate = false;
  next.inflated = progress.inflated.has_value();
  if (progress.inflated) next.inflation = *progress.inflated;
  next.sums = progress.sums;
  next.model_is_new = false;
  if (history_) History(history_->lag(), progress.sums.time, progress.belief).swap(*history_);
  steady_.forget();
  present_ = 1 - present_;
}

void Filter::set_model(const Model& model) {
  const System::Change change = stepper_.system().prepare(model, work_);
  if (change.resized) reserve(model.shape(), belief().states());
  if (model.has(Part::G) && belief().unknown_inputs == 0 && model[Part::G].cols() > 0) {
    Model widening = sensor_model(Matrix(0, belief().states()), {});
    widening.define(Part::H, 0, model[Part::G].cols());
    Stepper stepper(widening, nullptr, work_);
    observe_by(stepper, {}, {}, Inflation::as_before);
  }
  stepper_.replace_model(model, change);
  if (change.parts.any()) steady_.forget();
  state().model_is_new = true;
}

void Filter::allow_steady(bool allow) {
  allow_steady_ = allow;
  if (!allow) steady_.forget();
}

void Filter::set_kernels(const kernels::Set* kernels) { stepper_.set_kernels(kernels); }

void Filter::keep_history(Index lag) {
  if (lag == 0) {
    history_.reset();
    return;
  }
  if (!history_) history_.emplace(lag, sums().time, state().outcome.belief);
  history_->set_lag(lag);
  steady_.forget();
}

void Filter::set_signal(double gamma, ConstMatrixView Lz, ConstMatrixView W) {
  spare_signal_.set(gamma, Lz, W, work_);
  if (signal_) {
    std::swap(*signal_, spare_signal_);
  } else {
    signal_ = spare_signal_;
  }
  set_gamma(gamma);
}

void Filter::set_gamma(double gamma) {
  if (signal_) signal_->set_gamma(gamma);
  if (inflates()) steady_.forget();
}

const History& Filter::history() const {
  refuse_under_hinfinity("smoothing");
  if (!history_)
    fail(Failure::unavailable, "the filter keeps no history; call dkf_filter_keep_history before its steps");
  return *history_;
}

const Signal& Filter::signal() const {
  if (!signal_)
    fail(Failure::unavailable, "the filter has no H-infinity signal; call dkf_filter_set_hinfinity first");
  return *signal_;
}

void Filter::refuse_under_hinfinity(const char* what) const {
  if (!sums().under_hinfinity) return;
  fail(Failure::unavailable, what,
       " has no meaning under H-infinity: a finite gamma has shaped this filter's estimates");
}

inline Data Filter::pack(const Shape& shape, ConstVector y, ConstVector u, bool inputs_optional) {
  const Index missing = check_data(shape, y, u, inputs_optional);
  if (missing == 0 && shape.inputs == 0) return {y, y, 0, sums().time};
  const Vector packed(work_.take(y.size() + shape.inputs), y.size() + shape.inputs);
  for (Index i = 0; i < y.size(); ++i) packed[i] = std::isnan(y[i]) ? 0.0 : y[i];
  for (Index i = 0; i < shape.inputs; ++i) packed[y.size() + i] = u.empty() ? 0.0 : u[i];
  return {y, packed, missing, sums().time};
}

inline bool Filter::try_steady_step(const Data& data) {
  State& present = state();
  Outcome& next = spare().outcome;
  const kernels::Set* set = stepper_.kernels();
  if (!steady_.step(set != nullptr ? *set : kernels::plain, present.outcome.belief, data, next)) return false;
  add_to(present.sums, next, true);
  present.outcome.belief.mean.swap(next.belief.mean);
  present.outcome.innovation.swap(next.innovation);
  present.model_is_new = false;
  return true;
}

Notices Filter::step(ConstVector y, ConstVector u, Matrix* response) {
  const Workspace::Frame frame(work_);
  const Data data = pack(shape(), y, u, false);
  if (steady_.reached() && data.missing == 0 && response == nullptr && try_steady_step(data)) return {};
  full_step(data, response);
  return {false, last_outcome().inaccurate};
}

void Filter::full_step(const Data& data, Matrix* response) {
  const Belief& before = belief();
  if (before.states() != shape().before() || before.unknown_inputs != shape().d_before) {
    check_step_fits(stepper_.system().model(), shape(), before.x_count(), before.unknown_inputs);
  }

  const bool watched = allow_steady_ && data.missing == 0 && !history_ && !inflates() && !steady_.reached();
  Extras& extras = extras_;
  extras.wants_link = history_.has_value();
  extras.wants_response = response != nullptr || (watched && steady_.wants_response());
  extras.response = {};
  Outcome& outcome = spare().outcome;
  stepper_.step(before, data, state().model_is_new, outcome, extras, work_);
  if (extras.checked) extras.response = {};
  finish(true, inflates());
  if (response != nullptr) response->assign(extras.response);
  if (watched) steady_.watch(before, outcome, extras.response, work_);
  commit(true, stepper_.system(), data, extras.link);
  if (!watched) steady_.forget();
}

Notices Filter::observe(ConstVector y, ConstVector u) {
  return observe_by(stepper_, y, u, Inflation::by_signal);
}

Notices Filter::observe(const Model& sensors, ConstVector y) {
  Stepper stepper(sensors, stepper_.kernels(), work_);
  return observe_by(stepper, y, {}, Inflation::by_signal);
}

// It starts from the belief before any inflation, so that z(k) does not count twice.
Notices Filter::observe_by(Stepper& stepper, ConstVector y, ConstVector u, Inflation inflation) {
  const Workspace::Frame frame(work_);
  System& system = stepper.system();
  const Belief& before = state().outcome.belief;
  const Data data = pack(system.shape(), y, u, !system.model().has(Part::D));
  check_observe_fits(system.model(), system.shape(), before.x_count(), before.unknown_inputs);
  Extras extras{history_.has_value()};
  stepper.observe(before, data, stepper_, spare().outcome, extras, work_);
  finish(false, inflates() && (inflation == Inflation::by_signal || state().inflated));
  commit(false, system, data, extras.link);
  steady_.forget();
  return {false, last_outcome().inaccurate};
}

// Completes the spare state around its outcome.
inline void Filter::finish(bool advances, bool inflate) {
  State& next = spare();
  next.sums = sums();
  add_to(next.sums, next.outcome, advances);
  next.model_is_new = !advances && state().model_is_new;
  next.inflated = inflate;
  if (!inflate) return;
  signal().inflate(next.outcome.belief, next.sums.time, next.inflation, work_);
  next.sums.under_hinfinity = true;
}

inline void Filter::commit(bool advances, System& system, const Data& data, const Link& link) {
  if (history_) history_->append(advances, system.snapshot(), data, spare().outcome.belief, link);
  present_ = 1 - present_;
}

Filter::Transaction::Transaction(Filter& filter) : filter_(filter) {
  filter.saved_ = filter.state();
  filter.saved_steady_ = filter.steady_;
  if (!filter.history_) return;
  records_ = filter.history_->records().size();
  if (filter.history_->lag() != History::unbounded) bounded_history_ = filter.history_;
}

Filter::Transaction::~Transaction() {
  if (kept_) return;
  std::swap(filter_.state(), filter_.saved_);
  std::swap(filter_.steady_, filter_.saved_steady_);
  if (bounded_history_) {
    filter_.history_->swap(*bounded_history_);
  } else if (filter_.history_) {
    filter_.history_->truncate(records_);
  }
}

}  // namespace dkf
