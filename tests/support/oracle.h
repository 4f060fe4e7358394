// The reference for every estimate: one dense solve of the whole trajectory, at 32 digits. It shares no code
// with the library. Its rank decisions are absolute, so the matrices must be of order 1 and have their ranks
// exactly, as those of the generator do.
#pragma once

#include "support/problem.h"

namespace support {

struct Answer {
  std::vector<Estimate> estimates;  // at the times 0 to N, given everything
  double residual = 0.0;
  int degrees_of_freedom = 0;
  int free_dimensions = 0;  // of the whole trajectory
  int redundant_equations = 0;
  double contradiction = 0.0;  // the most by which one of those fails
  // The log of the product of the noise densities, integrated over the states. It has a meaning if nothing is
  // redundant. A free direction is left out, measured by its length at the last time at which it has one.
  double log_integral = 0.0;
  // The same, measured at time 1 if it has a length there.
  double log_integral_from_start = 0.0;
  // The inverse of the least pivot, and at least 1: how far the problem magnifies rounding in its matrices.
  double amplification = 1.0;
};

// With `last_only`, the estimates before the last are left empty.
Answer solve_densely(const Problem& problem, bool last_only = false);

// log |det a|; minus infinity if a is singular.
double log_determinant(const Mat& a);

// The log of the product of the singular values of E⁻¹ A that are not zero.
double log_volume_of_transition(const Mat& E, const Mat& A);

// Moves the data (x0, y, u and the boundary value) by the least amount that makes all exact equations agree.
void make_consistent(Problem& problem);

}  // namespace support
