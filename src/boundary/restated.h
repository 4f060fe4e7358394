// Boundary problems that are made from another.
#pragma once

#include "boundary/problem.h"

namespace dkf::boundary {

// The deterministic problem: no prior, no readings and no noise. Refuses unknown inputs.
TwoPointProblem without_noise(const TwoPointProblem& problem);

// The same with zeros for the inputs and the condition's value, so that it has a solution.
TwoPointProblem homogeneous(const TwoPointProblem& problem);

// The problem with no condition that says the same. Rows of the condition that speak of x(0) alone are its
// first observe, and the others its last. For those, each x is followed by copies of their entries of first
// x(0), and each step by the equations that hand the copies on.
struct Unrolled {
  TwoPointProblem problem;
  Index copies = 0;
  Index first_readings = 0;
};
Unrolled unrolled(const TwoPointProblem& problem);

}  // namespace dkf::boundary
