// Gaussian elimination: division from the right, with partial pivoting, and the test for a definite matrix.
//
// Neither decides a rank, unlike linalg/elimination.h and the pivoted factor in linalg/covariance.h, which
// track the rounding of each entry at several times the cost. bench/division.cpp holds the division against
// dgesv.
#pragma once

#include "linalg/matrix.h"

namespace dkf::algebra {

// Finds the column operations V for which M V = [I 0], and overwrites B with B V. For a square M that is
// B inverse(M). M has no more rows than columns, and is destroyed. False if a pivot is zero or the result is
// not finite.
[[nodiscard]] bool divide(MatrixView B, MatrixView M);

// Whether Cholesky's method goes through on the symmetric A. A caller that needs a margin subtracts it first.
[[nodiscard]] bool is_definite(Matrix A);

}  // namespace dkf::algebra
