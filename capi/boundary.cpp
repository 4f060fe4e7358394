#include <dkf/boundary.h>

#include "boundary/solver.h"
#include "filter_handle.h"
#include "model_handle.h"
#include "trajectory_handle.h"

using namespace dkf;
using namespace dkf::capi;

struct dkf_boundary {
  boundary::TwoPointProblem core;
};

namespace {

template <class Handle>
auto& problem_of(Handle* handle) {
  return required("boundary", handle).core;
}

Index count_of(const boundary::TwoPointProblem& problem, int32_t which) {
  switch (which) {
    case DKF_COUNT_STATES:
      return problem.size().total();
    case DKF_COUNT_UNKNOWN_INPUTS:
      return problem.size().d;
    case DKF_COUNT_EQUATIONS:
      return problem.shape().equations;
    case DKF_COUNT_READINGS:
      return problem.shape().readings;
    case DKF_COUNT_INPUTS:
      return problem.shape().inputs;
    case DKF_COUNT_NEXT_STATES:
      return problem.shape().after();
    case DKF_COUNT_TIME:
      return problem.time();
    case DKF_COUNT_HISTORY_BYTES:
      return problem.bytes();
    default:
      fail(Failure::argument, "which is ", which, "; a boundary problem has no such count");
  }
}

}  // namespace

dkf_status dkf_boundary_create(const dkf_model* model, dkf_boundary** boundary) {
  return guarded(
      [&] { create("boundary", boundary, [&] { return boundary::TwoPointProblem(within_memory(model)); }); });
}

dkf_status dkf_boundary_create_from_filter(const dkf_filter* filter, dkf_boundary** boundary) {
  return guarded([&] {
    create("boundary", boundary, [&] {
      const Filter& source = core(filter);
      source.refuse_under_hinfinity("a boundary problem");
      const History& history = source.history();
      Workspace work;
      return boundary::TwoPointProblem(source.model(), history.first_time(),
                                       without_diffuse(history.first_belief(), work), history.events());
    });
  });
}

void dkf_boundary_destroy(dkf_boundary* boundary) { delete boundary; }

dkf_status dkf_boundary_reset(dkf_boundary* boundary, int64_t n, const double* x0, const double* P0,
                              int64_t ld) {
  return guarded([&] {
    boundary::TwoPointProblem& problem = problem_of(boundary);
    const bool with_prior = x0 != nullptr || P0 != nullptr;
    if (with_prior || n != 0) require_size("x0", n, problem.shape().x_before);
    if (!with_prior) return problem.reset();
    const ConstVector mean = finite_vector_arg("x0", n, x0);
    problem.reset(mean, symmetric_in("P0", n, P0, ld));
  });
}

dkf_status dkf_boundary_set_model(dkf_boundary* boundary, const dkf_model* model) {
  return guarded([&] { problem_of(boundary).set_model(core(model)); });
}

dkf_status dkf_boundary_step(dkf_boundary* boundary, int64_t p, const double* y, int64_t m, const double* u) {
  return dkf_boundary_run(boundary, 1, p, y, m, u);
}

dkf_status dkf_boundary_observe(dkf_boundary* boundary, int64_t p, const double* y, int64_t m,
                                const double* u) {
  return guarded([&] { problem_of(boundary).observe(vector_arg("y", p, y), vector_arg("u", m, u)); });
}

dkf_status dkf_boundary_run(dkf_boundary* boundary, int64_t steps, int64_t p, const double* y, int64_t m,
                            const double* u) {
  return guarded([&] {
    const Index count = count_arg("steps", steps);
    problem_of(boundary).run(series_arg("y", count, p, y), series_arg("u", count, m, u));
  });
}

dkf_status dkf_boundary_set_condition(dkf_boundary* boundary, int32_t layout, int64_t rows, int64_t n_first,
                                      const double* first, int64_t ldf, int64_t n_last, const double* last,
                                      int64_t ldl, const double* value, const double* covariance,
                                      int64_t ldc) {
  return guarded([&] {
    boundary::TwoPointProblem& problem = problem_of(boundary);
    const MatrixIn at_first("first", layout, rows, n_first, first, ldf);
    const MatrixIn at_last("last", layout, rows, n_last, last, ldl);
    const ConstVector values = finite_vector_arg("value", rows, value);
    problem.set_condition(
        at_first.copy(), at_last.copy(), values,
        covariance == nullptr ? ConstMatrixView() : symmetric_in("covariance", rows, covariance, ldc));
  });
}

dkf_status dkf_boundary_count(const dkf_boundary* boundary, int32_t which, int64_t* count) {
  return guarded([&] { required("count", count) = count_of(problem_of(boundary), which); });
}

dkf_status dkf_boundary_smooth(const dkf_boundary* boundary, int32_t contents, dkf_trajectory** trajectory) {
  return guarded([&] {
    return create_trajectory(contents, trajectory, [&](Contents wanted) {
      if (wanted.standardized)
        fail(Failure::unavailable,
             "contents has DKF_SMOOTH_STANDARDIZED, which a boundary problem does not give");
      return boundary::smooth(problem_of(boundary), wanted);
    });
  });
}

dkf_status dkf_boundary_solve(const dkf_boundary* boundary, dkf_trajectory** trajectory) {
  return guarded([&] {
    return create_trajectory(DKF_SMOOTH_MEANS, trajectory,
                             [&](Contents) { return boundary::solve(problem_of(boundary)); });
  });
}

dkf_status dkf_boundary_defects(const dkf_boundary* boundary, int64_t* free_dimensions,
                                int64_t* redundant_equations) {
  return guarded([&] {
    int64_t& free = required("free_dimensions", free_dimensions);
    int64_t& redundant = required("redundant_equations", redundant_equations);
    const boundary::Defects defects = boundary::defects(problem_of(boundary));
    free = defects.free_dimensions;
    redundant = defects.redundant_equations;
  });
}
