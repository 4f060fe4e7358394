// Standardized residuals: each multiplier λ over its standard deviation.
//
// For a definite, diagonal W that is the smoothed noise over its deviation, the auxiliary residual of Harvey
// and Koopman (1992). Unlike that quotient it serves exact rows too. It is undefined for a missing reading,
// for a row that nothing checks, and for a row in a redundancy, whose error would be a contradiction.
#pragma once

#include "filter/filter.h"
#include "smoother/trajectory.h"

namespace dkf {

// Into a trajectory of the filter's history.
void store_standardized(const Filter& filter, Trajectory& trajectory);

}  // namespace dkf
