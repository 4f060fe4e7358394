#include "series/varying.h"

#include <dkf/varying.h>

#include "barrier.h"
#include "filter_handle.h"
#include "model_handle.h"
#include "series_arguments.h"

using namespace dkf;
using namespace dkf::capi;

struct dkf_varying {
  Varying core;
};

dkf_status dkf_varying_create(dkf_varying** varying) {
  return guarded([&] { create("varying", varying, [] { return Varying(); }); });
}

void dkf_varying_destroy(dkf_varying* varying) { delete varying; }

dkf_status dkf_varying_set(dkf_varying* varying, int32_t which, int32_t layout, int64_t steps, int64_t rows,
                           int64_t cols, const double* data) {
  return guarded([&] {
    Varying& target = required("varying", varying).core;
    const Part part = part_arg(which);
    const char* name = name_of(part);
    const Index count = count_arg("steps", steps);
    const Index size = dimension_arg(name, rows) * dimension_arg(name, cols);
    if (array_size(name, {count, size}) > 0) required(name, data);
    MatrixIn(name, layout, 0, 0, data, 0);  // checks the layout, even of no steps
    Matrix all(rows, count * cols);
    for (Index k = 0; k < count && size > 0; ++k) {
      try {
        MatrixIn(name, layout, rows, cols, data + k * size, 0).copy_to(all.view().col_range(k * cols, cols));
      } catch (const Error& error) {
        fail(error.kind(), "step ", k + 1, ": ", error.what());
      }
    }
    target.set(part, count, cols, std::move(all));
  });
}

dkf_status dkf_filter_evaluate(dkf_filter* filter, const dkf_varying* varying, int64_t steps, int64_t p,
                               const double* y, int64_t m, const double* u, int64_t n, double* states,
                               double* variances, double* covariances, double* predictions,
                               double* prediction_variances, double* log_likelihoods) {
  return guarded([&] {
    Filter& target = core(filter);
    const Index count = count_arg("steps", steps);
    Model model;
    std::function<void(Index)> before_step;
    if (varying != nullptr) varying->core.require_steps(count);
    if (varying != nullptr && count > 0) {
      model = target.model();
      varying->core.apply(0, model);
      before_step = [&](Index k) {
        varying->core.apply(k, model);
        target.set_model(model);
      };
    }
    const Shape shape = before_step ? model.shape() : target.shape();
    RunArguments series = run_arguments(target, shape, steps, p, y, m, u, n, states, variances, covariances);
    series.out.predictions = optional_series("predictions", count, p, predictions);
    series.out.prediction_variances = optional_series("prediction_variances", count, p, prediction_variances);
    series.out.log_likelihoods = optional_series("log_likelihoods", count, 1, log_likelihoods);
    return status_of(run(target, series.y, series.u, series.out, before_step));
  });
}
