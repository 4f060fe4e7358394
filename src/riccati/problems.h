// The problems that come down to one Riccati equation, each in its own letters.
#pragma once

#include "riccati/solve.h"
#include "step/belief.h"

namespace dkf::riccati {

// A steady filter, or the solution of the classical equation.
struct SteadyState {
  Solution solution;
  Shape shape;
  bool classical = false;
  Matrix transition;
  Matrix gain;        // for y; the feedback, for the classical equation
  Matrix input_gain;  // for u
};

SteadyState steady_filter(const Model& model, Method method, Workspace& work);

// Scipy's equation is that of F = [E'; 0], K = [A'; B'] and W = [Q S; S' R].
SteadyState solve_classical(const Model& model, Method method, Workspace& work);

// The steady filter for unit noise in every balanced equation, which any detectable model has.
SteadyState stable_observer(const Model& model, Workspace& work);

// The eigenvalues of the transition, the largest first.
Eigenvalues poles(const SteadyState& steady);

// What a steady filter knows, if its estimate is `mean`. Refuses a filter whose model, of this shape, has
// another state.
Belief steady_belief(const SteadyState& steady, const Shape& shape, ConstVector mean);

// ψ or θ of Nikoukhah, Willsky and Levy (1987), with its transition.
struct TwoPoint {
  Solution solution;  // of the filter's equation behind it
  Matrix value;
  Matrix transition;
};
TwoPoint two_point_forward(const Model& model, Workspace& work);
TwoPoint two_point_backward(const Model& model, Workspace& work);

}  // namespace dkf::riccati
