// The handles of the estimator and its models, and the arguments that they share.
#pragma once

#include <dkf/estimator.h>

#include "arguments.h"
#include "barrier.h"
#include "estimator/estimator.h"
#include "estimator/linear.h"
#include "estimator/nonlinear.h"

struct dkf_sparse_model {
  dkf::estimator::SparseModel core;
};
struct dkf_nonlinear_model {
  dkf::estimator::NonlinearModel core;
};
struct dkf_estimator {
  dkf::estimator::Estimator core;
};

namespace dkf::capi {

// Notes, while it lives, that this thread is in a call on the estimator. Refuses a second one, from a
// callback.
class Entered {
 public:
  explicit Entered(const dkf_estimator* estimator);
  Entered(const Entered&) = delete;
  Entered& operator=(const Entered&) = delete;
  ~Entered();

 private:
  const dkf_estimator* estimator_;
  const Entered* outer_;
};

// As guarded(), for a body that takes the estimator's core.
template <class Handle, class Body>
dkf_status with_estimator(Handle* estimator, Body body) {
  return guarded([&] {
    const Entered entered(estimator);
    return body(estimator->core);
  });
}

// From 0 to DKF_MAX_SPARSE_DIMENSION.
Index long_dimension_arg(const char* name, int64_t size);

// `count` vectors of `size` entries, which are not checked.
template <class T>
View<T> long_series_arg(const char* name, Index count, int64_t size, T* data) {
  const Index rows = long_dimension_arg(name, size);
  if (array_size(name, {count, rows}) > 0) required(name, data);
  return {data, rows, count, rows};
}
template <class T>
Span<T> long_vector_arg(const char* name, int64_t size, T* data) {
  return long_series_arg(name, 1, size, data).col(0);
}

// A compressed matrix, as sparse.h describes it, with sorted rows.
sparse::RowMatrix compressed_arg(const char* name, int32_t layout, int64_t rows, int64_t cols,
                                 const int64_t* starts, int64_t entries, const int64_t* indices,
                                 const double* values);

}  // namespace dkf::capi
