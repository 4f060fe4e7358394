// A step by a plan: one sweep for the factor, and one product for the mean.
#pragma once

#include "filter/step.h"
#include "kernels/kernels.h"
#include "model/plan.h"

namespace dkf {

// Whether the plan can leave out just the readings that are missing.
bool fits_gaps(const Plan& plan, ConstVector y);

// Returns false, with `outcome` undefined, when a row cancels so far that pivoting is needed, or a number
// leaves the range in which its square is safe. Weak variables count as zero.
bool try_tuned_step(Plan& plan, const kernels::Set& set, const Belief& before, const Data& data,
                    Outcome& outcome, Extras& extras, Workspace& work);

}  // namespace dkf
