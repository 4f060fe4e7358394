// The Riccati equation of F x(k) = K x(k-1) + noise in 32 digits, by the block formula of Nikoukhah, Willsky
// and Levy (1990). It shares nothing with the library: no reduction, no scaling and no rank decision.
#pragma once

#include "support/problem.h"

namespace support {

struct Stacked {
  QuadMat F;
  QuadMat K;
  QuadMat W;
};
Stacked stacked(const System& system);

// How many directions of the state are unknown after this many steps from a known one. It is exact.
int unknown_directions(const Stacked& equation, int steps);

// One step of the covariance recursion.
QuadMat next_covariance(const Stacked& equation, const QuadMat& P);

// The limit of Hewer's iteration from the best gain for `start`, in the units of its diagonal, so that it
// serves for real models. That is the one stabilizing solution, whatever the start. NaN if the gain is not
// stable.
QuadMat stabilizing_solution(const Stacked& equation, const Mat& start);

// One step of the recursion from P, in the same units.
QuadMat scaled_step(const Stacked& equation, const Mat& P);

// The covariance after this many steps from a known state, in the units of the diagonal of `guide`.
QuadMat covariance_after(const Stacked& equation, int steps, const Mat& guide);

// Whether the powers of T die out.
bool dies_out(const Mat& T);

struct Reference {
  // Whether the filter for W + I becomes stable, and the largest variance that it then has.
  bool detectable = false;
  double observer_variance = 0.0;
  // The solutions for W + 1e-20 I and W + 1e-16 I, which are stabilizing. They fall toward the wanted one, so
  // their difference covers what the first still lacks.
  QuadMat P;
  QuadMat coarse;
  // By how much the largest entry of P moves when the residual is disturbed by that of its terms.
  double condition = 1.0;
};
Reference reference(const Stacked& equation);

}  // namespace support
