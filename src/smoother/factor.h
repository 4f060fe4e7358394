// The step of a backward recursion for the factor of a covariance.
#pragma once

#include "linalg/workspace.h"

namespace dkf {

// Makes `result` a square factor with the same product as [J factor, U], and returns whether it is lower
// triangular. `triangular` says that of `factor`.
bool compress_product(ConstMatrixView J, ConstMatrixView factor, bool triangular, ConstMatrixView U,
                      Matrix& result, Workspace& work);

}  // namespace dkf
