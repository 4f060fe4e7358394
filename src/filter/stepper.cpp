#include "filter/stepper.h"

#include "filter/direct_step.h"
#include "filter/exact.h"
#include "filter/general_step.h"
#include "linalg/dense.h"
#include "linalg/householder.h"
#include "model/resolution.h"

namespace dkf {
namespace {

inline bool made_for(const Plan& plan, const Belief& belief, bool linked) {
  return plan.made && plan.before == belief.states() && plan.N.cols() == belief.N.cols() &&
         (belief.N.cols() == 0 || (plan.linked == linked && identical(plan.N, belief.N)));
}

bool drops_exactly_the_missing(const Plan& plan, ConstVector y) {
  return std::equal(y.begin(), y.end(), plan.reading_rows.begin(),
                    [](double reading, Index row) { return std::isnan(reading) == (row == Plan::dropped); });
}

bool knows_nothing(const Belief& belief) { return belief.N.cols() == belief.states() && belief.states() > 0; }

// What an exact observe established must be told from rounding for as long as L stays singular.
[[gnu::noinline]] void finish_plain(const Belief& before, const Data& data, Outcome& outcome, Extras& extras,
                                    Workspace& work) {
  if (outcome.path == Path::tuned && !before.rounding.empty() && !outcome.belief.drift.empty())
    carry_rounding(extras.array, before, data, outcome.belief, work);
  if (!extras.wants_response) return;
  const Index rows = outcome.innovation.rows() + outcome.belief.states();
  const MatrixView response = work.copy_of(extras.array.KY.value);
  substitute(extras.array.gains, response);
  extras.response = response.row_range(0, rows);
  extras.offset_response = response.row_range(rows, response.rows() - rows);
}

inline void prepare_plain(const Belief& before, Outcome& outcome, Extras& extras) {
  extras.wants_array = extras.wants_response || before.weak.count() > 0 || !before.rounding.empty();
  extras.checked = false;
  outcome.clear_notices();
  outcome.belief.weak.W.reshape(0, 0);
  outcome.belief.deferred = {};
}

// The outcome comes with its own step's share. If only some of the directions are seen, the others are taken
// to have had that share at every step.
void carry_deferred(const Belief& before, bool seen, bool advances, Outcome& outcome) {
  Deferred& after = outcome.belief.deferred;
  const double own = after.sum;
  after = before.deferred;
  if (seen || (advances && own == 0.0)) outcome.log_constant += std::exchange(after.sum, 0.0);
  if (!advances) return;
  if (after.sum == 0.0) {
    after.sum = static_cast<double>(after.steps) * own;
    outcome.log_constant -= after.sum;
  }
  after = own == 0.0 ? Deferred{} : Deferred{after.sum + own, after.steps + 1};
}

}  // namespace

Stepper::Stepper(const Model& model, const kernels::Set* kernels, Workspace& work)
    : system_(model, work), kernels_(kernels) {}

Stepper::Stepper(const Stepper& other)
    : system_(other.system_),
      kernels_(other.kernels_),
      plan_(other.plan_),
      gap_plan_(other.gap_plan_),
      prediction_(other.prediction_),
      observation_(other.observation_),
      changed_since_prediction_(other.changed_since_prediction_),
      changed_since_observation_(other.changed_since_observation_) {
  for (Plan* plan : {&plan_, &gap_plan_, &prediction_, &observation_}) plan->bind();
}

void Stepper::reserve(const Room& room, Workspace& work) {
  const Shape& shape = room.shape;
  system_.reserve(shape);
  for (Plan* plan : {&plan_, &gap_plan_})
    plan->reserve(shape, room.states, room.all ? room.states : shape.d_after, true);
  for (Plan* plan : {&prediction_, &observation_}) plan->reserve(shape, room.states, 0, false);
  room.reserve(predicted_);
  work.reserve(room.scratch);
  if (!room.all) return;
  opened_.reserve(room.states);
  opened_.weak.reserve(room.states, 3 * room.states);
}

void Stepper::forget_plans(Parts changed, bool resized) noexcept {
  plan_.made = gap_plan_.made = false;
  if (resized) prediction_.made = observation_.made = false;
  changed_since_prediction_.add(changed);
  changed_since_observation_.add(changed);
}

void Stepper::replace_model(const Model& model, System::Change change) noexcept {
  if (!change.parts.any()) return;
  forget_plans(change.parts, change.resized || system_.cleans());
  system_.replace(model, change);
}

inline void Stepper::choose_working_model(const Belief& before, Workspace& work) {
  if (system_.choose_working_model(before.diffuse(), work)) forget_plans({}, true);
}

void Stepper::step(const Belief& before, const Data& data, bool model_is_new, Outcome& outcome,
                   Extras& extras, Workspace& work) {
  choose_working_model(before, work);
  const bool settled = before.N.cols() == 0 || (made_for(plan_, before, extras.wants_link) && plan_.usable);
  if (settled && before.weak.count() == 0 && data.time > 0)
    return plain_step(before, data, model_is_new, Start::later, outcome, extras, work);
  step_with_start(before, data, model_is_new, outcome, extras, work);
}

// Unknown inputs leave as many directions unknown as each step determines, and the plan takes care of those.
bool Stepper::would_determine(const Belief& before, const Data& data, bool linked, bool model_is_new,
                              Workspace& work) {
  if (before.N.cols() == 0) return false;
  if (knows_nothing(before) || (data.time == 0 && before.N.cols() > before.unknown_inputs)) {
    const Shape& shape = system_.shape();
    return shape.rows() - data.missing > shape.x_after || (!system_.ordinary() && !system_.regular(work));
  }
  if (whole_plan(before, linked, model_is_new, work).unknown_after >= before.N.cols()) return false;
  return data.missing == 0 || gap_plan(before, data.y, linked, work).unknown_after < before.N.cols();
}

void Stepper::step_with_start(const Belief& before, const Data& data, bool model_is_new, Outcome& outcome,
                              Extras& extras, Workspace& work) {
  Split split{};
  bool undisturbed = false;
  const bool first = data.time == 0 && knows_nothing(before) && system_.regular(work);
  const bool same_size = before.states() == system_.shape().after();
  const bool determines = would_determine(before, data, extras.wants_link, model_is_new, work);
  // Which directions the first step takes to zero is not left to rounding, even if it has no readings.
  if (determines || (first && same_size && system_.hidden(before.unknown_inputs, {}, work).vanishing() > 0)) {
    if (same_size) {
      // What only a gap hides is safest in N, but mixed there with a mode that is hidden for good, it would
      // take that along when it is seen.
      const HiddenSubspace& always = system_.hidden(before.unknown_inputs, {}, work);
      const HiddenSubspace& hidden = always.has_lasting_modes() || !determines
                                         ? always
                                         : system_.hidden(before.unknown_inputs, data.y, work);
      const bool unseen = data.time == 0 && !knows_nothing(before) && always.recognize(before.N, work).hidden;
      if (!unseen) split = split_unknown(hidden, before.N, work);
      undisturbed = hidden.complete();
    } else {
      split =
          split_unknown(tracked(system_.step_equations(before.unknown_inputs, work).K, work), before.N, work);
    }
  }
  const bool weak = data.time == 0 || before.weak.count() + split.seen.size() > 0;
  around(
      before, data, split, first ? &system_ : nullptr, undisturbed,
      {system_, weak ? system_.resolution(work) : ConstVector(), true, model_is_new},
      [&](const Belief& from) {
        // What is hidden from every reading needs no special first step.
        const bool from_nothing = data.time == 0 && knows_nothing(before) &&
                                  (knows_nothing(from) || (data.missing > 0 && from.N.cols() > 0));
        const Start start = data.time > 0 ? Start::later : from_nothing ? Start::from_nothing : Start::first;
        plain_step(from, data, model_is_new, start, outcome, extras, work);
      },
      outcome, extras, work);
}

// What stays unknown must be hidden from these sensors and from the filter's own, which later steps hold it
// to.
Split Stepper::split_for_observe(const Belief& before, Tracked sensors, Workspace& work) {
  choose_working_model(before, work);
  const Shape& shape = system_.shape();
  const Index n = before.states();
  const bool fits = shape.before() == n && shape.after() == n && shape.d_before == before.unknown_inputs;
  if (!fits || shape.readings == 0) return split_unknown(tracked(work.identity(n), work), before.N, work);
  const HiddenSubspace& hidden = system_.hidden(before.unknown_inputs, {}, work);
  if (is_identity(before.N)) return split_unknown(hidden, sensors, work);
  const Tracked own = hidden.constraints(work);
  const Tracked both = tracked_zeros(own.rows() + sensors.rows(), n, work);
  copy(own, both.row_range(0, own.rows()));
  copy(sensors, both.row_range(own.rows(), sensors.rows()));
  return split_unknown(both, before.N, work);
}

void Stepper::observe(const Belief& before, const Data& data, Stepper& dynamics, Outcome& outcome,
                      Extras& extras, Workspace& work) {
  choose_working_model(before, work);
  if (before.N.cols() + before.weak.count() == 0 && data.time > 0)
    return plain_observe(before, data, false, outcome, extras, work);
  const Index n = before.states();
  const Equations equations =
      without_missing(system_.observe_equations(n, before.unknown_inputs, work), data.y, work);
  const Tracked sensors = tracked(equations.F.block(n, 0, equations.readings, n), work);
  const bool sees =
      !is_zero(product(sensors, tracked(before.N, work, tolerance::inherited_error), work).value);
  const Vector resolution = work.vector(equations.F.cols());
  find_resolution(equations, resolution, work);
  dynamics.choose_working_model(before, work);
  const Split split = sees ? dynamics.split_for_observe(before, sensors, work) : Split{};
  around(
      before, data, split, nullptr, false, {dynamics.system_, resolution, false, false},
      [&](const Belief& from) {
        plain_observe(from, data, sees && split.seen.empty(), outcome, extras, work);
      },
      outcome, extras, work);
}

template <class Take>
void Stepper::around(const Belief& before, const Data& data, const Split& split, const System* first,
                     bool undisturbed, const WeakContext& context, Take take, Outcome& outcome,
                     Extras& extras, Workspace& work) {
  const bool widen = data.time == 0 && is_wide(before.L, context.resolution, work);
  const bool splits = !split.seen.empty() || split.vanishing > 0;
  if (!splits && !widen) {
    take(before);
    carry_deferred(before, outcome.belief.N.cols() < before.N.cols(), context.advances, outcome);
    if (before.weak.count() > 0)
      finish_weak_step(before, before.weak.rank(), data, context, outcome, extras, work);
    return;
  }
  const Opening opening = open(before, splits ? split : no_split(before.N.cols(), work), widen, first,
                               extras.wants_link, data.time, opened_, work);
  opened_.weak.undisturbed = undisturbed && before.weak.count() == 0;
  take(opened_);
  carry_deferred(before, !split.seen.empty(), context.advances, outcome);
  if (opened_.weak.count() > 0)
    finish_weak_step(opened_, before.weak.rank(), data, context, outcome, extras, work);
  // As in WeakPart, a volume is left out if rounding has made its directions dependent.
  if (std::isfinite(opening.log_jacobian)) {
    outcome.log_constant += opening.log_jacobian;
  } else {
    outcome.inaccurate = true;
  }
  if (!extras.wants_link) return;
  extras.link = link_through(opening, extras.link, before.states(), outcome.belief.weak.count(), work);
  if (extras.wants_response)
    extras.offset_response = kernels::product(opening.latents, extras.offset_response, work);
}

inline void Stepper::plain_step(const Belief& before, const Data& data, bool model_is_new, Start start,
                                Outcome& outcome, Extras& extras, Workspace& work) {
  prepare_plain(before, outcome, extras);
  outcome.belief.unknown_inputs = system_.shape().d_after;
  // Where squares have failed they are tried again now and then.
  constexpr Index retry = 16;
  const bool due = !before.graded || data.time % retry == 0;
  using enum Extras::Squares;
  extras.squares = due && !extras.wants_link && !extras.wants_every_digit ? allowed : barred;
  if (kernels_ == nullptr || start == Start::from_nothing ||
      !try_planned_step(before, data, model_is_new, outcome, extras, work)) {
    const Problem problem = system_.step_problem(before.unknown_inputs, before.N, data.y, start, work);
    general_step(problem, before, data, !before.rounding.empty() && !problem.equations.definite, outcome,
                 extras, work);
  }
  outcome.belief.graded = !due || extras.squares == failed;
  if (extras.wants_array) finish_plain(before, data, outcome, extras, work);
}

void Stepper::plain_observe(const Belief& before, const Data& data, bool sees_unknown, Outcome& outcome,
                            Extras& extras, Workspace& work) {
  prepare_plain(before, outcome, extras);
  outcome.belief.graded = before.graded;
  const Index gained = before.unknown_inputs == 0 ? system_.model()[Part::H].cols() : 0;
  outcome.belief.unknown_inputs = before.unknown_inputs + gained;
  const bool track_rounding = !before.rounding.empty();
  if (kernels_ == nullptr || gained > 0 || sees_unknown || (track_rounding && before.drift.empty()) ||
      !try_planned_observe(before, data, outcome, extras, work)) {
    Problem problem = system_.observe_problem(before.unknown_inputs, before.N, data.y, work);
    problem.known.untouched = gained == 0 && !sees_unknown;
    general_step(problem, before, data, track_rounding, outcome, extras, work);
    // At time 0 no rounding has gathered, and the sample of it will do until an equation is redundant.
    if (data.time == 0 && !track_rounding) outcome.belief.rounding.reshape(0, 0);
  }
  if (extras.wants_array) finish_plain(before, data, outcome, extras, work);
}

inline bool Stepper::try_planned_step(const Belief& before, const Data& data, bool model_is_new,
                                      Outcome& outcome, Extras& extras, Workspace& work) {
  if ((model_is_new || system_.has_many_sensors()) &&
      try_without_reduction(before, data, outcome, extras, work))
    return true;
  // The first step from no prior mostly changes the unknown directions, and its plan would be of no use.
  if (data.time == 0 && before.N.cols() > before.unknown_inputs) return false;
  Plan& whole = whole_plan(before, extras.wants_link, model_is_new, work);
  if (data.missing == 0)
    return whole.usable && try_tuned_step(whole, *kernels_, before, data, outcome, extras, work);
  const Fit fit = whole.usable ? fit_of(whole, data.y) : Fit::none;
  if (fit == Fit::skips) return try_tuned_step(whole, *kernels_, before, data, outcome, extras, work);
  if (fit == Fit::integrates && !extras.wants_array &&
      try_tuned_step(whole, *kernels_, before, data, outcome, extras, work))
    return true;
  Plan& plan = gap_plan(before, data.y, extras.wants_link, work);
  return plan.usable && try_tuned_step(plan, *kernels_, before, data, outcome, extras, work);
}

// Weak directions and exact equations are judged by the terms that a quick plan lacks.
inline Plan& Stepper::whole_plan(const Belief& before, bool linked, bool model_is_new, Workspace& work) {
  const bool one_off =
      model_is_new && before.weak.count() == 0 && before.rounding.empty() && system_.definite();
  if (!made_for(plan_, before, linked) || plan_.one_off != one_off)
    make_whole_plan(before, linked, one_off, work);
  return plan_;
}

const Plan& Stepper::plan_for(const Belief& before, Workspace& work) {
  choose_working_model(before, work);
  return whole_plan(before, false, false, work);
}

void Stepper::make_whole_plan(const Belief& before, bool linked, bool one_off, Workspace& work) {
  const Workspace::Frame frame(work);
  if (!one_off || !plan_quickly(system_, before.N, linked, plan_, work))
    plan_step(system_, before.unknown_inputs, before.N, work.vector(system_.shape().readings), linked, plan_,
              work);
  plan_.one_off = one_off;
}

Plan& Stepper::gap_plan(const Belief& before, ConstVector y, bool linked, Workspace& work) {
  if (!made_for(gap_plan_, before, linked) || !drops_exactly_the_missing(gap_plan_, y))
    plan_step(system_, before.unknown_inputs, before.N, y, linked, gap_plan_, work);
  return gap_plan_;
}

// For E = I and no S the model's own matrices serve: in one step by squares, or else as a prediction and then
// an observe.
bool Stepper::try_without_reduction(const Belief& before, const Data& data, Outcome& outcome, Extras& extras,
                                    Workspace& work) {
  const Shape& shape = system_.shape();
  if (!system_.ordinary() || system_.model().has(Part::S) || extras.wants_link || !before.rounding.empty() ||
      shape.d_after + before.unknown_inputs + before.N.cols() > 0 ||
      system_.noise().sensor.rank < shape.readings)
    return false;
  // Without noise of its own a state may cancel to rounding, but only from a singular L.
  const bool cannot_cancel = system_.definite() || (data.time > 0 && before.drift.empty());
  if (extras.squares == Extras::Squares::allowed && !extras.wants_array && !system_.has_many_sensors() &&
      cannot_cancel && std::min(shape.equations, shape.x_before) > 0) {
    if (try_direct_step(system_, *kernels_, before, data, outcome, work)) return true;
    extras.squares = Extras::Squares::failed;
  }
  plan_prediction(system_, std::exchange(changed_since_prediction_, {}), prediction_, work);
  if (!try_tuned_step(prediction_, *kernels_, before, {{}, data.packed, 0, data.time}, predicted_, no_extras_,
                      work) ||
      !try_planned_observe(predicted_.belief, data, outcome, extras, work)) {
    return false;
  }
  if (extras.wants_array) {
    const Index n = prediction_.states;
    const Index given = data.packed.size();
    const ConstMatrixView first = prediction_.KY.view().row_range(prediction_.first(), n);
    const Tracked second = extras.array.KY;
    extras.array.KY = {kernels::product(second.value.col_range(0, n), first, work),
                       kernels::product(second.terms.col_range(0, n), work.abs_of(first), work)};
    add(1.0, second.value.col_range(n, given), extras.array.KY.value.col_range(before.states(), given));
  }
  return true;
}

inline bool Stepper::try_planned_observe(const Belief& before, const Data& data, Outcome& outcome,
                                         Extras& extras, Workspace& work) {
  if (system_.noise().sensor.rank < system_.shape().readings) return false;
  if (system_.has_many_sensors() && !extras.wants_link && !extras.wants_array && before.drift.empty() &&
      before.states() == system_.shape().x_after &&
      try_observe_in_turn(system_, *kernels_, before, data, outcome, work))
    return true;
  plan_observe(system_, before.states(), std::exchange(changed_since_observation_, {}), observation_, work);
  return try_tuned_step(observation_, *kernels_, before, data, outcome, extras, work);
}

}  // namespace dkf
