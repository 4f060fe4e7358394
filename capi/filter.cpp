// The life of a filter, its options, and the functions that give it data.
#include <string_view>

#include "barrier.h"
#include "filter_handle.h"
#include "model_handle.h"
#include "series_arguments.h"

using namespace dkf;
using namespace dkf::capi;

namespace {

const kernels::Set* kernels_arg(const char* name) {
  const std::string_view wanted = &required("name", name);
  if (wanted == "general") return nullptr;
  for (Index i = 0; kernels::available(i) != nullptr; ++i) {
    if (wanted == kernels::available(i)->name) return kernels::available(i);
  }
  fail(Failure::argument, "name is \"", wanted.substr(0, 40),
       "\"; it must be \"general\" or a kernel that dkf_kernel lists");
}

}  // namespace

dkf_status dkf_filter_create(const dkf_model* model, dkf_filter** filter) {
  return guarded([&] { create("filter", filter, [&] { return Filter(within_memory(model)); }); });
}

dkf_status dkf_filter_clone(const dkf_filter* filter, dkf_filter** copy) {
  return guarded([&] {
    dkf_filter& made = create("copy", copy, [&] { return Filter(core(filter)); });
    made.stationary = filter->stationary;
  });
}

void dkf_filter_destroy(dkf_filter* filter) { delete filter; }

dkf_status dkf_filter_reset(dkf_filter* filter, int64_t n, const double* x0, const double* P0, int64_t ld) {
  return guarded([&] {
    Filter& target = core(filter);
    const Shape& shape = target.shape();
    const bool none = x0 == nullptr && P0 == nullptr;
    if (!none || n != 0) require_size("x0", n, shape.x_before);
    if (none) {
      target.reset(no_prior(shape.x_before, shape.d_before));
    } else {
      const ConstVector mean = finite_vector_arg("x0", n, x0);
      target.reset(mean, symmetric_in("P0", n, P0, ld));
    }
    filter->stationary.reset();
  });
}

dkf_status dkf_filter_set_model(dkf_filter* filter, const dkf_model* model) {
  return guarded([&] { core(filter).set_model(core(model)); });
}

dkf_status dkf_filter_get_model(const dkf_filter* filter, dkf_model** model) {
  return guarded([&] { create("model", model, [&] { return core(filter).model(); }); });
}

dkf_status dkf_filter_allow_steady(dkf_filter* filter, int32_t allow) {
  return guarded([&] { core(filter).allow_steady(flag_arg("allow", allow)); });
}

dkf_status dkf_filter_set_kernel(dkf_filter* filter, const char* name) {
  return guarded([&] { core(filter).set_kernels(kernels_arg(name)); });
}

dkf_status dkf_filter_step(dkf_filter* filter, int64_t p, const double* y, int64_t m, const double* u) {
  return guarded([&] { return status_of(core(filter).step(vector_arg("y", p, y), vector_arg("u", m, u))); });
}

dkf_status dkf_filter_observe(dkf_filter* filter, int64_t p, const double* y, int64_t m, const double* u) {
  return guarded(
      [&] { return status_of(core(filter).observe(vector_arg("y", p, y), vector_arg("u", m, u))); });
}

dkf_status dkf_filter_observe_with(dkf_filter* filter, int32_t layout, int64_t p, int64_t n, const double* C,
                                   int64_t ldc, const double* R, int64_t ldr, const double* y) {
  return guarded([&] {
    Filter& target = core(filter);
    const Matrix sensors = MatrixIn("C", layout, p, n, C, ldc).copy();
    const ConstMatrixView noise = R == nullptr ? ConstMatrixView() : symmetric_in("R", p, R, ldr);
    return status_of(target.observe(sensor_model(sensors, noise), vector_arg("y", p, y)));
  });
}

dkf_status dkf_filter_run(dkf_filter* filter, int64_t steps, int64_t p, const double* y, int64_t m,
                          const double* u, int64_t n, double* states, double* variances,
                          double* covariances) {
  return guarded([&] {
    Filter& target = core(filter);
    const RunArguments series =
        run_arguments(target, target.shape(), steps, p, y, m, u, n, states, variances, covariances);
    return status_of(run(target, series.y, series.u, series.out));
  });
}

dkf_status dkf_filter_run_many(const dkf_filter* filter, int64_t series, int64_t steps, int64_t p,
                               const double* y, int64_t m, const double* u, int64_t n, double* states,
                               double* log_likelihoods) {
  return guarded([&] {
    const Filter& source = core(filter);
    const Index count =
        array_size("series and steps", {count_arg("series", series), count_arg("steps", steps)});
    check_series_sizes(source.shape(), p, m, n);
    return status_of(run_many(source, {series,
                                       steps,
                                       series_arg("y", count, p, y),
                                       series_arg("u", count, m, u),
                                       optional_series("states", count, n, states),
                                       {log_likelihoods, log_likelihoods == nullptr ? 0 : series}}));
  });
}
