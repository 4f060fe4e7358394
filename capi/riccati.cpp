#include <dkf/riccati.h>

#include <optional>

#include "barrier.h"
#include "filter_handle.h"
#include "model_handle.h"
#include "solutions.h"

using namespace dkf;
using namespace dkf::capi;
using riccati::Method;
using riccati::SteadyState;

namespace {

struct Solver {
  Method method = Method::automatic;
  bool classical = false;
  std::optional<SteadyState> steady;
  Workspace work;

  void compute(const Model& model) {
    require_memory_for(model);
    steady = (classical ? riccati::solve_classical : riccati::steady_filter)(model, method, work);
  }
};

}  // namespace

struct dkf_are {
  Solver core;
};

namespace {

Method method_arg(int32_t method) {
  static_assert(static_cast<int>(Method::qz) == DKF_ARE_QZ &&
                static_cast<int>(Method::doubling) == DKF_ARE_DOUBLING);
  if (method < DKF_ARE_AUTO || method > DKF_ARE_DOUBLING) {
    fail(Failure::argument, "method is ", method, "; it must be a DKF_ARE_ constant");
  }
  return static_cast<Method>(method);
}

const SteadyState& solved(const dkf_are* solution) {
  const std::optional<SteadyState>& steady = required("solution", solution).core.steady;
  if (!steady) fail(Failure::unavailable, "solution holds nothing yet; call dkf_are_compute first");
  return *steady;
}

const SteadyState& solved_filter(const dkf_are* solution) {
  const SteadyState& steady = solved(solution);
  if (steady.classical) {
    fail(Failure::unavailable,
         "solution is that of the classical equation, which has a feedback but no filter");
  }
  return steady;
}

dkf_status solve_new(const dkf_model* model, int32_t method, bool classical, dkf_are** solution) {
  return guarded([&] {
    create("solution", solution, [&] {
      Solver solver{method_arg(method), classical, {}, {}};
      solver.compute(core(model));
      return solver;
    });
    return notices(solved(*solution).solution);
  });
}

dkf_status two_point(riccati::TwoPoint (*solve)(const Model&, Workspace&), const Model& model, Index size,
                     const char* name, int32_t layout, int64_t n, double* value, int64_t ldv,
                     double* transition, int64_t ldt) {
  const MatrixView value_out = symmetric_out(name, n, value, ldv, size);
  const MatrixOut transition_out("transition", layout, n, n, transition, ldt, size, size);
  Workspace work;
  const riccati::TwoPoint result = solve(model, work);
  copy(result.value, value_out);
  transition_out.store(result.transition);
  return notices(result.solution);
}

}  // namespace

dkf_status dkf_are_create(dkf_are** solution) {
  return guarded([&] { create("solution", solution, [] { return Solver(); }); });
}

void dkf_are_destroy(dkf_are* solution) { delete solution; }

dkf_status dkf_are_set_method(dkf_are* solution, int32_t method) {
  return guarded([&] { required("solution", solution).core.method = method_arg(method); });
}

dkf_status dkf_are_set_equation(dkf_are* solution, int32_t equation) {
  return guarded([&] {
    Solver& solver = required("solution", solution).core;
    if (equation != DKF_EQUATION_FILTER && equation != DKF_EQUATION_CLASSICAL) {
      fail(Failure::argument, "equation is ", equation, "; it must be a DKF_EQUATION_ constant");
    }
    solver.classical = equation == DKF_EQUATION_CLASSICAL;
  });
}

dkf_status dkf_are_compute(dkf_are* solution, const dkf_model* model) {
  return guarded([&] {
    required("solution", solution).core.compute(core(model));
    return notices(solved(solution).solution);
  });
}

dkf_status dkf_are_solve(const dkf_model* model, int32_t method, dkf_are** solution) {
  return solve_new(model, method, false, solution);
}

dkf_status dkf_are_solve_classical(const dkf_model* model, int32_t method, dkf_are** solution) {
  return solve_new(model, method, true, solution);
}

dkf_status dkf_are_count(const dkf_are* solution, int32_t which, int64_t* count) {
  return guarded([&] {
    const SteadyState& steady = solved(solution);
    int64_t& result = required("count", count);
    switch (which) {
      case DKF_COUNT_STATES:
        result = steady.shape.after();
        break;
      case DKF_COUNT_UNKNOWN_INPUTS:
        result = steady.shape.d_after;
        break;
      case DKF_COUNT_UNKNOWN_DIRECTIONS:
        result = steady.solution.N.cols();
        break;
      case DKF_COUNT_READINGS:
        result = steady.shape.readings;
        break;
      case DKF_COUNT_INPUTS:
        result = steady.shape.inputs;
        break;
      default:
        fail(Failure::argument, "which is ", which, "; it must be a DKF_COUNT_ constant that a solution has");
    }
  });
}

