// The singular value decomposition. It throws Failure::numerical if LAPACK gives up, and Failure::overflow
// for a matrix that is not finite.
#pragma once

#include <vector>

#include "linalg/workspace.h"

namespace dkf {

// A = U diag(values) V' for some V, with U square and the values falling. By dgesvd.
struct LeftSingular {
  Matrix U;
  std::vector<double> values;
};
LeftSingular left_singular(ConstMatrixView A, Workspace& work);

}  // namespace dkf
