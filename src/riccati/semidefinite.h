// A covariance that is singular comes out of the solvers with rounding of either sign in its null space.
#pragma once

#include "riccati/solve.h"

namespace dkf::riccati {

// Replaces P, unless it is definite, by a product L L' that differs from it by about its negative part, so
// that a filter accepts it as P0. Returns the relative change. `own` is P in the `units` of the solver.
double make_semidefinite(Matrix& P, const Matrix& own, const algebra::Exponents& units, Workspace& work);

// What P, which is not meant to be zero, has lost to underflow, relative to its largest entry. In a
// `covariance` this clears the row and the column of each variance that has underflowed.
double underflow_error(Matrix& P, bool covariance);

// Turns P, and its error, into those of `lift` times the state that was solved for. It stays a covariance.
void lift_covariance(ConstMatrixView lift, Purpose purpose, Solution& solution, Workspace& work);

}  // namespace dkf::riccati
