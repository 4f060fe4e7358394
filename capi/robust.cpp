#include <cmath>

#include <dkf/robust.h>

#include "barrier.h"
#include "filter/estimate.h"
#include "filter_handle.h"
#include "robust/least_gamma.h"
#include "robust/minimax.h"

using namespace dkf;
using namespace dkf::capi;

dkf_status dkf_filter_set_hinfinity(dkf_filter* filter, double gamma, int32_t layout, int64_t signals,
                                    int64_t n, const double* L, int64_t ldl, const double* W, int64_t ldw) {
  return guarded([&] {
    Filter& target = core(filter);
    if (n != target.belief().x_count()) require_size("each row of L", n, target.shape().x_after);
    const MatrixIn signal("L", layout, signals, n, L, ldl);
    target.with_scratch([&](Workspace& work) {
      const MatrixView Lz = work.matrix(signal.rows(), signal.cols());
      signal.copy_to(Lz);
      target.set_signal(gamma, Lz, W == nullptr ? ConstMatrixView() : symmetric_in("W", signals, W, ldw));
    });
  });
}

dkf_status dkf_filter_signal(const dkf_filter* filter, int64_t signals, double* z) {
  return guarded([&] {
    const Filter& source = core(filter);
    const Vector out = vector_out("z", signals, z, source.signal().size());
    const Inaccuracy inaccuracy = inaccuracy_of_estimate(source);
    source.with_scratch([&](Workspace& work) { source.signal().estimate(source.belief(), out, work); });
    return status_of({false, inaccuracy});
  });
}

dkf_status dkf_filter_least_gamma(const dkf_filter* filter, int64_t steps, int32_t observe_first,
                                  double* gamma) {
  return guarded([&] {
    double& out = required("gamma", gamma);
    out = least_gamma(core(filter), count_arg("steps", steps), flag_arg("observe_first", observe_first));
  });
}

dkf_status dkf_filter_bound(const dkf_filter* filter, double budget, int64_t n, const double* direction,
                            double* low, double* high) {
  return guarded([&] {
    const Filter& source = core(filter);
    double& low_out = required("low", low);
    double& high_out = required("high", high);
    require_size("direction", n, source.belief().states());
    const Interval bound = minimax_bound(source, budget, finite_vector_arg("direction", n, direction));
    const Notices notices{std::isinf(bound.high), inaccuracy_of_estimate(source)};
    low_out = bound.low;
    high_out = bound.high;
    return status_of(notices);
  });
}

dkf_status dkf_filter_ellipsoid(const dkf_filter* filter, double budget, int64_t n, double* center,
                                double* shape, int64_t ld) {
  return guarded([&] {
    const Filter& source = core(filter);
    const Vector center_out = vector_out("center", n, center, source.belief().states());
    return status_of(store_ellipsoid(source, budget, center_out, symmetric_out("shape", n, shape, ld, n)));
  });
}

dkf_status dkf_filter_worst_error(const dkf_filter* filter, double budget, double* squared_error) {
  return guarded([&] {
    double& out = required("squared_error", squared_error);
    const Inaccuracy inaccuracy = inaccuracy_of_estimate(core(filter));
    out = worst_squared_error(core(filter), budget);
    return status_of({std::isinf(out), inaccuracy});
  });
}
