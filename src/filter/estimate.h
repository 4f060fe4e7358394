// What users see of a belief: its orthogonal projection on the directions that are not unknown.
#pragma once

#include "diffuse/resolved.h"
#include "filter/filter.h"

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

// The one that store_estimate() would report. All that follows from the estimate shares it.
Inaccuracy inaccuracy_of_estimate(const Filter& filter);

Index unknown_count(const Filter& filter);
MatrixView unknown_basis(const Resolved& belief, Workspace& work);

Remainder remainder_of(const Filter& filter);
// The totals so far, with that remainder.
struct Score : Totals {
  Inaccuracy inaccuracy;  // of the log-likelihood
};
Score score_of(const Filter& filter);
// Refuses a filter whose next steps have no log-likelihood.
void require_log_likelihoods(const Filter& filter);

}  // namespace dkf
