// Checks, factors and repairs a covariance matrix.
//
// A covariance as people compute it is semidefinite only to rounding, of two kinds. Single precision or
// printed digits disturb each entry by a fraction of its own size: a flaw on a unit diagonal. A Lyapunov
// solver, a matrix exponential or a subtraction disturbs each by a fraction of the largest variance, even
// where the true variance is zero. tolerances.h says how much of each is forgiven.
#pragma once

#include <string_view>

#include "linalg/workspace.h"

namespace dkf {

// Refuses a square matrix that is unsymmetric beyond rounding. It may be indefinite.
void require_symmetric(std::string_view name, ConstMatrixView A);

// Fills the square `factor` so that factor factor' = P, but for the flaws that are forgiven, and returns the
// rank; the columns from there on are zero. The factor is lower triangular if P is safely definite. Refuses a
// P that is not symmetric and positive semidefinite to rounding.
Index factor_covariance(std::string_view name, ConstMatrixView P, MatrixView factor, Workspace& work);

// Overwrites a symmetric P, whose variables are in comparable units, with a square factor of a covariance
// that differs from it by about its negative part. It refuses nothing.
void factor_nearly_semidefinite(MatrixView P, Workspace& work);

// Whether P is symmetric and semidefinite in any units, with no flaw to forgive but that of products in
// double precision. This is the test for a matrix that may be indefinite on purpose.
bool is_strictly_semidefinite(ConstMatrixView P, Workspace& work);

// Stores the semidefinite X that minimizes the Frobenius norm of (X - P)ij / (si sj), by dropping the
// negative eigenvalues (Higham 1988). The unit si is the largest deviation, but at most `repair_unit` times
// that of the variable itself. `nearest` may be P.
void nearest_covariance(ConstMatrixView P, MatrixView nearest, Workspace& work);

}  // namespace dkf
