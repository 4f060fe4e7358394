// What an estimator reports.
#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <vector>

#include "estimator_handles.h"

using namespace dkf;
using namespace dkf::capi;
using estimator::Estimator;
using estimator::Stage;
using estimator::Window;

namespace {

constexpr double no_meaning = std::numeric_limits<double>::quiet_NaN();

Index count_of(const Estimator& source, int32_t which) {
  const Window& window = source.window();
  switch (which) {
    case DKF_ESTIMATOR_STATES:
      return window.n;
    case DKF_ESTIMATOR_EQUATIONS:
      return source.system().equations;
    case DKF_ESTIMATOR_READINGS:
      return source.system().readings;
    case DKF_ESTIMATOR_INPUTS:
      return source.system().inputs;
    case DKF_ESTIMATOR_TIME:
      return window.first_time + window.times() - 1;
    case DKF_ESTIMATOR_TIMES:
      return window.times();
    case DKF_ESTIMATOR_STAGES:
      return std::ssize(window.stages);
    case DKF_ESTIMATOR_ITERATIONS:
      return window.outcome.iterations;
    case DKF_ESTIMATOR_CONVERGED:
      return window.outcome.converged ? 1 : 0;
    case DKF_ESTIMATOR_FACTORIZATIONS:
      return window.outcome.factorizations;
    case DKF_ESTIMATOR_ANALYSES:
      return source.analyses();
    case DKF_ESTIMATOR_DEGREES_OF_FREEDOM:
      return source.degrees_of_freedom();
    case DKF_ESTIMATOR_STORED:
      return std::ssize(source.stored());
    default:
      fail(Failure::argument, "which is ", which, "; it must be a DKF_ESTIMATOR_ constant");
  }
}

MatrixView last_out(const char* name, int64_t count, Index held, const char* what, int64_t size,
                    double* values) {
  if (count < 0 || count > held)
    fail(Failure::size, "count is ", count, " but the window holds ", held, what);
  return long_series_arg(name, count, size, values);
}

dkf_status get_by_times(const Estimator& source, int32_t which, const char* name, int64_t count, int64_t size,
                        double* values) {
  const Window& window = source.window();
  require_size(name, size, window.n);
  const MatrixView out = last_out(name, count, window.times(), " times", size, values);
  if (which == DKF_WINDOW_VARIANCES) return partial_if(source.variances(out));
  if (which == DKF_WINDOW_STATES) {
    std::copy(window.estimate.states.end() - count * size, window.estimate.states.end(), values);
    return partial_if(window.outcome.undetermined);
  }
  fill(out, 0.0);
  if (!window.active.empty()) std::copy(window.active.end() - count * size, window.active.end(), values);
  return DKF_OK;
}

void get_by_stages(const Estimator& source, int32_t which, int64_t count, int64_t size, double* values) {
  const Window& window = source.window();
  const bool process = which == DKF_WINDOW_PROCESS_WEIGHTS;
  long_dimension_arg("values", size);
  const MatrixView out = last_out("values", count, std::ssize(window.stages), " stages", size, values);
  const Stage* stages = window.stages.data() + std::ssize(window.stages) - count;
  for (Index k = 0; k < count; ++k)
    require_size("values", size, process ? stages[k].system->equations : stages[k].system->readings);
  if (which == DKF_WINDOW_STANDARDIZED) return source.standardized(out);
  fill(out, no_meaning);
  for (Index k = 0; k < count; ++k) {
    for (Index i = 0; i < size && (stages[k].advances || !process); ++i) {
      const Index row = stages[k].row_at + (process ? 0 : stages[k].first_reading()) + i;
      out(i, k) = window.estimate.residuals[row];
      if (which != DKF_WINDOW_RESIDUALS && !std::isnan(out(i, k)))
        out(i, k) = window.weights.empty() ? 1.0 : window.weights[row];
    }
  }
}

}  // namespace

dkf_status dkf_estimator_count(const dkf_estimator* estimator, int32_t which, int64_t* count) {
  return with_estimator(estimator,
                        [&](const Estimator& source) { required("count", count) = count_of(source, which); });
}

dkf_status dkf_estimator_state(const dkf_estimator* estimator, int64_t n, double* x) {
  return with_estimator(estimator, [&](const Estimator& source) {
    return get_by_times(source, DKF_WINDOW_STATES, "x", 1, n, x);
  });
}

dkf_status dkf_estimator_variances(const dkf_estimator* estimator, int64_t n, double* variances) {
  return with_estimator(estimator, [&](const Estimator& source) {
    return get_by_times(source, DKF_WINDOW_VARIANCES, "variances", 1, n, variances);
  });
}

dkf_status dkf_estimator_get(const dkf_estimator* estimator, int32_t which, int64_t count, int64_t size,
                             double* values) {
  return with_estimator(estimator, [&](const Estimator& source) -> dkf_status {
    if (which < DKF_WINDOW_STATES || which > DKF_WINDOW_PROCESS_WEIGHTS)
      fail(Failure::argument, "which is ", which, "; it must be a DKF_WINDOW_ constant");
    if (which <= DKF_WINDOW_ACTIVE) return get_by_times(source, which, "values", count, size, values);
    get_by_stages(source, which, count, size, values);
    return DKF_OK;
  });
}

dkf_status dkf_estimator_covariance(const dkf_estimator* estimator, int64_t count, const int64_t* states,
                                    const int64_t* times, double* P, int64_t ld) {
  return with_estimator(estimator, [&](const Estimator& source) {
    return partial_if(source.covariance({states, states == nullptr ? 0 : count},
                                        {times, times == nullptr ? 0 : count},
                                        symmetric_out("P", count, P, ld, count)));
  });
}

dkf_status dkf_estimator_cost(const dkf_estimator* estimator, double* cost) {
  return with_estimator(estimator, [&](const Estimator& source) {
    required("cost", cost) = source.window().past_cost + source.window().outcome.cost;
  });
}

dkf_status dkf_estimator_miss(const dkf_estimator* estimator, double* miss) {
  return with_estimator(
      estimator, [&](const Estimator& source) { required("miss", miss) = source.window().outcome.miss; });
}

dkf_status dkf_estimator_store(const dkf_estimator* estimator, int64_t count, double* stored) {
  return with_estimator(estimator, [&](const Estimator& source) {
    const std::vector<double> numbers = source.stored();
    std::ranges::copy(numbers, vector_out("stored", count, stored, std::ssize(numbers)).begin());
  });
}
