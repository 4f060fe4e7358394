// Solves boundary problems by orthogonal compressions along the chain of steps. Gaussian elimination, even
// with partial pivoting, can grow exponentially on these matrices.
#pragma once

#include "boundary/problem.h"
#include "smoother/trajectory.h"

namespace dkf::boundary {

// The estimates given the prior, all steps and the condition.
Trajectory smooth(const TwoPointProblem& problem, Contents contents);

// The one solution of the deterministic problem. Refuses one that has none, or more than one.
Trajectory solve(const TwoPointProblem& problem);

// Of the deterministic problem, which is well posed when both are zero.
struct Defects {
  Index free_dimensions = 0;
  Index redundant_equations = 0;
};
Defects defects(const TwoPointProblem& problem);

}  // namespace dkf::boundary
