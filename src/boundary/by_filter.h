// Solves a boundary problem by the filter and its smoother.
#pragma once

#include "boundary/problem.h"

namespace dkf::boundary {

// Refuses a contradiction, and names its place. `unknown`, if given, has the unknown directions of the
// result.
Trajectory solve_by_filter(const TwoPointProblem& problem, Contents contents,
                           const Trajectory* unknown = nullptr);

}  // namespace dkf::boundary
