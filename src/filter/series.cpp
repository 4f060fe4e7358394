#include "filter/series.h"

#include "filter/estimate.h"
#include "linalg/error.h"

namespace dkf {

bool run(Filter& filter, ConstMatrixView y, ConstMatrixView u, const SeriesOut& out,
         const std::function<void(Index)>& before_step) {
  const Index n = filter.shape().after();
  const Model first_model = before_step ? filter.model() : Model();
  Filter::Transaction transaction(filter);
  bool partial = false;
  Index k = 0;
  try {
    for (; k < y.cols(); ++k) {
      if (before_step) before_step(k);
      filter.step(y.col(k), u.col(k));
      if (out.states.cols() > 0) partial |= store_state(filter, out.states.col(k));
      if (out.variances.cols() > 0) partial |= store_variances(filter, out.variances.col(k));
      if (out.covariances.cols() > 0)
        partial |= store_covariance(filter, {out.covariances.col(k).data(), n, n, n});
    }
  } catch (const Error& error) {
    if (before_step) filter.set_model(first_model);
    fail(error.kind(), "step ", k + 1, ": ", error.what());
  } catch (...) {
    if (before_step) filter.set_model(first_model);
    throw;
  }
  transaction.keep();
  return partial;
}

}  // namespace dkf
