// Series that share a model but not their gaps, and so have each a covariance of its own.
#pragma once

#include "series/series.h"

namespace dkf {

// As run_many(), for these series of the batch. Those of a small model run side by side, one in each lane of
// the vectors, once their start is over. The others, and any that fails a guard, run one by one.
// `filter` is a copy to work in, and each series begins at `start`, whose log-likelihood is zero.
Notices run_apart(Filter& filter, const Progress& start, const Batch& batch, ConstIndices series);

}  // namespace dkf
