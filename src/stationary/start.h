// The stationary start: what the model's equations alone, run since long ago with a constant input, say about
// the state.
//
// That is the steady state of the filter without readings. Its unit roots and unstable modes have no limit,
// and later equations determine its infinite modes, so all of these get no prior. For a square E the Riccati
// equation of the rest is a Lyapunov equation. Further rows of a tall E act as readings do.
#pragma once

#include "riccati/solve.h"
#include "step/belief.h"

namespace dkf::stationary {

// x = mean + N δ + a normal variable of covariance P, where the solution has P and N. The mean and P are
// orthogonal to N.
struct Start {
  Model model;
  Shape shape;
  analysis::InvariantSystem equations;  // F x(k) = K x(k-1) + B u + w, with F = [E 0], K = [A G] and W = Q
  Matrix u;
  Matrix forcing;  // B u
  riccati::Solution solution;
  Matrix mean;

  [[nodiscard]] Belief belief() const;
};

// An empty u stands for zeros.
Start start_of(const Model& model, ConstVector u, Workspace& work);

}  // namespace dkf::stationary
