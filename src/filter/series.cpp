#include "filter/series.h"

#include "filter/estimate.h"
#include "linalg/error.h"

namespace dkf {

Notices run(Filter& filter, ConstMatrixView y, ConstMatrixView u, const SeriesOut& out,
         const std::function<void(Index)>& before_step) {
  const Index n = filter.shape().after();
  const Model first_model = before_step ? filter.model() : Model();
  Filter::Transaction transaction(filter);
  const bool stores = out.states.cols() + out.variances.cols() + out.covariances.cols() > 0;
  Notices notices;
  Index k = 0;
  try {
    for (; k < y.cols(); ++k) {
      if (before_step) before_step(k);
      notices |= filter.step(y.col(k), u.col(k));
      if (!stores) continue;
      const auto at = [&](MatrixView series, Index cols) {
        return series.cols() > 0 ? MatrixView(series.col(k).data(), n, cols, n) : MatrixView();
      };
      notices |= store_estimate(filter, {at(out.states, 1), at(out.variances, 1), at(out.covariances, n)});
    }
  } catch (const Error& error) {
    if (before_step) filter.set_model(first_model);
    fail(error.kind(), "step ", k + 1, ": ", error.what());
  } catch (...) {
    if (before_step) filter.set_model(first_model);
    throw;
  }
  transaction.keep();
  return notices;
}

}  // namespace dkf