dkf_status dkf_are_covariance(const dkf_are* solution, int64_t n, double* P, int64_t ld) {
  return guarded([&] {
    const riccati::Solution& result = solved(solution).solution;
    copy(result.P, symmetric_out("P", n, P, ld, result.P.rows()));
    return notices(result);
  });
}

dkf_status dkf_are_transition(const dkf_are* solution, int32_t layout, int64_t n, double* transition,
                              int64_t ld) {
  return guarded([&] {
    const SteadyState& steady = solved(solution);
    store_matrix("transition", layout, n, n, transition, ld, steady.transition);
    return notices(steady.solution);
  });
}

dkf_status dkf_are_gain(const dkf_are* solution, int32_t layout, int64_t n, int64_t p, double* gain,
                        int64_t ld) {
  return guarded([&] {
    const SteadyState& steady = solved_filter(solution);
    store_matrix("gain", layout, n, p, gain, ld, steady.gain);
    return notices(steady.solution);
  });
}

dkf_status dkf_are_input_gain(const dkf_are* solution, int32_t layout, int64_t n, int64_t m,
                              double* input_gain, int64_t ld) {
  return guarded([&] {
    const SteadyState& steady = solved_filter(solution);
    store_matrix("input_gain", layout, n, m, input_gain, ld, steady.input_gain);
    return notices(steady.solution);
  });
}

dkf_status dkf_are_feedback(const dkf_are* solution, int32_t layout, int64_t m, int64_t n, double* feedback,
                            int64_t ld) {
  return guarded([&] {
    const SteadyState& steady = solved(solution);
    if (!steady.classical) fail(Failure::unavailable, "solution is that of a filter, which has no feedback");
    store_matrix("feedback", layout, m, n, feedback, ld, steady.gain);
    return notices(steady.solution);
  });
}

dkf_status dkf_are_unknown(const dkf_are* solution, int32_t layout, int64_t n, int64_t directions, double* N,
                           int64_t ld) {
  return guarded([&] { store_matrix("N", layout, n, directions, N, ld, solved(solution).solution.N); });
}

dkf_status dkf_are_poles(const dkf_are* solution, int64_t n, double* real, double* imag) {
  return guarded([&] {
    const SteadyState& steady = solved(solution);
    const Vector real_out = vector_out("real", n, real, steady.shape.after());
    const Vector imag_out = vector_out("imag", n, imag, steady.shape.after());
    store_parts(riccati::poles(steady), real_out, imag_out);
  });
}

dkf_status dkf_are_notices(const dkf_are* solution, int32_t* notices) {
  return guarded([&] { required("notices", notices) = capi::notices(solved(solution).solution); });
}

dkf_status dkf_are_method(const dkf_are* solution, int32_t* method) {
  return guarded(
      [&] { required("method", method) = static_cast<int32_t>(solved(solution).solution.method); });
}

dkf_status dkf_are_residual(const dkf_are* solution, double* residual) {
  return guarded([&] { required("residual", residual) = solved(solution).solution.quality.residual; });
}

dkf_status dkf_are_error(const dkf_are* solution, double* error) {
  return guarded([&] { required("error", error) = solved(solution).solution.quality.error; });
}

dkf_status dkf_filter_reset_steady(dkf_filter* filter, const dkf_are* solution, int64_t n, const double* x0) {
  return guarded([&] {
    Filter& target = core(filter);
    const SteadyState& steady = solved_filter(solution);
    require_size("x0", n, steady.shape.after());
    target.reset(riccati::steady_belief(steady, target.shape(), finite_vector_arg("x0", n, x0)));
    filter->stationary.reset();
  });
}

dkf_status dkf_two_point_forward(const dkf_model* model, int32_t layout, int64_t l, double* psi, int64_t ldp,
                                 double* transition, int64_t ldt) {
  return guarded([&] {
    return two_point(riccati::two_point_forward, core(model), core(model).shape().equations, "psi", layout, l,
                     psi, ldp, transition, ldt);
  });
}

dkf_status dkf_two_point_backward(const dkf_model* model, int32_t layout, int64_t n, double* theta,
                                  int64_t ldh, double* transition, int64_t ldt) {
  return guarded([&] {
    return two_point(riccati::two_point_backward, core(model), core(model).shape().x_after, "theta", layout,
                     n, theta, ldh, transition, ldt);
  });
}
