#include <dkf/control.h>

#include "barrier.h"
#include "control/law.h"
#include "model_handle.h"
#include "solutions.h"

using namespace dkf;
using namespace dkf::capi;
using control::Law;
using control::StageLaw;

struct dkf_lq {
  Law core;
};

namespace {

const Law& law_arg(const dkf_lq* law) { return required("law", law).core; }

dkf_status notices_from_x0(const Law& law) { return notices(false, law.marginal, law.inaccurate); }
dkf_status notices_of(const Law& law) { return notices_from_x0(law) | partial_if(law.conditions.cols() > 0); }

Index horizon_arg(int64_t horizon) {
  if (count_arg("horizon", horizon) == 0)
    fail(Failure::size, "horizon is 0; there must be at least one stage");
  return static_cast<Index>(horizon);
}

const StageLaw& stage_arg(const Law& law, int64_t stage) {
  if (stage < 1) fail(Failure::argument, "stage is ", stage, "; stages count from 1");
  if (!law.infinite && stage > std::ssize(law.stages)) {
    fail(Failure::argument, "stage is ", stage, " but the horizon is ", law.stages.size());
  }
  return law.stage(static_cast<Index>(stage));
}

ConstVector start_arg(const Law& law, int64_t n0, const double* x0) {
  require_size("x0", n0, law.states());
  return finite_vector_arg("x0", n0, x0);
}

// The sum of `size` over the first stages.
template <class Size>
Index total(const char* name, const Law& law, Index steps, Size size) {
  if (law.infinite) return array_size(name, {steps, size(law.stage(1))});
  Index sum = 0;
  for (Index k = 1; k <= steps; ++k) sum += size(law.stage(k));
  return sum;
}

}  // namespace

dkf_status dkf_lq_solve(const dkf_model* stage, int64_t horizon, dkf_lq** law) {
  return guarded([&] {
    const auto solve = [&] {
      const Model& model = required("stage", stage).core;
      require_memory_for(model);
      if (horizon == DKF_HORIZON_INFINITE) return control::solve_infinite(model);
      require_memory_for_steps(horizon_arg(horizon), model[Part::A].cols());
      return control::solve_finite(std::vector<const Model*>(horizon_arg(horizon), &model));
    };
    return notices_of(create("law", law, solve).core);
  });
}

dkf_status dkf_lq_solve_stages(int64_t horizon, const dkf_model* const* stages, dkf_lq** law) {
  return guarded([&] {
    const auto solve = [&] {
      std::vector<const Model*> models;
      const Index count = horizon_arg(horizon);
      required("stages", stages);
      for (Index k = 0; k < count; ++k) {
        if (stages[k] == nullptr) fail(Failure::argument, "stages holds NULL for stage ", k + 1);
        models.push_back(&stages[k]->core);
      }
      return control::solve_finite(models);
    };
    return notices_of(create("law", law, solve).core);
  });
}

void dkf_lq_destroy(dkf_lq* law) { delete law; }

dkf_status dkf_lq_horizon(const dkf_lq* law, int64_t* horizon) {
  return guarded([&] {
    const Law& found = law_arg(law);
    required("horizon", horizon) = found.infinite ? Index{DKF_HORIZON_INFINITE} : std::ssize(found.stages);
  });
}

dkf_status dkf_lq_sizes(const dkf_lq* law, int64_t stage, int64_t* before, int64_t* after, int64_t* inputs) {
  return guarded([&] {
    const StageLaw& found = stage_arg(law_arg(law), stage);
    std::tie(required("before", before), required("after", after), required("inputs", inputs)) =
        std::tuple(found.before(), found.after(), found.inputs);
  });
}

dkf_status dkf_lq_transition(const dkf_lq* law, int64_t stage, int32_t layout, int64_t after, int64_t before,
                             double* transition, int64_t ld) {
  return guarded([&] {
    const StageLaw& found = stage_arg(law_arg(law), stage);
    store_matrix("transition", layout, after, before, transition, ld,
                 found.map.view().row_range(0, found.after()));
    return notices_of(law->core);
  });
}

dkf_status dkf_lq_feedback(const dkf_lq* law, int64_t stage, int32_t layout, int64_t inputs, int64_t before,
                           double* feedback, int64_t ld) {
  return guarded([&] {
    const StageLaw& found = stage_arg(law_arg(law), stage);
    Matrix negated(found.map.view().row_range(found.after(), found.inputs));
    scale(-1.0, negated);
    store_matrix("feedback", layout, inputs, before, feedback, ld, negated);
    return notices_of(law->core);
  });
}

dkf_status dkf_lq_trajectory(const dkf_lq* law, int64_t n0, const double* x0, int64_t steps, int64_t x_size,
                             double* x, int64_t u_size, double* u) {
  return guarded([&] {
    const Law& found = law_arg(law);
    const ConstVector start = start_arg(found, n0, x0);
    const Index count = count_arg("steps", steps);
    if (!found.infinite && count > std::ssize(found.stages)) {
      fail(Failure::size, "steps is ", steps, " but the horizon is ", found.stages.size());
    }
    const Vector x_out =
        vector_out("x", x_size, x, total("x", found, count, [](auto& s) { return s.after(); }));
    const Vector u_out =
        vector_out("u", u_size, u, total("u", found, count, [](auto& s) { return s.inputs; }));
    found.trajectory(start, count, x_out, u_out);
    return notices_from_x0(found);
  });
}

dkf_status dkf_lq_cost(const dkf_lq* law, int64_t n0, const double* x0, double* cost) {
  return guarded([&] {
    const Law& found = law_arg(law);
    double& result = required("cost", cost);
    result = found.cost(start_arg(found, n0, x0));
    return notices_from_x0(found);
  });
}

dkf_status dkf_lq_cost_matrix(const dkf_lq* law, int64_t n0, double* X, int64_t ld) {
  return guarded([&] {
    const Law& found = law_arg(law);
    const MatrixView result = symmetric_out("X", n0, X, ld, found.states());
    copy(found.cost_matrix(), result);
    return notices_of(found);
  });
}
