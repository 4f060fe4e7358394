#include "likelihood/gradient.h"

#include <cstddef>
#include <iterator>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include <dkf/gradient.h>

#include "barrier.h"
#include "filter_handle.h"
#include "model_handle.h"
#include "stationary/gradient.h"

using namespace dkf;
using namespace dkf::capi;

struct dkf_gradient {
  Gradient core;
};

namespace {

const Gradient& gradient_of(const dkf_gradient* gradient) { return required("gradient", gradient).core; }

const std::vector<Share>& steps_of(const dkf_gradient* gradient, Part part) {
  const Gradient& source = gradient_of(gradient);
  if (!source.contents.steps) fail(Failure::unavailable, "the gradient was made without DKF_GRADIENT_STEPS");
  source.require(part);
  return source.steps;
}

}  // namespace

dkf_status dkf_filter_gradient(const dkf_filter* filter, int32_t contents, dkf_gradient** gradient) {
  return guarded([&] {
    const auto make = [&] {
      if (contents < 0 || contents > (DKF_GRADIENT_DYNAMICS | DKF_GRADIENT_STEPS))
        fail(Failure::argument, "contents is ", contents, "; it must combine DKF_GRADIENT_ constants");
      Gradient result = dkf::gradient(
          core(filter), {(contents & DKF_GRADIENT_DYNAMICS) != 0, (contents & DKF_GRADIENT_STEPS) != 0});
      if (filter->stationary) stationary::add_share(*filter->stationary, result);
      return result;
    };
    const Gradient& made = create("gradient", gradient, make).core;
    return (made.restricted ? DKF_RESTRICTED : DKF_OK) | status_of({false, made.inaccuracy});
  });
}

void dkf_gradient_destroy(dkf_gradient* gradient) { delete gradient; }

dkf_status dkf_gradient_counts(const dkf_gradient* gradient, int64_t* steps, int64_t* n) {
  return guarded([&] {
    const Gradient& source = gradient_of(gradient);
    int64_t& n_out = required("n", n);
    required("steps", steps) = source.count;
    n_out = source.x0.rows();
  });
}

dkf_status dkf_gradient_size(const dkf_gradient* gradient, int32_t which, int64_t* rows, int64_t* cols) {
  return guarded([&] {
    const ConstMatrixView sum = gradient_of(gradient).require_sum(part_arg(which));
    int64_t& cols_out = required("cols", cols);
    required("rows", rows) = sum.rows();
    cols_out = sum.cols();
  });
}

dkf_status dkf_gradient_get(const dkf_gradient* gradient, int32_t which, int32_t layout, int64_t rows,
                            int64_t cols, double* data, int64_t ld) {
  return guarded([&] {
    const Part part = part_arg(which);
    const ConstMatrixView sum = gradient_of(gradient).require_sum(part);
    MatrixOut(name_of(part), layout, rows, cols, data, ld, sum.rows(), sum.cols()).store(sum);
  });
}

dkf_status dkf_gradient_prior(const dkf_gradient* gradient, int64_t n, double* x0, double* P0, int64_t ld) {
  return guarded([&] {
    const Gradient& source = gradient_of(gradient);
    const Vector mean = vector_out("x0", n, x0, source.x0.rows());
    copy(source.P0, symmetric_out("P0", n, P0, ld, source.x0.rows()));
    copy(source.x0, as_column(mean));
  });
}

dkf_status dkf_gradient_series_size(const dkf_gradient* gradient, int32_t which, int64_t step, int64_t* rows,
                                    int64_t* cols) {
  return guarded([&] {
    const Part part = part_arg(which);
    const std::vector<Share>& steps = steps_of(gradient, part);
    if (step < 0 || step >= std::ssize(steps))
      fail(Failure::argument, "step is ", step, " but the gradient has ", steps.size(), ", numbered from 0");
    int64_t& cols_out = required("cols", cols);
    std::tie(required("rows", rows), cols_out) = steps[static_cast<std::size_t>(step)].size(part);
  });
}

dkf_status dkf_gradient_series(const dkf_gradient* gradient, int32_t which, int64_t first, int64_t count,
                               int32_t layout, int64_t rows, int64_t cols, double* data) {
  return guarded([&] {
    const Part part = part_arg(which);
    const char* name = name_of(part);
    const std::vector<Share>& steps = steps_of(gradient, part);
    if (count_arg("count", count) > std::ssize(steps) - count_arg("first", first))
      fail(Failure::size, "first is ", first, " and count is ", count, " but the gradient has ", steps.size(),
           " steps");
    Matrix one(dimension_arg(name, rows), dimension_arg(name, cols));
    const Index size = one.rows() * one.cols();
    array_size(name, {count, size});
    const auto out = [&](Index k, std::pair<Index, Index> own) {
      return MatrixOut(name, layout, rows, cols, size > 0 && data != nullptr ? data + k * size : data, 0,
                       own.first, own.second);
    };
    const std::span<const Share> range =
        std::span(steps).subspan(static_cast<std::size_t>(first), static_cast<std::size_t>(count));
    for (const Share& step : range) {
      if (const auto own = step.size(part); own.first * own.second > 0) out(0, own);
    }
    Index k = 0;
    for (const Share& step : range) {
      const auto own = step.size(part);
      own.first* own.second > 0 ? step.store(part, one) : fill(one, 0.0);
      out(k++, {one.rows(), one.cols()}).store(one);
    }
  });
}
