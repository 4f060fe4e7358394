#include <array>
#include <vector>

#include "capi/calls.h"

namespace support {
namespace {

using enum Arguments::Freedom;

dkf_estimator* estimator(Arguments& a, const World& w) {
  return a.handle<dkf_estimator>("estimator", w.estimator);
}
dkf_sparse_model* sparse(Arguments& a, const World& w) {
  return a.handle<dkf_sparse_model>("model", w.sparse);
}
dkf_nonlinear_model* nonlinear(Arguments& a, const World& w) {
  return a.handle<dkf_nonlinear_model>("model", w.nonlinear);
}
dkf_estimator** created(Arguments& a, const char* name) { return a.created(name, dkf_estimator_destroy); }
const int64_t* starts(Arguments& a) { return a.handle("starts", counting.data()); }
const int64_t* indices(Arguments& a) { return a.handle("indices", counting.data()); }

constexpr std::array<int32_t, 3> hubers{DKF_LOSS_HUBER, DKF_LOSS_HUBER, DKF_LOSS_HUBER};

std::vector<Call> model_calls() {
  return {
      READS(dkf_sparse_model_create, a.created("model", dkf_sparse_model_destroy)),
      CHANGES(dkf_sparse_model_set, sparse(a, w), a.constant("which", DKF_MATRIX_E), a.layout(),
              a.count("E", n), a.count("E", n), starts(a), a.size("E", n), indices(a),
              a.in("E|values", inputs().x)),
      CHANGES(dkf_sparse_model_unset, sparse(a, w), a.constant("which", DKF_MATRIX_E)),
      READS(dkf_nonlinear_model_create, a.count("n", n), a.created("model", dkf_nonlinear_model_destroy)),
      CHANGES(dkf_nonlinear_model_set_transition, nonlinear(a, w), a.handle("transition", sine_transition),
              nullptr, a.layout()),
      CHANGES(dkf_nonlinear_model_set_equations, nonlinear(a, w), a.count("l", n),
              a.handle("equations", sine_equations), nullptr, a.layout()),
      CHANGES(dkf_nonlinear_model_set_sensor, nonlinear(a, w), a.count("p", p),
              a.handle("sensor", cubic_sensor), nullptr, a.layout()),
      CHANGES(dkf_nonlinear_model_set_pattern, nonlinear(a, w), a.constant("which", DKF_JACOBIAN_SENSOR),
              a.layout(), a.count("pattern", p), a.size("pattern", n), starts(a), a.size("pattern", p),
              indices(a)),
      CHANGES(dkf_nonlinear_model_set_noise, nonlinear(a, w), a.constant("which", DKF_MATRIX_Q),
              a.size("Q", n, may_differ), a.in("Q", inputs().P), a.ld("Q", n)),
      CHANGES(dkf_nonlinear_model_set_sparse_noise, nonlinear(a, w), a.constant("which", DKF_MATRIX_Q),
              a.count("Q", n), starts(a), a.size("Q", n), indices(a), a.in("Q|values", inputs().x)),
      READS(dkf_nonlinear_model_check, nonlinear(a, w), 1, a.size("x", n), a.in("x", inputs().x),
            a.in("before", inputs().x), a.size("y", p), a.in("y", inputs().value, may_be_nan),
            a.count("u", m), a.in("u", inputs().value)),
  };
}

std::vector<Call> setting_calls() {
  return {
      READS(dkf_estimator_create, a.handle<dkf_model>("model", w.model), created(a, "estimator")),
      READS(dkf_estimator_create_sparse, sparse(a, w), created(a, "estimator")),
      READS(dkf_estimator_create_nonlinear, nonlinear(a, w), created(a, "estimator")),
      READS(dkf_estimator_clone, estimator(a, w), created(a, "copy")),
      CHANGES(dkf_estimator_reset, estimator(a, w), a.size("x0", n), a.in("x0", inputs().x, may_be_null),
              a.in("P0", inputs().P, may_be_null), a.ld("P0", n)),
      CHANGES(dkf_estimator_reset_sparse, estimator(a, w), a.size("x0", n),
              a.in("x0", inputs().x, may_be_null), starts(a), a.size("P0", n), indices(a),
              a.in("P0|values", inputs().x)),
      CHANGES(dkf_estimator_set_model, estimator(a, w), a.handle<dkf_model>("model", w.other)),
      CHANGES(dkf_estimator_set_sparse_model, estimator(a, w), sparse(a, w)),
      CHANGES(dkf_estimator_set_nonlinear_model, estimator(a, w), nonlinear(a, w),
              a.constant("everywhere", 1)),
      CHANGES(dkf_estimator_set_window, estimator(a, w), a.count("length", 3)),
      CHANGES(dkf_estimator_set_arrival, estimator(a, w), a.constant("wanted", 1)),
      CHANGES(dkf_estimator_set_iterations, estimator(a, w), a.count("most", 1)),
      CHANGES(dkf_estimator_set_tolerance, estimator(a, w), a.positive("tolerance", 0.1)),
      CHANGES(dkf_estimator_set_monitor, estimator(a, w), nullptr, nullptr),
      CHANGES(dkf_estimator_set_bounds, estimator(a, w), a.size("bounds", n), nullptr, inputs().x.data()),
      CHANGES(dkf_estimator_set_losses, estimator(a, w), a.constant("which", DKF_MATRIX_Q),
              a.size("losses", n, may_be_zero), a.handle("kinds", hubers.data()),
              a.in("parameters", inputs().ones)),
      CHANGES(dkf_estimator_restore, estimator(a, w), a.count("stored", w.progress.size()),
              a.handle("stored", w.progress.data())),
  };
}

std::vector<Call> solving_calls() {
  return {
      CHANGES(dkf_estimator_step, estimator(a, w), a.size("y", p), a.in("y", inputs().value, may_be_nan),
              a.count("u", m), a.in("u", inputs().value)),
      CHANGES(dkf_estimator_observe, estimator(a, w), a.size("y", p), a.in("y", inputs().value, may_be_nan),
              a.count("u", m), a.in("u", inputs().value)),
      READS(dkf_estimator_solve, estimator(a, w), a.count("steps", 2), a.size("y", p),
            a.in("y", w.y, may_be_nan), a.count("u", m), a.in("u", w.u), a.size("guess", n),
            a.in("guess", inputs().P, may_be_null), created(a, "solution")),
      READS(dkf_estimator_count, estimator(a, w), a.constant("which", DKF_ESTIMATOR_DEGREES_OF_FREEDOM),
            a.integer<int64_t>("count")),
      READS(dkf_estimator_state, estimator(a, w), a.size("x", n), a.out("x")),
      READS(dkf_estimator_variances, estimator(a, w), a.size("variances", n), a.out("variances")),
      READS(dkf_estimator_get, estimator(a, w), a.constant("which", DKF_WINDOW_ACTIVE),
            a.size("count", 3, may_be_zero), a.size("values", n), a.out("values")),
      READS(dkf_estimator_get, estimator(a, w), DKF_WINDOW_STANDARDIZED, a.size("count", 2, may_be_zero),
            a.size("values", p), a.out("values")),
      READS(dkf_estimator_covariance, estimator(a, w), a.size("P|states", n, may_be_zero), nullptr, nullptr,
            a.out("P"), a.ld("P", n)),
      READS(dkf_estimator_cost, estimator(a, w), a.out("cost")),
      READS(dkf_estimator_miss, estimator(a, w), a.out("miss")),
      READS(dkf_estimator_store, estimator(a, w), a.size("stored", w.progress.size()), a.out("stored")),
  };
}

}  // namespace

std::vector<Call> estimator_calls() {
  std::vector<Call> all = model_calls();
  for (const auto& more : {setting_calls(), solving_calls()}) all.insert(all.end(), more.begin(), more.end());
  return all;
}

}  // namespace support
