// What users see of a belief: its orthogonal projection on the directions that are not unknown.
#pragma once

#include "filter/filter.h"
#include "filter/resolved.h"

namespace dkf {

// Outputs that are wanted, of as many rows as there are states. The others have no columns.
struct EstimateOut {
  MatrixView state{};
  MatrixView variances{};
  MatrixView covariance{};
};
Notices store_estimate(const Filter& filter, const EstimateOut& out);
Notices store_resolved(const Resolved& belief, const EstimateOut& out, Workspace& work);

// Calls use(resolved belief, workspace).
template <class Use>
auto with_resolved(const Filter& filter, Use use) {
  return filter.with_scratch([&](Workspace& work) { return use(resolve(filter.belief(), work), work); });
}

// Whether store_estimate() would give the notice of inaccuracy. So does all that follows from the estimate.
bool estimate_is_doubtful(const Filter& filter);

Index unknown_count(const Filter& filter);
MatrixView unknown_basis(const Resolved& belief, Workspace& work);

struct LogLikelihood {
  double value;
  Notices notices;
};
// The sum so far, with the share of the directions that are still weak.
LogLikelihood log_likelihood(const Filter& filter);
// That share alone.
double weak_log_likelihood(const Filter& filter);
// Refuses a filter whose next steps have no log-likelihood.
void require_log_likelihoods(const Filter& filter);

}  // namespace dkf
