// Solves boundary problems. One with a condition is solved at once, as sparse least squares: a filter would
// overflow on a growing mode that only the far end holds. The filter takes the problems with no condition,
// and those with a mode that nothing holds and that grows or fades by many orders, which it follows step by
// step.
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
