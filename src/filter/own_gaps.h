// Series that share a model but not their gaps, and so have each a covariance of its own.
#pragma once

#include "filter/series.h"

namespace dkf {

// As run_many(), for these series of the batch. Those of a small model run side by side, one in each lane of
// the vectors, once their start is over. The others, and any that fails a guard, run one by one.
Notices run_apart(const Filter& filter, const Batch& batch, ConstIndices series);

}  // namespace dkf
